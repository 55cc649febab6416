namespace IABC.Distributed.Reports;

/// <summary>What the report and the live page both show of a solve.</summary>
internal static class SolveParts
{
    public static (string Label, string Value)[] KeyNumbers(Result result) =>
        [
            result.Info.HasFront
                ? ("points of the front", Words.Grouped(result.Front.Count))
                : (
                    result.Feasible ? "objective" : "objective, not feasible",
                    result.Record.Score.IsFailed ? Formatted.None : Formatted.Digits(result.Objective, 8)
                ),
            ("violation", result.Record.Score.IsFailed ? Formatted.None : Formatted.Rough(result.Violation)),
        ];

    public static IEnumerable<Markup> Point(Result result, int mostRows)
    {
        List<Section> sections = AnswerSections.Point(result, mostRows);
        return sections.Select(
            (section, i) => Page.Card(section, i < sections.Count % 2 ? "whole capped" : "half capped")
        );
    }

    public static IEnumerable<Markup> Islands(Result result, IReadOnlyList<string> nodes)
    {
        Section[] sections = [.. IslandSections.Of(result, nodes)];
        return
        [
            result.Info.HasFront
                ? Markup.Empty
                : ConvergencePlot.IslandsCard(result, sections.Length > 1 ? "half tall" : "half"),
            .. sections.Select(section => Page.Card(section, "half capped")),
        ];
    }
}
