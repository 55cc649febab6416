namespace IABC.Distributed;

/// <summary>The notes without which an answer would mislead.</summary>
internal static class Caveats
{
    // A variable with no bound has run off at the first size, or at the second if the objective has gone with it.
    private const double Far = 1e100;
    private const double FarWithObjective = 1e14;
    private const double RunawayObjective = -1e10;

    public static IEnumerable<string> Of(Result result) =>
        new[]
        {
            Unbounded(result),
            Tolerances(result),
            Noise(result),
            InfeasibleAdvice.For(result),
            Reconstructions(result.Settings),
        }.OfType<string>();

    /// <summary>Null unless some of the algorithms were rebuilt from abstracts.</summary>
    public static string? Reconstructions(params IEnumerable<RunSettings> runs) =>
        runs.Where(run => run.IsReconstruction).Select(run => run.Algorithm).Distinct().ToArray() switch
        {
            [] => null,
            [var name] => $"{name} is a reconstruction from an abstract: do not cite its figures as its authors'.",
            [.. var names, var last] => $"{string.Join(", ", names)} and {last} are reconstructions from abstracts: "
                + "do not cite their figures as their authors'.",
        };

    /// <summary>Null unless the objective seems to improve without end.</summary>
    public static string? Unbounded(Result result)
    {
        double far = result.Record.Score.Objective <= RunawayObjective ? FarWithObjective : Far;
        (Variable? variable, double value) = result
            .Info.Variables.Zip(result.X)
            .FirstOrDefault(pair =>
                (pair.Second >= far && pair.First.UpperLimit > pair.First.Max)
                || (pair.Second <= -far && pair.First.LowerLimit < pair.First.Min)
            );
        return variable is null || !result.Feasible
            ? null
            : $"The problem seems unbounded: the objective kept improving as {Words.Quote(variable.Name)} ran off to "
                + $"{Words.Exact(Digits.Round(value, 2))}. A bound or a constraint may be missing.";
    }

    private static string? Tolerances(Result result)
    {
        RunSettings settings = result.Settings;
        Constraint[] sized = [.. result.Info.Constraints.Where(c => c.Size is not null)];
        bool IsFixed(Constraint c) => !(settings.JudgesAtPoint && settings.Scales(c.Kind));
        if (Array.FindAll(sized, c => IsFixed(c) && settings.ToleranceOf(c) >= c.Size) is [var swallowed, ..] all)
        {
            return $"The tolerance, {Brief(settings.ToleranceOf(swallowed))}, swallows the whole range of "
                + $"{Subject(all)}, about {Brief(swallowed.Size!.Value)}, so \"feasible\" says nothing of it. "
                + "Leave the tolerance out, or state a smaller one.";
        }

        RunSettings plain = settings.WithScalingOf(null);
        return Array.FindAll(sized, c => settings.ToleranceOf(c) < plain.ToleranceOf(c)) is [var tiny, ..] scaled
            ? $"The default tolerance is too wide for {Subject(scaled)}, whose size is about "
                + $"{Brief(tiny.Size!.Value)}. "
                + $"It is held to {Brief(settings.ToleranceOf(tiny))} instead."
            : null;

        static string Subject(Constraint[] which) =>
            (which.Length > 1 ? $"{Words.Count(which.Length, "constraint")}, such as " : "constraint ")
            + Words.Quote(which[0].Name);

        static string Brief(double value) => Words.Exact(Digits.Round(value, 2));
    }

    private static string? Noise(Result result) =>
        result is { Settings.Noisy: true, ObjectiveError: null, Record.Score.IsFailed: false }
            ? "The run has made no estimate, so its objective is its luckiest single draw. Give it more evaluations "
                + "or time."
            : null;
}
