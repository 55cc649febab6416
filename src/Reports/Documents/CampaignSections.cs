namespace IABC.Distributed.Reports;

/// <summary>The tables with a row for each problem and algorithm. A table with nothing to say is null.</summary>
internal sealed class CampaignSections(JobAnalysis analysis)
{
    public const string MissRule =
        "The published figures are Table 3 of Babaeizadeh and Ahmad's iABC paper. "
        + "A miss has no feasible run, or a mean worse than the published mean "
        + "plus one published SD. The paper prints 7 digits, so half a unit of the last is allowed for rounding.";

    private const int ObjectiveDigits = 7;

    /// <summary>The equality tolerance at which the built-in problems have their best known objectives.</summary>
    private const double BestKnownTolerance = 1e-4;

    public Section? Objectives()
    {
        Table table = ByEntry(["feasible", "best", "median", "mean", "worst", "SD"], s =>
            s.Problem.HasFront ? [] : [Row(s)]
        );
        return table.Rows.Count == 0
            ? null
            : new("Final objective", table, "Best to SD are over the feasible runs alone.");

        static Phrase[] Row(Summary s) =>
            [
                Feasible(s.Feasible, s),
                Objective(s.Final?.Best),
                Objective(s.Final?.Median),
                Objective(s.Final?.Mean),
                Objective(s.Final?.Worst),
                Formatted.Rough(s.Final?.Sd),
            ];
    }

    public Section? Paper()
    {
        if (analysis.Summaries.All(summary => summary.Published is null))
        {
            return null;
        }

        Table table = ByEntry(["feasible", "mean", "published mean", "SD", "published SD", Column.Label("")], s =>
            s.Published is { } published ? [Row(s, published)] : []
        );
        return new("Beside the published table", table, MissRule);

        static Phrase[] Row(Summary s, PublishedResult published) =>
            [
                Feasible(s.Feasible, s),
                Objective(s.Final?.Mean),
                published.Mean is null ? new("not feasible", Tone.Quiet) : Objective(published.Mean),
                Formatted.Rough(s.Final?.Sd),
                Formatted.Rough(published.Sd),
                s.MatchesPaper switch
                {
                    true => new("ok", Tone.Good),
                    false => new("MISS", Tone.Bad),
                    null => new(""),
                },
            ];
    }

    public Section? Success()
    {
        Summary[] withOptimum = [.. analysis.Summaries.Where(summary => summary.Problem.BestKnown is not null)];
        if (withOptimum.Length == 0)
        {
            return null;
        }

        string[] margins = [.. withOptimum.Select(Margin).Distinct()];
        string margin = margins.Length == 1 ? margins[0] : "the problem's tolerance";
        List<string> notes =
        [
            $"A run succeeds at a feasible point within {margin} of the best known objective. "
                + "The last three columns count evaluations: the median of the successful runs; their mean "
                + "divided by the success rate (CEC 2006); "
                + "and all that were spent before success or the end, per success.",
        ];
        if (
            withOptimum.Any(s =>
                s.Problem.Kind == SourceKind.BuiltIn
                && s.Settings.EqualityTolerance > BestKnownTolerance
                && s.Problem.Constraints.Any(c => c.Kind == ConstraintKind.Equality)
            )
        )
        {
            notes.Add(
                "The best known objectives are for δ = 1e-4. The wider δ used here makes success easier on "
                    + "problems with equalities."
            );
        }

        Table table = ByEntry(["feasible rate", "success rate", "median", "performance", "expected"], s =>
            s.Problem.BestKnown is null ? [] : [Row(s)]
        );
        return new("Success", table, notes);

        static Phrase[] Row(Summary s) =>
            [
                Formatted.Percent(s.FeasibleRate),
                Formatted.Percent(s.SuccessRate),
                Formatted.Whole(DescriptiveStatistics.Of(s.Successes)?.Median),
                Formatted.Whole(s.SuccessPerformance),
                Formatted.Whole(s.ExpectedEvaluations),
            ];
    }

    public Section? Errors()
    {
        Table table = ByEntry(["evaluations", "feasible", "best", "median", "worst", "violation", "mean", "SD"], s =>
            ErrorRow
                .Of(s)
                .Select(
                    Phrase[] (row) =>
                        [
                            Words.Grouped(row.Evaluations),
                            Feasible(row.Feasible, s),
                            Error(s, row.Best),
                            Error(s, row.Median),
                            Error(s, row.Worst),
                            row.Median.Score.IsFailed ? Formatted.None : Formatted.Rough(row.Median.Score.Violation),
                            Formatted.Rough(row.Errors?.Mean),
                            Formatted.Rough(row.Errors?.Sd),
                        ]
                )
        );
        return table.Rows.Count == 0
            ? null
            : new(
                "Error by evaluations",
                table,
                "The CEC 2006 table of f - f*, at 5,000, 50,000 and 500,000 evaluations as far as the budget "
                    + "goes, and at its end. Best, median and worst are runs "
                    + "in the order of Deb's rules; an infeasible one has the number of its broken "
                    + "constraints in brackets. The violation is the median run's sum. "
                    + "Mean and SD are over the feasible runs alone."
            );
    }

    public static Phrase Feasible(int count, Summary s) =>
        new($"{count}/{s.Runs.Count}", count < s.Runs.Count ? Tone.Bad : Tone.Plain);

    private static string Margin(Summary s) =>
        s.Settings.OutputDigits is null ? Formatted.Tolerance(s.Problem.SuccessTolerance) : "1e-4 × max(1, |f*|)";

    private static Phrase Objective(double? value) => Formatted.Digits(value, ObjectiveDigits);

    private static Phrase Error(Summary s, TracePoint point)
    {
        if (point.Score.IsFailed)
        {
            return Formatted.None;
        }

        return point.Score.IsFeasible
            ? Formatted.Rough(ErrorRow.Error(s.Problem, point.Score))
            : new Phrase($"{Formatted.Rough(ErrorRow.Error(s.Problem, point.Score))} ({point.Broken})", Tone.Quiet);
    }

    private Table ByEntry(Column[] columns, Func<Summary, IEnumerable<Phrase[]>> rowsOf)
    {
        bool several = analysis.Algorithms.Count > 1;
        Column[] keys = several ? [Column.Label("problem"), Column.Label("algorithm")] : [Column.Label("problem")];
        Phrase[][] rows =
        [
            .. analysis.Summaries.SelectMany(s =>
                rowsOf(s)
                    .Select(
                        Phrase[] (cells) =>
                            several ? [s.Problem.Name, s.Algorithm, .. cells] : [s.Problem.Name, .. cells]
                    )
            ),
        ];
        return new([.. keys, .. columns], rows, IsGrouped: several);
    }
}
