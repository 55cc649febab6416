namespace IABC.Distributed;

/// <summary>
/// Tells whether slow evaluations keep the other slots waiting. That depends on the clock, so it is no part of a
/// result.
/// </summary>
internal static class WaitingAdvice
{
    public const string Note =
        "The slots often stand idle, since a round waits for its slowest evaluation. A new job with --asynchronous "
        + "would keep them busy, but two such jobs may give different results.";

    // They wait if they are less busy than this after so many seconds and rounds, and the longest evaluation took so
    // many times the usual. Where that is shorter than the last number, iabc's own time is the cause.
    private const double LeastBusyShare = 0.65;
    private const double LeastSeconds = 3;
    private const int FewestRounds = 3;
    private const double Unevenness = 1.5;
    private const double ShortestSeconds = 0.01;

    public static string? For(Job job, SlotUse use, IReadOnlyCollection<SlotSpan> spans)
    {
        if (
            !(use.BusyShare < LeastBusyShare)
            || !job.Entries.All(entry => CouldBeAsynchronous(job, entry))
            || spans.Count < Math.Min(SlotSpan.MostKept, FewestRounds * job.Entries[0].Settings.Parallel!.Value)
            || spans.Max(span => span.End) < LeastSeconds
        )
        {
            return null;
        }

        double[] seconds = [.. spans.Select(span => span.Seconds).Order()];
        double usual = seconds[seconds.Length / 2];
        return usual >= ShortestSeconds && seconds[^1] > Unevenness * usual ? Note : null;
    }

    // Only of these does the coordinator see the single evaluations.
    private static bool CouldBeAsynchronous(Job job, JobEntry entry) =>
        (entry.Problem.Kind == SourceKind.Program || job.IsSolve)
        && entry.Search?.Kind == SearchKind.Rounds
        && entry.Settings is { Parallel: > 1, Asynchronous: false, Noisy: false };
}
