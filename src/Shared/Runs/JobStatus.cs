namespace IABC.Distributed;

/// <summary>How far a solve or a campaign has come. Immutable.</summary>
public sealed record JobProgress
{
    internal JobProgress() { }

    /// <summary>The share of the work that is done, from 0 to 1.</summary>
    public double Fraction { get; internal init; }

    /// <summary>The evaluations made so far, those of a resumed store included.</summary>
    public long Evaluations { get; internal init; }

    /// <summary>The runs that have finished or failed.</summary>
    public int FinishedRuns { get; internal init; }

    /// <summary>The runs of the whole job.</summary>
    public int TotalRuns { get; internal init; }

    /// <summary>The time since this process took up the job.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>An estimate of the time left, once there is one.</summary>
    public TimeSpan? Remaining { get; internal init; }

    /// <summary>The best so far of a solve; null in a campaign.</summary>
    public Result? Best { get; internal init; }

    /// <summary>Over the last few seconds.</summary>
    internal double EvaluationsPerSecond { get; init; }

    /// <summary>The share of the slots that have been busy of late; null where no evaluation is awaited.</summary>
    internal double? BusyShare =>
        new SlotUse(
            Nodes.Sum(node => node.BusySlots ?? 0),
            Nodes.Sum(node => node.BusySlots is null ? 0 : node.Threads)
        ).BusyShare;

    /// <summary>The runs that wait for a node.</summary>
    internal int Queued { get; init; }

    /// <summary>How often a run or an island was started again.</summary>
    internal int Retries { get; init; }

    /// <summary>Every node that took part, lost ones too.</summary>
    internal IReadOnlyList<NodeStatus> Nodes { get; init; } = [];

    /// <summary>
    /// The node of each island of a solve; "" while it has none. <see cref="Best"/> has the islands' records.
    /// </summary>
    internal IReadOnlyList<string> IslandNodes { get; init; } = [];

    /// <summary>What the slots have held of late, and hold now.</summary>
    internal IReadOnlyList<SlotSpan> Timeline { get; init; } = [];
}

internal enum NodeHealth
{
    Up,

    /// <summary>It stopped answering; its work went elsewhere.</summary>
    Lost,

    /// <summary>It said goodbye.</summary>
    Left,

    /// <summary>It cannot do any of this job's work.</summary>
    Refused,

    /// <summary>It failed where another node did not, and gets no more work.</summary>
    SetAside,
}

/// <summary>
/// A node as the coordinator sees it. <c>Busy</c> counts the runs, islands or evaluations that it holds.
/// </summary>
internal sealed record NodeStatus(
    string Name,
    int Threads,
    NodeHealth Health,
    int Busy,
    int FinishedRuns,
    long Evaluations,
    double EvaluationsPerSecond
)
{
    /// <summary>The mean of the last few seconds; null where it is not at work, or no evaluation is awaited.</summary>
    public double? BusySlots { get; init; }

    /// <summary>Why it was set aside.</summary>
    public string? Cause { get; init; }
}
