using Akka.Actor;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// The nodes of a job: who may join, what each can do, and who is gone. It tells the user of every change.
/// </summary>
internal sealed class NodeRegistry(JobResults results, Action<string> log)
{
    private readonly Dictionary<Address, (Hello Hello, IActorRef Link)> _greeted = [];
    private readonly Dictionary<IActorRef, Node> _byWorker = [];
    private readonly HashSet<Address> _addresses = [];
    private readonly List<Node> _nodes = [];
    private readonly HashSet<string> _said = [];

    /// <summary>One line for each name: a node that joins again takes the place of its lost self.</summary>
    public IReadOnlyList<Node> All => _nodes;

    public List<Node> Up => _nodes.FindAll(node => node.Health == NodeHealth.Up);

    /// <summary>The node of a sender, also one that has been given up for lost.</summary>
    public Node? Of(IActorRef worker) => _byWorker.GetValueOrDefault(worker);

    /// <summary>
    /// Whether a node of this job is or was at the address. One from an earlier job must not write to this one's
    /// journal.
    /// </summary>
    public bool Knows(Address address) => _addresses.Contains(address);

    public Node AddOwn(string name, int threads, IActorRef worker) =>
        Add(new(name, threads, worker, worker, [.. results.Job.Entries.Select(_ => true)]));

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
            hello.Threads,
            worker,
            link,
            [.. ready.Refusals.Select(refusal => refusal.Length == 0)]
        );
        Add(node);
        log($"worker {node.Name} joined with {Words.Count(node.Threads, "thread")}");
        foreach (string refusal in ready.Refusals.Where(refusal => refusal.Length > 0).Distinct())
        {
            SayOnce($"worker {node.Name} gets no such work: {Words.Printable(refusal)}");
        }

        string warning =
            $"worker {node.Name} has another math library than the coordinator: its runs may differ in "
            + "their bits from runs elsewhere.";
        if (node.Health == NodeHealth.Up && hello.MathFingerprint != MathFingerprint.Value && results.Warn(warning))
        {
            log(warning);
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
            log($"worker {node.Name} {(health == NodeHealth.Left ? "left" : "is lost")}; its work goes to the others");
        }

        return gone;
    }

    private Node Add(Node node)
    {
        _byWorker[node.Worker] = node;
        _addresses.Add(node.Worker.Path.Address);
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
