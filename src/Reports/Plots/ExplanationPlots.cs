namespace IABC.Distributed.Reports;

/// <summary>
/// An explanation's cards: bars of importance, its tables, and a slice through the answer for each variable.
/// </summary>
internal static class ExplanationPlots
{
    private const double Width = 320;
    private const double Height = 190;

    // So many slices are in sight, and the rest unfold.
    private const int MostShown = 12;

    public static IEnumerable<Markup> Cards(Result answer)
    {
        if (answer.Explained is not { Explanation: { } told } point)
        {
            return [];
        }

        Section[] sections = [.. ExplanationSections.Of(answer, hasTables: true)];
        IEnumerable<Markup> cards = sections.Select(
            (section, i) =>
                (i % 2 == 0 && i == sections.Length - 1 ? "whole capped" : "half capped") is var layout
                && section.Heading == ExplanationSections.ImportanceHeading
                    ? Page.Card(section.Heading, Bars(point, told), section.Notes, layout)
                    : Page.Card(section, layout)
        );
        return [.. cards, Slices(point, told)];
    }

    private static Markup Bars(Result point, Explanation told)
    {
        Markup Bar(IReadOnlyDictionary<string, double> shares, int objective, string name) =>
            Markup.Of(
                $"""<td class="share {Page.Colour(objective)}"><span><i style="width:{100 * shares[name]}%"></i>"""
                    + $"""</span>"""
                    + $"{Formatted.Percent(shares[name])}</td>"
            );
        IEnumerable<Markup> titles = told.Importances.Select(
            (_, k) => Markup.Of($"""<th class="label">share of {ExplanationSections.NameOf(point, k)}</th>""")
        );
        IEnumerable<Markup> rows = told
            .Importance.OrderByDescending(each => each.Value)
            .Select(each =>
                Markup.Of(
                    $"""<tr><td class="label">{each.Key}</td>"""
                        + $"""{told.Importances.Select((shares, k) => Bar(shares, k, each.Key))}</tr>"""
                )
            );
        return Markup.Of(
            $"""<div class="scroll"><table><thead><tr><th class="label">variable</th>{titles}</tr></thead><tbody>"""
                + $"""{rows}</tbody></table></div>"""
        );
    }

    private static Markup Slices(Result point, Explanation told)
    {
        Markup[] figures =
        [
            .. told
                .Slices.OrderByDescending(slice =>
                    told.Importance.GetValueOrDefault(point.Info.Variables[slice.Variable].Name)
                )
                .Select(slice => Figure(point, slice)),
        ];
        Markup? rest =
            figures.Length <= MostShown
                ? null
                : Markup.Of(
                    $"""<details><summary>{Words.Count(figures.Length - MostShown, "other variable")}</summary><div """
                        + $"""class="figures">{figures.Skip(MostShown)}</div></details>"""
                );
        return figures is []
            ? Markup.Empty
            : Page.Card(
                "Slices",
                Markup.Of($"""<div class="figures">{figures.Take(MostShown)}</div>{rest}"""),
                [
                    $"Each shows {ExplanationSections.NameOf(point)} as one variable moves and the others stay at the "
                        + "answer, which is the ring. "
                        + "Dots were evaluated, and the line is interpolated. A red band breaks a constraint, and a "
                        + "dashed line is a bound.",
                ]
            );
    }

    private static Markup Figure(Result point, Slice slice)
    {
        (Variable variable, SlicePoint[] all) = (point.Info.Variables[slice.Variable], slice.Points);
        SlicePoint[] known = Array.FindAll(all, each => double.IsFinite(each.Objective));
        var area = new PlotArea(
            Width,
            Height,
            AxisOf(variable, all),
            Axis.Linear(known.Min(each => each.Objective), known.Max(each => each.Objective)),
            variable.Name
        );

        // A band reaches half way to the next place, on either side.
        double Edge(int i) =>
            i < 0 ? area.X(all[0].Place) - 5
            : i == all.Length - 1 ? area.X(all[i].Place) + 5
            : (area.X(all[i].Place) + area.X(all[i + 1].Place)) / 2;
        List<Markup> marks = [];
        for (int first = 0, next = 1; first < all.Length; first = next++)
        {
            while (next < all.Length && all[next].Broken == all[first].Broken)
            {
                next++;
            }

            if (all[first].Broken >= 0)
            {
                marks.Add(
                    Markup.Of(
                        $"""<rect class="broken" x="{Edge(first - 1)}" y="{area.Y(double.PositiveInfinity)}" """
                            + $"""width="{Edge(next - 1) - Edge(first - 1)}" height="{6 * Height}">"""
                            + $"<title>breaks {point.Info.Constraints[all[first].Broken].Name}</title></rect>"
                    )
                );
            }
        }

        IEnumerable<Markup> dots = known
            .Where(each => each.IsEvaluated)
            .Select(each => Markup.Of($"M{area.X(each.Place)} {area.Y(each.Objective)}h0"));
        bool isQuantity = variable.Kind != VariableKind.Choice;
        marks.AddRange(isQuantity ? [area.Rule(atX: variable.LowerLimit), area.Rule(atX: variable.UpperLimit)] : []);
        marks.Add(
            variable.Kind == VariableKind.Continuous
                ? area.Line(0, variable.Name, known.Select(each => (each.Place, each.Objective)))
                : Markup.Empty
        );
        marks.Add(Markup.Of($"""<path class="dots readings {Page.Colour(0)}" d="{dots}"/>"""));
        marks.Add(
            Markup.Of(
                $"""<circle class="answer" cx="{area.X(point.X[slice.Variable])}" cy="{area.Y(point.Objective)}" """
                    + $"""r="4"/>"""
            )
        );
        string[] limits =
        [
            .. all.Where(each => each.Broken >= 0).Select(each => point.Info.Constraints[each.Broken].Name).Distinct(),
        ];
        return Markup.Of(
            $"<figure><figcaption>{variable.Name} "
                + $"<span>{(limits is [] ? "" : $"limited by {Words.List(limits, 3)}")}</span></figcaption>"
                + $"{area.Draw($"A slice along {variable.Name}", marks)}</figure>"
        );
    }

    private static Axis AxisOf(Variable variable, SlicePoint[] points) =>
        variable switch
        {
            { Kind: VariableKind.Choice } => (
                Axis.Linear(points[0].Place - 0.3, points[^1].Place + 0.3) with
                {
                    Ticks = [.. points.Select(each => (each.Place, variable.TextOf(each.Place)))],
                }
            ).Sparse(),
            { IsLog: true } when points[^1].Place > 20 * points[0].Place => Axis.Logarithmic(
                points[0].Place,
                points[^1].Place,
                points[0].Place
            ),
            _ => Axis.Linear(points[0].Place, points[^1].Place).Sparse(),
        };
}
