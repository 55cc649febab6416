using System.Globalization;
using System.Xml.Linq;
using static IABC.Distributed.Reports.Tests.Records;

namespace IABC.Distributed.Reports.Tests;

/// <summary>Each plot is read as a person would: a mark must lie on the grid line whose label has its value.</summary>
public sealed class PlotTests
{
    // A coordinate is written to one decimal, so two that are equal may differ by 0.1.
    private const double Tolerance = 0.11;

    [Fact]
    public void The_curve_is_the_median_error_and_its_band_the_quartiles()
    {
        // The best known objective of g12 is −1.
        Score[] scores = [Feasible(-0.999), Feasible(-0.99), Feasible(-0.9), Feasible(0), new(-5, 1)];
        XElement plot = Parse(ConvergencePlot.Of(new JobAnalysis(Stated((PaperEntry("g12"), scores))).Problems[0]));
        Assert.Equal(Height(plot, "0.1"), Heights(plot, "polyline")[^1], Tolerance);
        Assert.Equal([Height(plot, "0.01"), Height(plot, "1")], Heights(plot, "polygon"), (a, b) =>
            Math.Abs(a - b) < Tolerance
        );
    }

    [Fact]
    public void With_an_infeasible_median_the_curve_is_the_violation()
    {
        XElement plot = Parse(
            ConvergencePlot.Of(
                new JobAnalysis(Stated((PaperEntry("g12"), [Feasible(0), new(-5, 0.1), new(-5, 10)]))).Problems[0]
            )
        );
        Assert.Equal("g12 violation", plot.Element("figcaption").Value);
        Assert.Equal(Height(plot, "0.1"), Heights(plot, "polyline")[^1], Tolerance);
    }

    [Fact]
    public void A_maximization_is_drawn_with_the_users_sign()
    {
        JobEntry entry = Entry(Problem.Maximize(x => x[0], new Variable("x", 0, 99)));
        XElement plot = Parse(
            ConvergencePlot.Of([
                new(
                    entry,
                    [Run(Feasible(-60)) with { Trace = [new(10, Feasible(-20), 0), new(100, Feasible(-60), 0)] }]
                ),
            ])
        );
        double[] line = Heights(plot, "polyline");
        Assert.Equal(Height(plot, "20"), line[0], Tolerance);
        Assert.Equal(Height(plot, "60"), line[^1], Tolerance);
        Assert.True(line[^1] < line[0], "A higher objective is higher on the page.");
    }

    [Fact]
    public void The_share_solved_ends_at_the_success_rate()
    {
        RunRecord[] runs =
        [
            .. Enumerable
                .Range(0, 10)
                .Select(id => Run(Feasible(0)) with { Id = id, EvaluationsToSuccess = id < 3 ? 100 * (id + 1) : null }),
        ];
        XElement plot = Parse(SolvedPlot.Card(new(Of(new(false, null, 10, [PaperEntry("g12")]), runs))));
        Assert.Equal(
            [Height(plot, "0%"), Height(plot, "10%"), Height(plot, "20%"), Height(plot, "30%")],
            Heights(plot, "polyline").Distinct(),
            (a, b) => Math.Abs(a - b) < Tolerance
        );
    }

    [Fact]
    public void The_spread_has_a_dot_for_each_feasible_run_and_counts_the_others()
    {
        XElement plot = Parse(
            SpreadPlot.Card(
                new(Stated((Entry(Line()), [Feasible(1), Feasible(2), Feasible(4), new(0, 1), Score.Failed])))
            )
        );
        Assert.Equal(
            3,
            plot.Descendants("path")
                .Single(path => (string)path.Attribute("class") == "dots")
                .Attribute("d")
                .Value.Count('M')
        );
        Assert.Contains(plot.Descendants("text"), text => text.Value == "✕2");
    }

    private static XElement Parse(Markup markup) => XElement.Parse(markup.ToString());

    // A label's baseline lies 3.5 below its grid line.
    private static double Height(XElement plot, string label) =>
        (double)
            plot.Descendants("g")
                .Single(g => (string)g.Attribute("text-anchor") == "end")
                .Elements()
                .Single(text => text.Value == label)
                .Attribute("y") - 3.5;

    private static double[] Heights(XElement plot, string shape) =>
        [
            .. plot.Descendants(shape)
                .Single()
                .Attribute("points")
                .Value.Trim()
                .Split(' ')
                .Select(point => double.Parse(point.Split(',')[1], CultureInfo.InvariantCulture)),
        ];
}
