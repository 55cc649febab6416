using System.Text.Json.Nodes;
using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Reports.Tests;

/// <summary>Jobs to report on: really run, or with the scores that a test states.</summary>
internal static class Records
{
    public static readonly ReportFormat[] TextFormats =
    [
        .. Enum.GetValues<ReportFormat>().Where(format => format != ReportFormat.Ioh),
    ];

    public static Problem Line(string name = "line") =>
        Problem.Minimize(x => x[0], new Variable("x", 0, 10)).Named(name);

    /// <summary>y − x ≥ 1 with x ≥ y.</summary>
    public static Problem Impossible { get; } =
        Problem
            .Minimize(x => x[0], new("x", 0, 1), new("y", 0, 1))
            .AtLeast("gap", x => x[1] - x[0], 1)
            .AtLeast("order", x => x[0] - x[1])
            .Named("impossible");

    public static Problem Undefined { get; } =
        Problem.Minimize(_ => double.NaN, new Variable("x", 0, 1)).Named("undefined");

    public static Score Feasible(double objective) => new(objective, 0);

    public static JobEntry Entry(Problem problem, string algorithm = "iabc", Settings settings = null) =>
        new(ProblemInfo.Of(problem), RunSettings.For(problem, (settings ?? new()) with { Algorithm = algorithm }));

    public static JobEntry PaperEntry(string problem, string algorithm = "iabc") =>
        Entry(Suite.Problem(problem), algorithm, Suite.Paper.Settings);

    public static JobRecord Campaign(Problem[] problems, string[] algorithms, int runs, long evaluations = 2000)
    {
        var job = new Job(
            false,
            null,
            runs,
            [
                .. problems.SelectMany(p =>
                    algorithms.Select(a => Entry(p, a, new() { Evaluations = evaluations, Islands = 1 }))
                ),
            ]
        );
        return Of(
            job,
            [
                .. Enumerable
                    .Range(0, job.Count)
                    .Select(id =>
                    {
                        var plan = new RunPlan(
                            job.EntryOf(id).Problem,
                            job.SettingsOf(id),
                            Algorithms.Find(job.SettingsOf(id).Algorithm)
                        );
                        return BareRun.Solve(plan, problems[id / runs / algorithms.Length]) with
                        {
                            Id = id,
                            Islands = [],
                        };
                    }),
            ]
        );
    }

    public static Result Solve(Problem problem, Settings settings = null) =>
        BareRun.Solve(problem, (settings ?? new()).Over(new() { Algorithm = "iabc", Evaluations = 20_000 }));

    public static JobRecord Of(Result result) =>
        Of(new(true, null, 1, [new(result.Info, result.Settings)]), [result.Record]);

    public static JobRecord Of(Job job, RunRecord[] runs) => new(job, runs, [], 1, "1.2.3", []);

    /// <summary>A campaign whose runs end with the given scores.</summary>
    public static JobRecord Stated(params (JobEntry Entry, Score[] Scores)[] rows)
    {
        var job = new Job(false, null, rows.Max(row => row.Scores.Length), [.. rows.Select(row => row.Entry)]);
        return Of(
            job,
            [
                .. rows.SelectMany(
                    (row, i) => row.Scores.Select((score, run) => Run(score) with { Id = i * job.Runs + run })
                ),
            ]
        );
    }

    public static RunRecord Run(Score score) =>
        new()
        {
            Score = score,
            X = [1],
            Constraints = [],
            Evaluations = 1000,
            Trace = [new(1000, score, score.IsFeasible ? 0 : 1)],
        };

    public static string As(this JobRecord record, ReportFormat format) =>
        Written(output => Report.Write(record, format, output, details: true));

    public static JsonNode Json(this JobRecord record) => JsonNode.Parse(record.As(ReportFormat.Json));

    public static string Written(Action<TextWriter> write)
    {
        using var output = new StringWriter { NewLine = "\n" };
        write(output);
        return output.ToString().ReplaceLineEndings("\n");
    }

    /// <summary>The text with its wrapping and padding taken out.</summary>
    public static string Flat(this string text) =>
        string.Join(' ', text.Split((char[])null, StringSplitOptions.RemoveEmptyEntries));
}
