namespace IABC.Distributed.Coordinator;

/// <summary>A solve whose islands are on the workers: where each is, and which nodes they keep away from.</summary>
internal sealed class SpreadSolve(int islands, JobResults results, NodeRegistry nodes, Action<string> log)
{
    private readonly IslandAllocation _allocation = new(islands);
    private readonly Attempts _attempts = new(nodes, entry: 0, least: 1);

    // For each island that has thrown, its count of evaluations then.
    private readonly Dictionary<int, long> _stuckAt = [];

    public IReadOnlyList<Node?> Hosts => _allocation.Hosts;

    /// <inheritdoc cref="Attempts.Verdict"/>
    public Fault? Verdict => _attempts.Verdict;

    /// <returns>The islands' new places, or null if none has moved.</returns>
    public AllocateIslands? Rebalance()
    {
        Node?[] before = [.. Hosts];
        if (Array.Find(before, node => node?.Health == NodeHealth.Lost) is { } lost)
        {
            _attempts.Died(lost);
        }

        results.Retries += _allocation.Rebalance(nodes.Up.FindAll(_attempts.Allows));
        return before.SequenceEqual(Hosts) ? null : new([.. Hosts.Select(node => node?.Worker)]);
    }

    public void Take(IslandStuck stuck)
    {
        (EpochId id, Fault fault, IslandResult? result) = stuck.Failed;
        if (nodes.Of(stuck.Host) is { } node && !_attempts.HasThrownOn(node))
        {
            _stuckAt[id.Island] = result?.Record.Evaluations ?? long.MaxValue;
            _attempts.Threw(node, fault);
            log($"an island failed on {node.Name}: {Words.OnOneLine(fault.Cause)}");
        }
    }

    /// <summary>Takes the run's progress, which may show that the nodes were at fault.</summary>
    public void Take(RunRecord run, bool hasAdvanced)
    {
        if (hasAdvanced)
        {
            _attempts.Advanced();
        }

        if (
            run.Stopped is not (StopReason.Interrupted or StopReason.Time)
            || _stuckAt.All(stuck => run.Islands[stuck.Key].Evaluations > stuck.Value)
        )
        {
            _stuckAt.Clear();
            _attempts.Succeeded(on: null);
        }
    }
}
