using Akka.Actor;

namespace IABC.Distributed.Coordinator;

/// <summary>The coordinator's account of one worker, its own included.</summary>
internal sealed class Node(string name, int threads, IActorRef worker, IActorRef link, bool[] canDo)
{
    private readonly RateMeter _busySeconds = new();

    public string Name => name;

    public int Threads => threads;

    public IActorRef Worker => worker;

    /// <summary>
    /// Takes its pings: its <see cref="WorkerLink"/>, or on the coordinator's own node the worker itself.
    /// </summary>
    public IActorRef Link => link;

    /// <summary>For each entry of the job.</summary>
    public bool[] CanDo => canDo;

    /// <summary>
    /// For each entry: whether it has finished any of that work, and so is not simply set up wrongly.
    /// </summary>
    public bool[] HasDone { get; } = new bool[canDo.Length];

    /// <summary>Whether this is the coordinator's own node.</summary>
    public bool IsOwn { get; init; }

    /// <summary>The keys of the evaluations that it had when it joined, until each is asked for.</summary>
    public HashSet<ulong> Kept { get; init; } = [];

    /// <summary>Stands for it among a program's results.</summary>
    public Witness Witness { get; init; } = Witness.New(name);

    /// <summary>Whether its program gives other numbers than the majority's, so that none of them is taken.</summary>
    public bool Differs { get; set; }

    /// <summary>Why it was set aside.</summary>
    public string? Cause { get; set; }

    /// <summary>The tick at which it joined, and the one at which it was lost.</summary>
    public long JoinedAt { get; init; }

    public long LostAt { get; set; }

    public NodeHealth Health { get; set; } = Array.IndexOf(canDo, true) >= 0 ? NodeHealth.Up : NodeHealth.Refused;

    /// <summary>
    /// The runs or the evaluations' tickets that it holds, each with the number of the last ping before it was
    /// assigned.
    /// </summary>
    public Dictionary<int, long> Held { get; } = [];

    /// <summary>The islands of a solve that it holds.</summary>
    public int Islands { get; set; }

    /// <summary>How many runs each thread gets ahead of time.</summary>
    public int Ahead { get; set; }

    public int FinishedRuns { get; set; }

    public RateMeter Evaluations { get; } = new();

    /// <summary>As of its last answer to a ping.</summary>
    public SlotUse SlotUse { get; private set; }

    /// <summary>Whether it is still in touch, be it with work or without.</summary>
    public bool IsPresent => Health is not (NodeHealth.Lost or NodeHealth.Left);

    public NodeStatus Status =>
        new(
            name,
            threads,
            Health,
            Held.Count + Islands,
            FinishedRuns,
            (long)Evaluations.Total,
            Health == NodeHealth.Up ? Evaluations.PerSecond : 0
        )
        {
            BusySlots =
                Health == NodeHealth.Up && SlotUse.Seconds > 0 && _busySeconds.HasRate
                    ? Math.Min(threads, _busySeconds.PerSecond)
                    : null,
            Cause = Cause,
        };

    /// <returns>The use of its slots since the last time.</returns>
    public SlotUse Sample(SlotUse total)
    {
        SlotUse since = total - SlotUse;
        SlotUse = total;
        _busySeconds.Sample(total.BusySeconds);
        return since;
    }

    /// <summary>Takes back what it was given before a ping and did not hold when it answered.</summary>
    public int[] TakeMissing(long ping, IEnumerable<int> held)
    {
        int[] missing = [.. Held.Where(given => given.Value < ping).Select(given => given.Key).Except(held)];
        Array.ForEach(missing, work => Held.Remove(work));
        return missing;
    }
}
