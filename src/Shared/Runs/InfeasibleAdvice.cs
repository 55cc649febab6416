namespace IABC.Distributed;

/// <summary>What to try when a run has ended with no feasible point.</summary>
internal static class InfeasibleAdvice
{
    private const string Pointer = "To find which constraints conflict, add --explain, or run \"iabc explain STORE\".";

    // A constraint that misses by no more than this share of its scale is likely to be held back by noise or rounding.
    private const double NearMiss = 1e-5;

    // The violation is still falling if the second half of the run lowered it to this share.
    private const double Progress = 0.9;

    /// <summary>Null if the run is feasible, unfinished or has no point.</summary>
    public static string? For(Result result)
    {
        if (result.Feasible || result.Record.Score.IsFailed || result.Stopped == StopReason.Interrupted)
        {
            return null;
        }

        if (result.Explanation is { } explanation)
        {
            return explanation.ConflictSentence is { } sentence ? $"No feasible point was found. {sentence}" : null;
        }

        (ConstraintValue worst, double miss) = result
            .Constraints.Select((c, i) => (c, Miss: c.Satisfied ? 0 : Math.Abs(c.Value) / result.ScaleOf(i)))
            .MaxBy(pair => pair.Miss);
        string name = Words.Quote(worst.Name);
        string tolerance = worst.Kind == ConstraintKind.Equality ? "--equality-tolerance" : "--inequality-tolerance";
        double halfway = result
            .Record.Trace.LastOrDefault(point => point.Evaluations <= result.Evaluations / 2, new(0, Score.Failed, 0))
            .Score.Violation;
        string advice = result switch
        {
            { Stopped: StopReason.Exhausted, Record.Knowledge.Constraints.Length: > 0 } =>
                "Every point found to keep the known constraints was tried.",
            { Stopped: StopReason.Exhausted } => "Every point was tried, so none exists.",
            { Settings.Noisy: true } =>
                $"The mean of {name} misses. If that output is random, try more --evaluations or a wider {tolerance}.",
            _ when miss <= NearMiss =>
                $"No constraint misses by much, as happens where outputs are rounded. Try a wider {tolerance}.",
            { Settings.Refine: false } => "Leave out --no-refine: the refiner is what meets tight constraints.",
            _ when result.Violation < Progress * halfway =>
                "The violation was still falling. Try more --evaluations or --time, or start from a feasible point.",
            _ => "The violation had stopped falling, so the constraints may contradict each other, or the bounds. Or "
                + "start from a feasible point, or try another --seed.",
        };
        return $"No feasible point was found. {advice} {Pointer}";
    }
}
