using System.Globalization;
using System.Text.Json.Nodes;
using CsCheck;
using IABC.Distributed.Problems;
using static IABC.Distributed.Reports.Tests.Records;

namespace IABC.Distributed.Reports.Tests;

public sealed class ReportTests
{
    private static readonly JobRecord Real = Campaign(
        [Suite.Problem("g08"), Suite.Problem("g13"), Suite.Problem("spring")],
        ["iabc", "abc"],
        runs: 4
    );

    private static readonly JobRecord Paper = Stated(
        (PaperEntry("g06"), [Feasible(-6961.8138), Feasible(-6961.8138)]),
        (PaperEntry("g08"), [Feasible(-0.09582504142), new(-1, 1)]),
        (PaperEntry("g10"), [Feasible(9000), Feasible(9100)])
    );

    [Fact]
    public void The_campaigns_text_marks_and_counts_the_misses_and_says_why_its_tolerance_differs()
    {
        string text = Written(output => Report.Write(Paper, ReportFormat.Text, output));
        Assert.Contains("g10 2/2 9050 7216.535 70.7 111 MISS", text.Flat());
        Assert.Contains("iabc matches the paper on 2 of 3 problems, and misses g10.", text);
        Assert.Contains("Means leave out the runs that ended infeasible on g08.", text);
        Assert.Contains("Why δ = 1e-3", text);
        Assert.All(text.Split('\n'), line => Assert.InRange(line.Length, 0, 80));
    }

    [Theory]
    [InlineData(ReportFormat.Text)]
    [InlineData(ReportFormat.Markdown)]
    [InlineData(ReportFormat.Latex)]
    [InlineData(ReportFormat.Html)]
    internal void Unfinished_work_failed_runs_and_warnings_are_all_shown(ReportFormat format)
    {
        string text = (
            Real with
            {
                Runs = [.. Real.Runs.Take(5)],
                Failures = [new(6, "the mesh is inverted")],
                Warnings = ["a node was set aside"],
            }
        )
            .As(format)
            .Flat();
        Assert.Contains("unfinished: the figures cover 5 of 24 runs", text);
        Assert.Contains($"g08, abc, run 3 (seed {Real.Job.SettingsOf(6).Seed}): the mesh is inverted", text);
        Assert.Contains("Warning: a node was set aside", text);
    }

    [Fact]
    public void JSON_has_each_run_with_its_own_seed_and_a_summary_of_those_runs()
    {
        JsonNode json = Real.Json();
        JsonNode run = json["runs"][5];
        JsonNode summary = json["summary"][1];
        Assert.Equal(
            (24, 6, true),
            (json["runs"].AsArray().Count, json["summary"].AsArray().Count, (bool)json["finished"])
        );
        Assert.Equal(("g08", "abc", 2), ((string)run["problem"], (string)run["algorithm"], (int)run["run"]));
        Result again = Solve(
            Suite.Problem("g08"),
            new()
            {
                Algorithm = "abc",
                Seed = (long)run["seed"],
                Evaluations = 2000,
                Islands = 1,
            }
        );
        Assert.Equal(again.X, SciPy.Numbers(run["x"]));

        double[] objectives = [.. json["runs"].AsArray().Skip(4).Take(4).Select(each => (double)each["objective"])];
        Assert.Equal((objectives.Min(), objectives.Max()), ((double)summary["best"], (double)summary["worst"]));
        Assert.Equal(objectives.Average(), (double)summary["mean"], 1e-15);
        Assert.Equal(
            (0, null, null),
            (
                (int)json["summary"][2]["feasible_runs"],
                json["summary"][2]["mean"],
                json["summary"][2]["expected_evaluations"]
            )
        );
    }

    [Fact]
    public void A_difference_counts_only_if_it_survives_Holms_correction()
    {
        static Score[] From(double start, int runs) => [.. Enumerable.Range(0, runs).Select(i => Feasible(start + i))];
        JsonNode json = Stated(
                (Entry(Line("four"), "a"), From(10, 4)),
                (Entry(Line("four"), "b"), From(0, 4)),
                (Entry(Line("four"), "c"), From(20, 4)),
                (Entry(Line("five"), "a"), From(10, 5)),
                (Entry(Line("five"), "b"), From(0, 5)),
                (Entry(Line("five"), "c"), From(20, 5))
            )
            .Json();
        Assert.Equal(2 / 70.0, (double)json["comparisons"][0]["p"], 1e-15);
        Assert.Equal(
            [null, null, null, "b", "a", "b"],
            json["comparisons"].AsArray().Select(comparison => (string)comparison["better"])
        );
        Assert.Equal("""{"a":2,"b":1,"c":3}""", json["friedman"]["ranks"].ToJsonString());
    }

    [Fact]
    public void Every_format_copes_with_one_run_no_run_no_feasible_run_and_no_values()
    {
        JobRecord solve = Of(Solve(Line(), new() { Evaluations = 1 }));
        (JobRecord Record, string Says)[] cases =
        [
            (Campaign([Line()], ["iabc"], runs: 1), "1 of 1 run ended feasible"),
            (Real with { Runs = [] }, "cover 0 of 24 runs"),
            (Campaign([Impossible], ["iabc", "abc"], runs: 2), "No feasible point was found in 4 runs"),
            (Campaign([Undefined], ["iabc", "abc"], runs: 2, evaluations: 50), "200 evaluations failed"),
            (solve, "1 evaluation in"),
            (solve with { Runs = [] }, "has stored no point yet"),
            (Of(Solve(Impossible)), "No feasible point was found"),
            (Of(Solve(Undefined, new() { Evaluations = 50 })), "every evaluation failed"),
        ];
        Assert.All(cases, each => Assert.All(TextFormats, format =>
            {
                string text = each.Record.As(format);
                Assert.DoesNotMatch("(?<!was )NaN|Infinity|∞", text);
                Assert.Contains(format is ReportFormat.Csv or ReportFormat.Json ? "problem" : each.Says, text.Flat());
            }));
    }

    [Fact]
    public void Scores_of_any_size_give_plots_with_finite_coordinates()
    {
        double[] sizes = [0, 1e-320, 1e-300, 1e-9, 1, 1 + 1e-15, 1e9, 1e300, 1e308];
        Gen<double> size = Gen.Int[0, sizes.Length - 1].Select(i => sizes[i]);
        Gen<Score> score = Gen.Select(size, Gen.Bool, Gen.OneOf(Gen.Const(0.0), size), (f, negative, v) =>
            new Score(negative ? -f : f, v)
        );
        Gen.Select(score.Array[1, 5], Gen.Bool)
            .Sample(
                (scores, known) =>
                    Assert.DoesNotMatch(
                        "NaN|∞|(=\"|[ ,MHV])-?Infinity[^<]*\"",
                        Stated((known ? PaperEntry("g01") : Entry(Line()), scores)).As(ReportFormat.Html)
                    ),
                seed: "0000000000001",
                iter: 500,
                threads: 1
            );
    }

    [Fact]
    public void Reports_are_the_same_in_every_locale()
    {
        string[] expected = [.. TextFormats.Select(Real.As)];
        CultureInfo before = CultureInfo.CurrentCulture;
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        odd.NumberFormat.NumberDecimalSeparator = ",";
        odd.NumberFormat.NumberGroupSeparator = ".";
        odd.NumberFormat.NegativeSign = "−";
        CultureInfo.CurrentCulture = odd;
        string[] actual = [.. TextFormats.Select(Real.As)];
        CultureInfo.CurrentCulture = before;
        Assert.Equal(expected, actual);
    }

    [Fact]
    public void The_page_of_3150_runs_is_under_a_megabyte_and_ten_times_the_runs_do_not_double_it()
    {
        JobRecord few = Campaign(
            [.. Suite.Paper.Problems],
            ["abc", "mabc", "m-abc", "sf-abc", "iabc"],
            runs: 3,
            evaluations: 1000
        );
        int Size(int runs) =>
            Of(
                    few.Job with
                    {
                        Runs = runs,
                    },
                    [.. Enumerable.Range(0, 105 * runs).Select(id => few.Runs[id / runs * 3 + id % 3] with { Id = id })]
                )
                .As(ReportFormat.Html)
                .Length;
        int size = Size(30);
        Assert.InRange(size, 100_000, 1_000_000);
        Assert.InRange(Size(300), size, 2 * size);
    }

    [Fact]
    public void A_solves_report_counts_the_migrants_that_each_island_took()
    {
        Result result = Solve(Suite.Problem("g06"), new() { Islands = 3, MigrationInterval = 10 });
        MigrantTally best = result.Record.Islands[0].Arrivals.Single(tally => tally.Kind == MigrantKind.Best);
        Assert.Contains($"| 3 to 1 | {best.Taken} of {best.Offered} |", Of(result).As(ReportFormat.Markdown));
    }
}
