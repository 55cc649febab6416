namespace IABC.Distributed.Coordinator;

/// <summary>Tells the user when a costly job has more threads than its search plans for.</summary>
internal sealed class SlotAdvice(Job job, Action<string> log)
{
    private int _mostThreads;

    /// <summary>Speaks only if there are more threads than ever before.</summary>
    public void Consider(int threads)
    {
        bool isCostly = job.Entries.All(entry =>
            entry.Problem.Kind == SourceKind.Program
            || (entry.Settings.Parallel is not null && !entry.Problem.IsFormula)
        );
        long planned = job.Entries.Sum(entry => (long)job.Runs * (entry.Settings.Parallel ?? entry.Settings.Islands));
        int enough = Math.Min(Limits.Parallel, (threads + job.Count - 1) / job.Count);
        if (isCostly && threads > _mostThreads && (long)enough * job.Count > planned && threads > planned)
        {
            log(
                $"the search plans for {Words.Count(planned, "evaluation")} at once, so some of the "
                    + $"{Words.Grouped(threads)} threads idle; a new job with --parallel {enough} would use them"
            );
        }

        _mostThreads = Math.Max(_mostThreads, threads);
    }
}
