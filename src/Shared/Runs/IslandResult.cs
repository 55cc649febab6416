namespace IABC.Distributed;

/// <summary>One island's share of the run's answer.</summary>
/// <param name="Record">Its count, best score, trace and migrants.</param>
/// <param name="X">Its best point in the user's variables; empty before its first evaluation.</param>
/// <param name="Constraints">Their values at that point.</param>
/// <param name="FailedEvaluations">How many of its evaluations failed.</param>
/// <param name="FirstFailure">The cause of the first that failed with one, or "".</param>
/// <param name="SuccessAt">Its own count when it reached the best known objective, or 0.</param>
internal sealed record IslandResult(
    IslandRecord Record,
    double[] X,
    double[] Constraints,
    long FailedEvaluations,
    string FirstFailure,
    long SuccessAt
)
{
    // A local optimum stands for the best point if it is behind it by no more than this share.
    private const double SameOptimum = 1e-6;

    /// <inheritdoc cref="RunRecord.Front"/>
    public Front? Front { get; init; }

    /// <inheritdoc cref="RunRecord.Off"/>
    public int[] Off { get; init; } = [];

    /// <inheritdoc cref="RunRecord.Outputs"/>
    public double[] Outputs { get; init; } = [];

    /// <inheritdoc cref="RunRecord.Knowledge"/>
    public Knowledge? Knowledge { get; init; }

    /// <inheritdoc cref="RunRecord.Sizes"/>
    public double[] Sizes { get; init; } = [];

    /// <inheritdoc cref="RunRecord.Slopes"/>
    public double[] Slopes { get; init; } = [];

    /// <inheritdoc cref="RunRecord.ObjectiveError"/>
    public double? ObjectiveError { get; init; }

    /// <inheritdoc cref="RunRecord.Draws"/>
    public long Draws { get; init; }

    /// <summary>Whether its best point came as a migrant, so that another island knows more of it.</summary>
    public bool IsAdopted { get; init; }

    /// <summary>The lowest objective of a feasible point at which a local search has converged.</summary>
    public double LocalOptimum { get; init; } = double.PositiveInfinity;

    public static IslandResult None { get; } = new(new(0, Score.Failed, [], []), [], [], 0, "", 0);

    /// <summary>
    /// The run's answer. Of equally good islands the first wins, so that it does not depend on who reported first.
    /// </summary>
    public static RunRecord Combine(IReadOnlyList<IslandResult> islands, StopReason stopped)
    {
        IslandResult best = islands[0];
        long evaluations = 0;
        long failed = 0;
        double localOptimum = double.PositiveInfinity;
        long successAt = long.MaxValue;
        string? firstFailure = null;
        var records = new IslandRecord[islands.Count];
        for (int i = 0; i < islands.Count; i++)
        {
            IslandResult island = islands[i];
            if (island.Record.Best.Beats(best.Record.Best) || best.X.Length == 0)
            {
                best = island;
            }

            evaluations += island.Record.Evaluations;
            failed += island.FailedEvaluations;
            localOptimum = Math.Min(localOptimum, island.LocalOptimum);
            if (island.SuccessAt > 0)
            {
                successAt = Math.Min(successAt, island.SuccessAt);
            }

            firstFailure ??= island.FirstFailure.Length > 0 ? island.FirstFailure : null;
            records[i] = island.Record;
        }

        IslandResult finder =
            islands.FirstOrDefault(island => !island.IsAdopted && island.X.AsSpan().SequenceEqual(best.X)) ?? best;
        RunRecord run = new()
        {
            Score = best.Record.Best,
            X = best.X,
            Off = best.Off,
            Constraints = best.Constraints,
            Outputs = best.Outputs,
            Knowledge = islands.Select(island => island.Knowledge).Aggregate(Knowledge.Sum),
            Sizes = finder.Sizes,
            Slopes = finder.Slopes,
            Evaluations = evaluations,
            FailedEvaluations = failed,
            FirstFailure = firstFailure,
            EvaluationsToSuccess = successAt < long.MaxValue ? successAt * islands.Count : null,
            ObjectiveError = best.ObjectiveError,
            Draws = best.Draws,
            HasConverged =
                best is { Record.Best: { IsFeasible: true, Objective: var objective }, ObjectiveError: null }
                && localOptimum <= objective + SameOptimum * Math.Max(1, Math.Abs(objective)),
            Stopped = stopped,
            Trace = records.Length == 1 ? records[0].Trace : Merge(records, evaluations),
            Islands = records,
        };
        return run.With(Front.Merge(islands.Select(island => island.Front)));
    }

    private static TracePoint[] Merge(IslandRecord[] islands, long evaluations)
    {
        var merged = new List<TracePoint>();
        var next = new int[islands.Length];
        while (true)
        {
            int first = -1;
            for (int i = 0; i < islands.Length; i++)
            {
                if (
                    next[i] < islands[i].Trace.Count
                    && (
                        first < 0
                        || islands[i].Trace[next[i]].Evaluations < islands[first].Trace[next[first]].Evaluations
                    )
                )
                {
                    first = i;
                }
            }

            if (first < 0)
            {
                return [.. merged];
            }

            TracePoint point = islands[first].Trace[next[first]++];
            point = point with { Evaluations = Math.Min(point.Evaluations, evaluations) };
            if (merged.Count == 0 || point.Score.Beats(merged[^1].Score))
            {
                if (merged.Count > 0 && merged[^1].Evaluations == point.Evaluations)
                {
                    merged.RemoveAt(merged.Count - 1);
                }

                merged.Add(point);
            }
        }
    }
}
