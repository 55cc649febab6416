namespace IABC.Distributed.Reports;

/// <summary>
/// The share of runs that have succeeded, against evaluations, over all the problems with a known optimum.
/// </summary>
internal static class SolvedPlot
{
    /// <summary>More steps than this are finer than the plot.</summary>
    private const int MostSteps = 400;

    public static Markup? Card(JobAnalysis analysis)
    {
        Summary[] withOptimum = [.. analysis.Summaries.Where(s => s.SuccessRate is not null)];
        if (withOptimum.Length == 0)
        {
            return null;
        }

        double end = withOptimum.Max(s => Math.Max(s.Runs.Max(run => run.Evaluations), s.Successes.LastOrDefault()));
        double start = withOptimum.SelectMany(s => s.Successes.Take(1)).Append(Math.Max(1, end / 100)).Min();
        double highest = withOptimum.GroupBy(s => s.Algorithm).Max(own => Summary.SuccessRateOf(own) ?? 0);

        // About as tall as the table beside it.
        double height = Math.Clamp(analysis.Problems.Count * (analysis.Algorithms.Count > 1 ? 17 : 26), 240, 540);
        var area = new PlotArea(460, height, Axis.Evaluations(start, end), Axis.Shares(highest), "evaluations");
        IEnumerable<Markup> lines = analysis.Algorithms.Select(
            (name, i) => area.Line(i, name, Steps([.. withOptimum.Where(s => s.Algorithm == name)], end))
        );
        Markup plot = area.Draw("The share of runs solved against evaluations", lines);
        string problems = Words.Count(withOptimum.DistinctBy(s => s.Problem.Name).Count(), "problem");
        return Page.Card(
            "Runs solved",
            Markup.Of($"""{Page.Legend(analysis.Algorithms)}<figure class="large">{plot}</figure>"""),
            [$"The share of all finished runs on {problems} that had reached the best known objective."],
            "side"
        );
    }

    private static IEnumerable<(double Evaluations, double Share)> Steps(Summary[] own, double end)
    {
        double runs = own.Sum(s => s.Runs.Count);
        double share = 0;
        double[] successes = [.. own.SelectMany(s => s.Successes).Order()];
        if (runs == 0)
        {
            yield break;
        }

        yield return (1, 0);
        int steps = Math.Min(successes.Length, MostSteps);
        for (int step = 1; step <= steps; step++)
        {
            int count = (int)((long)step * successes.Length / steps);
            yield return (successes[count - 1], share);
            yield return (successes[count - 1], share = count / runs);
        }

        yield return (end, share);
    }
}
