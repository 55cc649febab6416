namespace IABC.Distributed.Reports;

/// <summary>
/// Fronts against two of their objectives, and in parallel coordinates. Each mark of a run has its design's number: the
/// front's come first, and then the infeasible ones.
/// </summary>
internal static class FrontPlot
{
    // Infeasible points are drawn up to this share of the front's ranges beyond it.
    private const double Surroundings = 0.3;
    private const int MostRuns = 10;

    /// <summary>Every pair of up to three objectives, and else the first against each other one.</summary>
    public static IEnumerable<Markup> Pairs(Result result)
    {
        int count = result.Info.Objectives.Count;
        (int X, int Y)[] pairs =
            count == 3 ? [(0, 1), (0, 2), (1, 2)] : [.. Enumerable.Range(1, count - 1).Select(y => (0, y))];
        return pairs.Select(pair => Pair(result, pair.X, pair.Y, isLarge: count == 2));
    }

    public static Markup Parallel(Result result)
    {
        IReadOnlyList<Objective> objectives = result.Info.Objectives;
        Front front = result.Record.Front!;
        (double[] Low, double[] High) extent = Pareto.Extent(front.Values);
        double[] places = [.. objectives.Select((_, k) => (double)k)];
        var area = new PlotArea(
            900,
            280,
            new(k => (k + 0.3) / (places.Length - 0.4), [.. places.Select(k => (k, objectives[(int)k].Name))]),
            new(share => 0.92 - 0.84 * share, [(0, "best"), (1, "worst")]),
            ""
        );
        IEnumerable<Markup> lines = Pareto
            .Scaled(front.Values, extent)
            .Select(
                (point, i) =>
                    Markup.Of($"""<polyline {Marked(result, i)} points="{area.Points(places.Zip(point))}"/>""")
            );
        Markup Label(string text, double x, double y) =>
            Markup.Of($"""<text text-anchor="middle" x="{x}" y="{y}">{text}</text>""");
        IEnumerable<Markup> Bounds(double[] values, double share) =>
            result.Info.Signed(values).Select((end, k) => Label(Formatted.Digits(end, 4), area.X(k), area.Y(share)));
        Markup plot = area.Draw(
            "The front in parallel coordinates",
            lines,
            [.. Bounds(extent.Low, -0.04), .. Bounds(extent.High, 1.08)]
        );
        return Markup.Of($"""<figure class="wide parallel">{plot}</figure>""");
    }

    /// <summary>
    /// The figure of one problem of a campaign: the first runs' fronts, in their first two objectives.
    /// </summary>
    public static Markup OfRuns(Summary summary)
    {
        ProblemInfo problem = summary.Problem;
        double[][][] runs = [.. summary.Runs.Take(MostRuns).Select(run => run.Front?.Values ?? [])];
        double[][] all = [.. runs.SelectMany(run => run)];
        Markup plot = Markup.Of($"""<p class="empty">Nothing to draw yet.</p>""");
        if (all.Length > 0)
        {
            PlotArea area = AreaOf(problem, all, 0, 1, isLarge: false);
            Markup Dot(double[] point) => Markup.Of($"M{area.X(point[0])} {area.Y(point[1])}h0");
            plot = area.Draw(
                $"The fronts of {problem.Name}",
                runs.Select((run, i) =>
                    Markup.Of($"""<path class="dots {Page.Colour(i)}" d="{run.Select(problem.Signed).Select(Dot)}"/>""")
                )
            );
        }

        string title = $"{problem.Objectives[1].Name}, in the fronts of up to {MostRuns} runs";
        return Markup.Of($"<figure><figcaption>{problem.Name} <span>{title}</span></figcaption>{plot}</figure>");
    }

    private static Markup Pair(Result result, int x, int y, bool isLarge)
    {
        Front front = result.Record.Front!;
        Design[] all = [.. front.Points, .. front.Infeasible];
        double[][] values = Array.ConvertAll(all, design => design.Objectives);
        double[][] scaled = Pareto.Scaled(values, Pareto.Extent(front.Points.Length > 1 ? front.Values : values));
        int[] near =
        [
            .. Enumerable
                .Range(0, all.Length)
                .Where(i => Math.Max(Math.Abs(scaled[i][x] - 0.5), Math.Abs(scaled[i][y] - 0.5)) <= 0.5 + Surroundings),
        ];
        PlotArea area = AreaOf(result.Info, [.. near.Select(i => values[i])], x, y, isLarge);
        IReadOnlyList<Objective> objectives = result.Info.Objectives;
        Markup plot = area.Draw($"{objectives[y].Name} against {objectives[x].Name}", near.Reverse().Select(Mark));
        Markup caption = Markup.Of($"<figcaption><span>{FrontSections.Heading(objectives[y])}</span></figcaption>");
        return Markup.Of($"""<figure class="{(isLarge ? "large" : "")}">{caption}{plot}</figure>""");

        Markup Mark(int i)
        {
            double[] point = result.Info.Signed(values[i]);
            (double across, double down) = (area.X(point[x]), area.Y(point[y]));
            return i < front.Points.Length
                ? Markup.Of($"""<circle {Marked(result, i)} cx="{across}" cy="{down}" r="3.2"/>""")
                : Markup.Of(
                    $"""<path class="infeasible" data-design="{i}" d="M{across - 3} {down - 3}l6 6m0 -6l-6 6"/>"""
                );
        }
    }

    private static Markup Marked(Result result, int i)
    {
        bool isCompromise = result.Record.Front!.Points[i].X.SequenceEqual(result.Record.X);
        return Markup.Of($"class=\"{(isCompromise ? "design compromise" : "design")}\" data-design=\"{i}\"");
    }

    private static PlotArea AreaOf(ProblemInfo problem, double[][] minimized, int x, int y, bool isLarge)
    {
        (double[] low, double[] high) = Pareto.Extent(Array.ConvertAll(minimized, problem.Signed));
        return new(
            isLarge ? 600 : 340,
            isLarge ? 400 : 260,
            Axis.Linear(low[x], high[x]).Sparse(),
            Axis.Linear(low[y], high[y]),
            FrontSections.Heading(problem.Objectives[x])
        );
    }
}
