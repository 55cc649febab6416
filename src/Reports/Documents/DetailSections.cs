namespace IABC.Distributed.Reports;

/// <summary>What the simulator and the model's definitions gave at an answer.</summary>
internal static class DetailSections
{
    private const int ShownDigits = 7;

    // An array with more members is shown by its range, if not all rows have room.
    private const int MostMembersOfMany = 8;

    public static IEnumerable<Section> Of(Result result, int mostRows)
    {
        if (result.Details?.WorstCases is [_, ..] worst)
        {
            Phrase[][] rows = [.. worst.Take(mostRows).Select(each => (Phrase[])[each.Constraint, each.Description])];
            yield return new(
                "Worst cases",
                new([Column.Label("constraint"), Column.Label("case")], rows),
                [.. Rest(rows.Length < worst.Length)]
            );
        }

        if (result.Outputs.Count > 0)
        {
            yield return Values("Outputs", "output", result.Outputs, mostRows);
        }

        if (result.Definitions.Count > 0)
        {
            yield return Values("Definitions", "definition", result.Definitions, mostRows);
        }
    }

    /// <summary>Where the answer's files are.</summary>
    public static IEnumerable<string> Folders(Result result) =>
        result.Details?.Folders switch
        {
            [[_, ..] own] => [$"The answer's files are in {own}."],
            [[_, ..] own, ..] => [$"The compromise's files are in {own}. JSON output names each point's folder."],
            _ => [],
        };

    private static IEnumerable<string> Rest(bool isCut) => isCut ? ["JSON output has them all."] : [];

    private static Section Values(string heading, string kind, IReadOnlyDictionary<string, double> values, int mostRows)
    {
        Phrase[][] rows =
        [
            .. values
                .GroupBy(value => value.Key.Split('[')[0])
                .SelectMany(array =>
                    values.Count <= mostRows || array.Count() <= MostMembersOfMany
                        ? array.Select(member => (Phrase[])[member.Key, Shown(member.Value)])
                        :
                        [
                            [
                                $"{array.Key}, {Words.Count(array.Count(), "member")}",
                                RangeOf(array.Select(m => m.Value)),
                            ],
                        ]
                )
                .Take(mostRows),
        ];
        return new(heading, new([Column.Label(kind), "value"], rows), [.. Rest(rows.Length < values.Count)]);
    }

    private static string RangeOf(IEnumerable<double> values) => $"{Shown(values.Min())} to {Shown(values.Max())}";

    private static string Shown(double value) => Formatted.Digits(value, ShownDigits);
}
