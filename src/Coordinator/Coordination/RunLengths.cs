namespace IABC.Distributed.Coordinator;

/// <summary>How long the runs of each entry of a job take, as far as those that have finished tell.</summary>
internal sealed class RunLengths(Job job)
{
    private readonly double[] _seconds = new double[job.Entries.Count];
    private readonly int[] _finished = new int[job.Entries.Count];
    private readonly int[] _begun = new int[job.Entries.Count];
    private readonly double[] _sizes =
    [
        .. job.Entries.Select(entry =>
            (double)entry.Settings.Evaluations * (entry.Problem.Variables.Count + entry.Problem.Constraints.Count)
        ),
    ];

    public double? SecondsOf(int entry) => _finished[entry] > 0 ? _seconds[entry] / _finished[entry] : null;

    /// <summary>
    /// The highest goes first. Entries of which no run has finished may be the longest, and take turns, the largest
    /// first.
    /// </summary>
    public (double Seconds, int Turn, double Size) PriorityOf(int entry) =>
        (SecondsOf(entry) ?? double.PositiveInfinity, -_begun[entry], _sizes[entry]);

    public void Begin(int entry) => _begun[entry]++;

    public void Finish(RunRecord run)
    {
        _seconds[job.EntryIndexOf(run.Id)] += run.Seconds;
        _finished[job.EntryIndexOf(run.Id)]++;
    }
}
