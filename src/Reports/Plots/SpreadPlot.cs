namespace IABC.Distributed.Reports;

/// <summary>Where the runs ended: a box and a dot for each run, in a row for each algorithm.</summary>
internal static class SpreadPlot
{
    private const int MostDots = 60;
    private const int LongestName = 14;
    private const double Width = 340;
    private const double RowHeight = 22;
    private const double Margins = 44;

    public static Markup Card(JobAnalysis analysis)
    {
        Markup[] figures =
        [
            .. analysis.Problems.Where(runs => runs.Any(s => s.Runs.Count > 0 && !s.Problem.HasFront)).Select(Of),
        ];
        if (figures is [])
        {
            return Markup.Empty;
        }

        return Page.Card(
            "Spread of final values",
            Markup.Of($"""<div class="figures">{figures}</div>"""),
            [
                "The box spans the quartiles of the feasible runs, with a bar at their median and a dot for each"
                    + (analysis.Job.Runs > MostDots ? $" of {MostDots} evenly ranked runs." : " run.")
                    + " The figure after ✕ counts the runs that are left out, as not feasible. "
                    + "Where none is feasible the violation is shown. A dashed line marks success.",
            ]
        );
    }

    private static Markup Of(Summary[] problem)
    {
        string name = problem[0].Problem.Name;

        // At a wide tolerance runs beat the best known objective, and an axis of errors would pile them up at its
        // floor.
        bool beaten = problem.Any(s =>
            s is { Feasible: > 0, Problem.BestKnown: not null }
            && ErrorRow.Error(s.Problem, s.Scores[0]) < -s.Problem.SuccessTolerance
        );
        var metric = new PlotMetric(problem[0].Problem, problem[0].Settings, problem.Any(s => s.Feasible > 0), beaten);
        double[][] rows = [.. problem.Select(s => s.Scores.Select(metric.Of).Where(double.IsFinite).ToArray())];
        double[] all = [.. rows.SelectMany(row => row).Order()];
        if (all.Length == 0)
        {
            return Markup.Of(
                $"""<figure><figcaption>{name}</figcaption><p class="empty">Every evaluation failed.</p></figure>"""
            );
        }

        int[] leftOut = [.. problem.Select((s, i) => s.Runs.Count - rows[i].Length)];
        var algorithms = new Axis(
            row => 1 - (row + 0.5) / rows.Length,
            [.. problem.Select((s, i) => ((double)i, Shortened(s.Algorithm)))]
        );
        var area = new PlotArea(
            Width,
            Margins + RowHeight * rows.Length,
            metric.AxisFor(all, zoom: false).Sparse(),
            algorithms,
            metric.Title,
            right: leftOut.Max() > 0 ? 40 : 22
        );
        Markup plot = area.Draw(
            $"Final values on {name}",
            [area.Rule(atX: metric.Success), .. rows.Select((row, i) => Box(area, row, i))],
            leftOut.Select(
                (count, i) =>
                    count == 0
                        ? Markup.Empty
                        : Markup.Of($"""<text class="bad" x="{Width}" y="{area.Y(i) + 3.5}">✕{count}</text>""")
            )
        );
        return Markup.Of($"<figure><figcaption>{name}</figcaption>{plot}</figure>");
    }

    private static Markup Box(PlotArea area, double[] ascending, int row)
    {
        if (ascending.Length == 0)
        {
            return Markup.Empty;
        }

        double y = area.Y(row);
        int dots = Math.Min(ascending.Length, MostDots);
        Markup box = Markup.Of($"""<path class="box" d="M{At(0.25)} {y - 7}H{At(0.75)}v14H{At(0.25)}z"/>""");
        Markup runs = Markup.Of($"""<path class="dots" d="{Enumerable.Range(0, dots).Select(Dot)}"/>""");
        Markup median = Markup.Of($"""<path class="line" d="M{At(0.5)} {y - 7}v14"/>""");
        return Markup.Of($"""<g class="{Page.Colour(row)}">{box}{runs}{median}</g>""");

        double At(double share) => area.X(DescriptiveStatistics.Quantile(ascending, share));

        // The dots take five heights in turn, so that equal values do not hide each other.
        Markup Dot(int i)
        {
            double value = ascending[i * (ascending.Length - 1L) / Math.Max(1, dots - 1)];
            return Markup.Of($"M{area.X(value)} {y + (i * 3 + 2) % 5 * 2 - 4}h0");
        }
    }

    private static string Shortened(string name) => name.Length > LongestName ? name[..(LongestName - 1)] + "…" : name;
}
