namespace IABC.Distributed.Reports;

/// <summary>
/// The best so far against evaluations: the median run with its quartiles, or each island of one run.
/// </summary>
internal static class ConvergencePlot
{
    private const int MostIslands = 64;

    public static Markup Card(
        IReadOnlyList<string> algorithms,
        IEnumerable<Markup> figures,
        params IEnumerable<string> notes
    ) =>
        Page.Card(
            "Convergence",
            Markup.Of($"""{Page.Legend(algorithms)}<div class="figures">{figures}</div>"""),
            [
                "The median of the runs, in a band from the first to the third quartile. "
                    + "Infeasible runs rank last, so a line starts once the median is feasible, and a band "
                    + "is open on its worse side until three quarters are. Where no median "
                    + "is feasible the violation is shown. A dashed line marks success. With several objectives, "
                    + "the fronts at which the runs ended are shown instead.",
                .. notes,
            ]
        );

    /// <summary>The figure of one problem, with a curve for each of its summaries.</summary>
    public static Markup Of(Summary[] problem)
    {
        if (problem[0].Problem.HasFront)
        {
            return FrontPlot.OfRuns(problem[0]);
        }

        string name = problem[0].Problem.Name;
        var metric = new PlotMetric(
            problem[0].Problem,
            problem[0].Settings,
            problem.Any(s => s.Runs.Count > 0 && s.MedianScore.IsFeasible)
        );
        Markup plot = Draw(340, 215, $"Convergence on {name}", metric, [.. problem.Select(s => (s.Algorithm, s.Runs))]);
        string title = problem.Any(s => s.Runs.Count > 0) ? metric.Title : "";
        return Markup.Of($"<figure><figcaption>{name} <span>{title}</span></figcaption>{plot}</figure>");
    }

    public static Markup IslandsCard(Result result, string layout)
    {
        RunRecord run = result.Record;
        (string Name, IReadOnlyList<RunRecord> Runs)[] series =
            run.Islands.Count == 0
                ? [("run", [run])]
                :
                [
                    .. run
                        .Islands.Take(MostIslands)
                        .Select(
                            (island, i) =>
                                ($"island {i + 1}", (IReadOnlyList<RunRecord>)[run with { Trace = island.Trace }])
                        ),
                ];
        var metric = new PlotMetric(result.Info, result.Settings, result.Feasible);
        Markup plot = Draw(480, 300, "Each island's best so far", metric, series);
        Markup legend = Page.Legend([.. series.Select(line => line.Name)]);
        Markup caption = Markup.Of($"<figcaption><span>{metric.Title}</span></figcaption>");
        return Page.Card(
            "Progress",
            Markup.Of($"""{legend}<figure class="large">{caption}{plot}</figure>"""),
            [
                $"Each island's {(result.Feasible ? "best feasible" : "least violated")} point so far, "
                    + "migrants included, against the evaluations of all islands."
                    + (metric.Success is null ? "" : " The dashed line marks success.")
                    + (run.Islands.Count > MostIslands ? $" These are the first {MostIslands} islands." : ""),
            ],
            layout
        );
    }

    private static Markup Draw(
        double width,
        double height,
        string description,
        PlotMetric metric,
        (string Name, IReadOnlyList<RunRecord> Runs)[] series
    )
    {
        long end = series.SelectMany(line => line.Runs).Select(run => run.Evaluations).Append(1).Max();
        Quartiles[][] curves = [.. series.Select(line => Curve(line.Runs, metric, end))];
        Quartiles[] all = [.. curves.SelectMany(curve => curve)];
        if (all.Length == 0)
        {
            return Markup.Of($"""<p class="empty">Nothing to draw yet.</p>""");
        }

        double[] measures = [.. all.SelectMany(q => new[] { q.Low, q.Median, q.High }).Where(double.IsFinite).Order()];
        var area = new PlotArea(
            width,
            height,
            Axis.Evaluations(all.Min(q => q.Evaluations), end),
            metric.AxisFor(measures, zoom: true),
            "evaluations"
        );
        return area.Draw(description, [area.Rule(atY: metric.Success), .. curves.Select(Band), .. curves.Select(Line)]);

        Markup Band(Quartiles[] curve, int i)
        {
            if (series[i].Runs.Count < 2)
            {
                return Markup.Empty;
            }

            Markup points = area.Points([
                .. curve.Select(q => (q.Evaluations, q.Low)),
                .. curve.Reverse().Select(q => (q.Evaluations, q.High)),
            ]);
            return Markup.Of($"""<polygon class="band {Page.Colour(i)}" points="{points}"/>""");
        }

        // The last point is given twice, so that a curve of one point is still a dot.
        Markup Line(Quartiles[] curve, int i) =>
            curve.Length == 0
                ? Markup.Empty
                : area.Line(i, series[i].Name, curve.Append(curve[^1]).Select(q => (q.Evaluations, q.Median)));
    }

    private static Quartiles[] Curve(IReadOnlyList<RunRecord> runs, PlotMetric metric, long end) =>
        runs.Count == 0
            ? []
            :
            [
                .. Traces
                    .Marks(end)
                    .Select(mark =>
                    {
                        double[] measures = [.. runs.Select(run => metric.Of(Traces.At(run, mark).Score))];
                        Array.Sort(measures);
                        return new Quartiles(
                            mark,
                            DescriptiveStatistics.Quantile(measures, 0.25),
                            DescriptiveStatistics.Quantile(measures, 0.5),
                            DescriptiveStatistics.Quantile(measures, 0.75)
                        );
                    })
                    .Where(q => double.IsFinite(q.Median)),
            ];

    private sealed record Quartiles(double Evaluations, double Low, double Median, double High);
}
