using Akka.Actor;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// The nodes of a job: who may join, what each can do, and who is gone. It tells the user of every change.
/// </summary>
/// <param name="results">The job's.</param>
/// <param name="log">Takes lines for the user.</param>
/// <param name="listens">Whether workers can join at all.</param>
internal sealed class NodeRegistry(JobResults results, Action<string> log, bool listens)
{
    private readonly Dictionary<Address, (Hello Hello, IActorRef Link)> _greeted = [];
    private readonly Dictionary<IActorRef, Node> _byWorker = [];
    private readonly List<Node> _nodes = [];
    private readonly HashSet<string> _said = [];

    /// <summary>The coordinator's clock, in <see cref="Ticks"/>.</summary>
    public long Now { get; private set; }

    public bool Listens => listens;

    public long LastPing { get; private set; }

    /// <summary>One line for each name: a node that joins again takes the place of its lost self.</summary>
    public IReadOnlyList<Node> All => _nodes;

    public List<Node> Up => _nodes.FindAll(node => node.Health == NodeHealth.Up);

    /// <summary>The node of a sender, also one that has been given up for lost.</summary>
    public Node? Of(IActorRef worker) => _byWorker.GetValueOrDefault(worker);

    /// <summary>Those that are up and can do an entry of the job.</summary>
    public List<Node> Able(int entry) => _nodes.FindAll(node => node.Health == NodeHealth.Up && node.CanDo[entry]);

    public bool MayJoinSince(long tick) => listens && Now - tick < Ticks.Patience;

    /// <summary>Whether a lost node may yet come back with the evaluations that it held.</summary>
    public bool MayReturn(Node lost) =>
        lost.Health == NodeHealth.Lost
        && MayJoinSince(lost.LostAt)
        && !_nodes.Exists(node => node.Name == lost.Name && node.JoinedAt > lost.JoinedAt);

    /// <summary>Whether a worker of the coordinator before this one may yet come back with its evaluations.</summary>
    public bool AwaitsFormerWorkers =>
        MayJoinSince(0) && results.Workers.Any(name => !_nodes.Exists(node => node.Name == name));

    public void Tick()
    {
        if (++Now % Ticks.InASecond == 0)
        {
            PingAll();
            results.KeepWorkers(
                AwaitsFormerWorkers
                    ? results.Workers
                    : _nodes.Where(node => !node.IsOwn && (node.IsPresent || MayReturn(node))).Select(node => node.Name)
            );
        }
    }

    public void PingAll()
    {
        LastPing++;
        _nodes.FindAll(node => node.IsPresent).ForEach(node => node.Link.Tell(new Ping(LastPing)));
    }

    public Node AddOwn(string name, Workload workload, IActorRef worker)
    {
        Warn(workload.Note);
        return Add(
            new(name, workload.Threads, worker, worker, [.. results.Job.Entries.Select(_ => true)])
            {
                IsOwn = true,
                Kept = [.. workload.Kept.Keys],
                Witness = listens || results.HasComparedNodes ? Witness.New(name) : new(Witness.Lone, name),
            }
        );
    }

    /// <returns>Why the worker is refused, or null if it is to be sent the job.</returns>
    public string? Greet(IActorRef link, Hello hello)
    {
        string name = Words.Printable(hello.Node);
        if (hello.Protocol != Hello.CurrentProtocol)
        {
            string cause =
                $"worker {name} speaks protocol {hello.Protocol} (iabc {Words.Printable(hello.Version)}) and "
                + $"the coordinator protocol {Hello.CurrentProtocol} "
                + $"(iabc {Product.Version}), so it gets no work. Install the same version on both.";
            SayOnce(cause);
            return cause;
        }

        _greeted[link.Path.Address] = (
            hello with
            {
                Node = name,
                Threads = Math.Clamp(hello.Threads, 1, Limits.Threads),
            },
            link
        );
        return null;
    }

    /// <returns>The new node; null for a worker that never said hello, or that was admitted before.</returns>
    public Node? Admit(IActorRef worker, Ready ready)
    {
        if (
            _byWorker.ContainsKey(worker)
            || ready.Refusals.Count != results.Job.Entries.Count
            || !_greeted.Remove(worker.Path.Address, out (Hello, IActorRef) greeted)
        )
        {
            return null;
        }

        (Hello hello, IActorRef link) = greeted;

        var node = new Node(
            hello.Node,
            ready.Threads > 0 ? Math.Min(ready.Threads, hello.Threads) : hello.Threads,
            worker,
            link,
            [.. ready.Refusals.Select(refusal => refusal.Length == 0)]
        )
        {
            Kept = [.. ready.Kept],
            JoinedAt = Now,
        };
        Add(node);
        results.KeepWorkers([.. results.Workers, node.Name]);
        log($"worker {node.Name} joined with {Words.Count(node.Threads, "thread")}");
        foreach (string refusal in ready.Refusals.Where(refusal => refusal.Length > 0).Distinct())
        {
            SayOnce($"worker {node.Name} gets no such work: {Words.Printable(refusal)}");
        }

        if (node.Threads < hello.Threads)
        {
            Warn($"worker {node.Name} may open too few files for its {hello.Threads} threads, and uses fewer.");
        }

        return node;
    }

    /// <returns>The nodes at that address that were present until now.</returns>
    public List<Node> Drop(Address address, NodeHealth health)
    {
        List<Node> gone = _nodes.FindAll(node => node.IsPresent && node.Worker.Path.Address == address);
        foreach (Node node in gone)
        {
            node.Health = health;
            node.LostAt = Now;
            log($"worker {node.Name} {(health == NodeHealth.Left ? "left" : "is lost")}; its work goes to the others");
        }

        return gone;
    }

    /// <summary>The node is at fault, and gets no more work.</summary>
    public void SetAside(Node node, string cause)
    {
        if (node.Cause is null)
        {
            node.Cause = Words.OnOneLine(cause);
            node.Health = node.IsPresent ? NodeHealth.SetAside : node.Health;
            string warning = $"{Title(node)} is set aside and gets no more work, because {node.Cause}";
            results.Warn(warning);
            log(warning);
        }
    }

    /// <summary>A witness gives wrong numbers. If its node is still here, that is set aside.</summary>
    public void Discredit(Witness witness, string cause)
    {
        if (_byWorker.Values.FirstOrDefault(node => node.Witness == witness) is { } wrong)
        {
            (wrong.Differs, wrong.Cause) = (true, null);
            SetAside(wrong, cause);
        }
        else
        {
            Warn($"node {witness.Name}, which worked on this job before, is set aside, because {cause}");
        }
    }

    public void ReportWait(Node node, string cause) =>
        log(
            $"waiting up to {Ticks.OutageMinutes} minutes for the program to work again on {Title(node)}: "
                + Words.OnOneLine(cause)
        );

    public void Say(string line) => log(line);

    /// <summary>Puts a note in the result and the log, once.</summary>
    public void Warn(string? note)
    {
        if (note is not null && results.Warn(note))
        {
            log(note);
        }
    }

    /// <summary>
    /// It is not yet known whether the other nodes are any better. A lone one's job says so as it stops.
    /// </summary>
    public void ReportDown(Node node, string cause)
    {
        if (listens)
        {
            log($"the program is down on {Title(node)}: {Words.OnOneLine(cause)}");
        }
    }

    private static string Title(Node node) => $"{(node.IsOwn ? "the coordinator's node" : "worker")} {node.Name}";

    private Node Add(Node node)
    {
        _byWorker[node.Worker] = node;
        node.FinishedRuns = _nodes.Where(IsFormerSelf).Sum(former => former.FinishedRuns);
        _nodes.RemoveAll(IsFormerSelf);
        _nodes.Add(node);
        return node;

        bool IsFormerSelf(Node other) => !other.IsPresent && other.Name == node.Name;
    }

    private void SayOnce(string line)
    {
        if (_said.Add(line))
        {
            log(line);
        }
    }
}
