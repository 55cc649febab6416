namespace IABC.Distributed.Reports;

/// <summary>A trade-off as an engineer reads it.</summary>
internal static class FrontSections
{
    public const string CompromiseRule =
        "The compromise is the point nearest to the ideal, with each objective scaled by its range over the front.";

    private const int ShownDigits = 7;
    private const int MostVariables = 12;

    public static string Title(Result result) =>
        $"{result.Problem}: feasible, a front of {Words.Count(result.Front.Count, "point")}";

    public static string Heading(Objective objective) => $"{objective.Name} ({objective.Verb}d)";

    /// <summary>The best point in each objective and the compromise, side by side. Null with no front.</summary>
    public static Section? Ends(Result result)
    {
        if (result.Record.Front is not { Points: [_, ..] } front)
        {
            return null;
        }

        IReadOnlyList<Objective> objectives = result.Info.Objectives;
        Result[] designs = [.. front.Ends.Select(result.At), result];
        string[] names = [.. objectives.Select(Heading), .. VariableNames(result)];
        Phrase[][] columns = Array.ConvertAll(designs, Cells);
        return new(
            "Ends and compromise",
            new(
                [
                    Column.Label(""),
                    .. objectives.Select(aim => $"{(aim.Sense == Sense.Maximize ? "most" : "least")} {aim.Name}"),
                    "compromise",
                ],
                [.. names.Select(Phrase[] (name, row) => [name, .. columns.Select(column => column[row])])]
            ),
            $"{CompromiseRule} JSON output has every point, and so has the report of a store."
        );
    }

    /// <summary>A row for each point. Null with no front.</summary>
    public static Section? Points(Result result) =>
        result.Front.Count == 0
            ? null
            : new(
                "Points of the front",
                new(
                    ["point", .. result.Info.Objectives.Select(Heading), .. VariableNames(result)],
                    [.. result.Front.Select((point, i) => (Phrase[])[$"{i + 1}", .. Cells(point)])]
                ),
                "The format csv has every variable, and every digit."
            );

    /// <summary>The statistics of a campaign's fronts. Null if it has none.</summary>
    public static Section? Quality(JobAnalysis analysis)
    {
        Phrase[][] rows =
        [
            .. analysis.Summaries.SelectMany(
                IEnumerable<Phrase[]> (s) =>
                    s.Quality is { } quality
                        ? [Row(s, "hypervolume", quality.Hypervolumes), Row(s, "IGD+", quality.Distances)]
                        : []
            ),
        ];
        Column[] columns =
        [
            Column.Label("problem"),
            Column.Label(""),
            "feasible",
            "best",
            "median",
            "mean",
            "worst",
            "SD",
        ];
        return rows is []
            ? null
            : new("Quality of the fronts", new(columns, rows, IsGrouped: true), FrontQuality.Method);

        static Phrase[] Row(Summary s, string measure, DescriptiveStatistics? of) =>
            [
                s.Problem.Name,
                measure,
                CampaignSections.Feasible(s.Feasible, s),
                .. new[] { of?.Best, of?.Median, of?.Mean, of?.Worst }.Select(value => Formatted.Digits(value, 4)),
                Formatted.Digits(of?.Sd, 2),
            ];
    }

    private static IEnumerable<string> VariableNames(Result result) => result.Variables.Keys.Take(MostVariables);

    private static Phrase[] Cells(Result design) =>
        [
            .. design.Objectives.Values.Select(value => Formatted.Digits(value, ShownDigits)),
            .. design
                .Info.Variables.Zip(design.X, (v, x) => v.ChoiceAt(x) ?? Formatted.Digits(x, ShownDigits))
                .Take(MostVariables),
        ];
}
