namespace IABC.Distributed.Reports;

/// <summary>An explanation in sentences, and for a report also in tables.</summary>
internal static class ExplanationSections
{
    public const string ImportanceHeading = "What matters";

    private const int MostSentences = 10;

    // The variables that make so much of the variation are named, and the rest are summed up.
    private const double NamedShare = 0.95;

    // The loosening that a price is shown for, as a share of its limit.
    private const double Example = 0.05;

    /// <summary>What <c>explain</c> prints.</summary>
    public static Document Alone(Result result) =>
        new(
            AnswerSections.Title(result),
            result.Stopped == StopReason.Interrupted
                ? [new("The run is unfinished: this explains its best so far.", Tone.Bad)]
                : [],
            [.. Of(result, hasTables: false)]
        );

    /// <summary>Empty unless the answer, or a point of its front, has an explanation.</summary>
    public static IEnumerable<Section> Of(Result answer, bool hasTables)
    {
        if (answer.Explained is not { Explanation: { } told } point)
        {
            return [];
        }

        Section[] all =
        [
            Conflict(told),
            Importance(point, told),
            Prices(point, told),
            Errors(point, told),
            Yield(told),
            Remarks(point, told),
        ];
        return all.Where(section => section.Notes.Count > 0)
            .Select(section => hasTables ? section : section with { Table = null });
    }

    /// <summary>Its place in its front, from 1.</summary>
    public static int? NumberOf(Result point) =>
        Array.FindIndex(point.Record.Front?.Points ?? [], design => design.X.SequenceEqual(point.X))
            is >= 0
                and var place
            ? place + 1
            : null;

    public static string NameOf(Result point, int objective = 0) =>
        point.Info.HasFront ? point.Info.Objectives[objective].Name : "the objective";

    private static string Shown(Estimate figure) =>
        figure switch
        {
            { IsRange: true, Value: null or not 0 } =>
                $"{Formatted.Rough(figure.Low)} to {Formatted.Rough(figure.High)}",
            { Value: { } value } => Formatted.Rough(value),
            _ => "cannot tell",
        };

    private static bool IsTold(Estimate figure) => figure.Value is not null || figure.IsRange;

    private static string Quoted(IEnumerable<string> names) => Words.List([.. names.Select(Words.Quote)]);

    private static IEnumerable<string> Few(IEnumerable<string> sentences) =>
        sentences.ToArray() is { Length: > MostSentences } all
            ?
            [
                .. all[..MostSentences],
                $"JSON output and the report have {Words.Grouped(all.Length - MostSentences)} more.",
            ]
            : sentences;

    private static Section Conflict(Explanation told)
    {
        string Sentence(string name, Estimate amount) =>
            amount.Value is null
                ? $"No loosening of {Words.Quote(name)} alone is enough: others conflict too."
                : $"All could hold if {Words.Quote(name)} alone gave "
                    + $"{(double.IsFinite(amount.High) ? "" : "at least ")}{Shown(amount)}.";
        IEnumerable<string> amounts = Few(told.Relax.Select(each => Sentence(each.Key, each.Value)));
        return new("Conflict", null, told.ConflictSentence is { } sentence ? [sentence, .. amounts] : []);
    }

    private static Section Importance(Result point, Explanation told)
    {
        string Sentence(IReadOnlyDictionary<string, double> shares, int objective)
        {
            (List<string> named, double sum) = ([], 0);
            foreach (
                (string name, double share) in shares
                    .OrderByDescending(each => each.Value)
                    .Take(MostSentences)
                    .TakeWhile(_ => sum < NamedShare)
            )
            {
                named.Add($"{name} {(named is [] ? "makes " : "")}{Formatted.Percent(share)}");
                sum += share;
            }

            int others = shares.Count - named.Count;
            return $"Of the variation of {NameOf(point, objective)} over the points seen, {Words.List(named)}."
                + (
                    others > 0
                        ? $" That leaves {Formatted.Percent(Math.Round(1 - sum, 12))} for "
                            + $"{Words.Count(others, "other variable")}."
                        : ""
                );
        }

        Phrase[][] rows =
        [
            .. told
                .Importance.OrderByDescending(each => each.Value)
                .Select(each =>
                    (Phrase[])[each.Key, .. told.Importances.Select(shares => Formatted.Percent(shares[each.Key]))]
                ),
        ];
        Column[] titles =
        [
            .. told.Importances.Select((_, k) => new Column(point.Info.HasFront ? NameOf(point, k) : "share")),
        ];
        return new(
            ImportanceHeading,
            new([Column.Label("variable"), .. titles], rows),
            [.. told.Importances.Select(Sentence)]
        );
    }

    private static Section Prices(Result point, Explanation told)
    {
        List<(string Name, string Action, Estimate Price, double Limit, double Scale)> limits = [];
        foreach (
            (int i, Constraint c) in point.Info.Constraints.Index().Where(c => told.Prices.ContainsKey(c.Item.Name))
        )
        {
            string verb =
                c.Kind == ConstraintKind.Inequality ? "Loosening"
                : told.Lowered.Contains(c.Name) ? "Lowering the right side of"
                : "Raising the right side of";
            limits.Add((c.Name, $"{verb} {Words.Quote(c.Name)}", told.Prices[c.Name], c.Limit, point.ScaleOf(i)));
        }

        foreach (
            (Variable v, double x) in point
                .Info.Variables.Zip(point.X)
                .Where(each => told.BoundPrices.ContainsKey(each.First.Name))
        )
        {
            bool isLower = x - v.LowerLimit < v.UpperLimit - x;
            double bound = Math.Abs(isLower ? v.LowerLimit : v.UpperLimit);
            limits.Add(
                (
                    $"{v.Name}, {(isLower ? "min" : "max")}",
                    $"{(isLower ? "Lowering the min" : "Raising the max")} of {v.Name}",
                    told.BoundPrices[v.Name],
                    bound,
                    bound > 0 ? bound : v.Max - v.Min
                )
            );
        }

        limits.AddRange(
            told.TradeOffs.Select(each =>
                (each.Key, $"Giving up {each.Key}", each.Value, Math.Abs(point.Objectives[each.Key]), double.MaxValue)
            )
        );
        limits =
        [
            .. limits
                .OrderBy(l => l.Price.Value == 0)
                .ThenByDescending(l => IsTold(l.Price) ? l.Price.High * l.Scale : -1),
        ];
        string gains = $"{(point.Info.Sense == Sense.Maximize ? "raises" : "lowers")} {NameOf(point)}";
        string[] free = [.. limits.Where(l => l.Price.Value == 0).Select(l => l.Name)];
        string[] untold = [.. limits.Where(l => !IsTold(l.Price)).Select(l => l.Name)];
        string[] sentences =
        [
            .. Few(
                limits
                    .Where(l => IsTold(l.Price) && l.Price.Value != 0)
                    .Select(l =>
                        $"{l.Action} {gains} by {Shown(l.Price)} for each unit"
                        + (
                            l is { Limit: > 0, Price.Value: { } price }
                                ? $", so {Formatted.Percent(Example)} would gain about "
                                    + $"{Formatted.Rough(Example * l.Limit * price)}."
                                : "."
                        )
                    )
            ),
            .. free is [] ? [] : (string[])[$"A little more room gains nothing in {Quoted(free)}."],
            .. untold is [] ? [] : (string[])[$"No price can be told for {Quoted(untold)}."],
        ];
        Phrase[][] rows =
        [
            .. limits.Select(l =>
                (Phrase[])
                    [
                        l.Name,
                        Shown(l.Price),
                        l is { Limit: > 0, Price.Value: > 0 and var price }
                            ? Formatted.Rough(Example * l.Limit * price)
                            : Formatted.None,
                    ]
            ),
        ];
        return new(
            "Prices",
            new([Column.Label("limit"), "gain for each unit", $"gain for {Formatted.Percent(Example)}"], rows),
            sentences
        );
    }

    private static Section Errors(Result point, Explanation told)
    {
        string[] untold =
        [
            .. told
                .StandardErrors.Where(each => !IsTold(each.Value))
                .Select(each => each.Key)
                .Except(told.Confounded.SelectMany(group => group)),
        ];
        string[] sentences =
        [
            .. Few(
                told.StandardErrors.Where(each => IsTold(each.Value))
                    .Select(each =>
                        $"{each.Key} is {Formatted.Digits(point.Variables[each.Key], 6)}, with a standard error of "
                            + $"{Shown(each.Value)}."
                    )
            ),
            .. Few(
                told.Confounded.Select(group =>
                    group is [var only]
                        ? $"The data do not determine {only}."
                        : $"The data cannot tell {Words.List(group)} apart: only a combination of them is determined."
                )
            ),
            .. untold is [] ? [] : (string[])[$"No standard error can be told for {Words.List(untold)}."],
        ];
        Phrase[][] rows =
        [
            .. told.StandardErrors.Select(each =>
                (Phrase[])[each.Key, Formatted.Digits(point.Variables[each.Key], 6), Shown(each.Value)]
            ),
        ];
        return new("Standard errors", new([Column.Label("variable"), "value", "standard error"], rows), sentences);
    }

    private static Section Yield(Explanation told)
    {
        string[] sentences = told.Yield switch
        {
            null or { Low: 0, High: 1 } => [],
            { Value: { } share } =>
            [
                $"With the stated spreads, {Formatted.Percent(share)} of the copies keep every constraint.",
            ],
            var (_, low, high) =>
            [
                $"With the stated spreads, {Formatted.Percent(low)} to {Formatted.Percent(high)} of the copies keep "
                    + "every constraint.",
            ],
        };
        Phrase[][] rows = [.. told.Failures.Select(each => (Phrase[])[each.Key, Formatted.Percent(each.Value)])];
        return new(
            "Yield",
            rows is [] ? null : new([Column.Label("constraint"), "copies that break it"], rows),
            [
                .. sentences,
                .. told
                    .Failures.Take(1)
                    .Select(each => $"{Words.Quote(each.Key)} fails most, in {Formatted.Percent(each.Value)}."),
            ]
        );
    }

    private static Section Remarks(Result point, Explanation told)
    {
        string aims = string.Join(", ", point.Objectives.Select(aim => $"{aim.Key} {Formatted.Digits(aim.Value, 6)}"));
        string[] place = NumberOf(point) is { } number
            ? [$"This explains point {number} of the front: {aims}. Prices hold the other objectives as they are."]
            : [];
        string cost =
            told.Evaluations > 0
                ? $"It took {Words.Count(told.Evaluations, "evaluation")}, outside the budget."
                : "It took no new evaluation.";
        return new("About the explanation", null, [.. place, .. told.Notes, cost]);
    }
}
