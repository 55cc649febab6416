using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>Tells the user why the slots of a costly job stand idle.</summary>
internal sealed class SlotAdvice(Job job, Workload workload, Action<string> log)
{
    // Each case of an evaluation takes a thread.
    private readonly int _cases = workload.Programs().Max(program => program.Command.Cases?.Count) ?? 1;
    private int _mostThreads;
    private bool _hasToldOfWaiting;

    /// <summary>Says so once, if slow evaluations keep the other slots waiting.</summary>
    public void Consider(JobResults results)
    {
        if (!_hasToldOfWaiting && WaitingAdvice.For(job, results.SlotUse, results.Timeline.Spans) is { } note)
        {
            _hasToldOfWaiting = true;
            log(note);
        }
    }

    /// <summary>Says so if there are more threads than the search plans for, and than ever before.</summary>
    public void Consider(int threads)
    {
        bool isCostly = job.Entries.All(entry =>
            entry.Problem.Kind == SourceKind.Program
            || (entry.Settings.Parallel is not null && !entry.Problem.IsFormula)
        );
        long planned = job.Entries.Sum(entry => (long)job.Runs * (entry.Settings.Parallel ?? entry.Settings.Islands));
        int enough = Math.Min(Limits.Parallel, (threads / _cases + job.Count - 1) / job.Count);
        if (isCostly && threads > _mostThreads && (long)enough * job.Count > planned && threads / _cases > planned)
        {
            log(
                $"the search plans for {Words.Count(planned, "evaluation")} at once, so some of the "
                    + $"{Words.Grouped(threads)} threads idle; a new job with --parallel {enough} would use them"
            );
        }

        _mostThreads = Math.Max(_mostThreads, threads);
    }
}
