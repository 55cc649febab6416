namespace IABC.Distributed.Reports;

/// <summary>
/// Several algorithms at a glance, laid out as the paper's Table 3: problems down, algorithms across.
/// </summary>
internal static class MeansTable
{
    public static Markup Card(JobAnalysis analysis, string layout)
    {
        IEnumerable<Markup> titles = analysis.Algorithms.Select(
            (name, i) => Markup.Of($"""<th class="keyed {Page.Colour(i)}">{name}</th>""")
        );
        Markup head = Markup.Of($"""<thead><tr><th class="label">problem</th>{titles}</tr></thead>""");
        IEnumerable<Markup> rows = analysis.Problems.Select(problem => Row(problem, analysis.Algorithms));
        bool published = analysis.Summaries.Any(summary => summary.Published is not null);
        const string Caption =
            "Each mean is over the feasible runs alone; where some were not feasible, a fraction "
            + "counts those that were.";
        return Page.Card(
            published ? "Mean objective, with the published mean below it" : "Mean objective",
            Markup.Of($"""<div class="scroll"><table class="means">{head}<tbody>{rows}</tbody></table></div>"""),
            published ? [$"{Caption} ▲ marks a miss. {CampaignSections.MissRule}"] : [Caption],
            layout
        );
    }

    private static Markup Row(Summary[] problem, IReadOnlyList<string> algorithms)
    {
        IEnumerable<Markup> cells = algorithms.Select(name => Cell(Array.Find(problem, s => s.Algorithm == name)));
        return Markup.Of($"""<tr><td class="label">{problem[0].Problem.Name}</td>{cells}</tr>""");
    }

    private static Markup Cell(Summary? s)
    {
        if (s is null || s.Runs.Count == 0)
        {
            return Markup.Of($"<td>{Formatted.None}</td>");
        }

        bool miss = s.MatchesPaper == false;
        Markup? share =
            s.Feasible > 0 && s.Feasible < s.Runs.Count ? Markup.Of($"<i>{s.Feasible}/{s.Runs.Count}</i> ") : null;
        Markup? published = s.Published is { } paper ? Markup.Of($"<small>{Mean(paper.Mean)}</small>") : null;
        Markup style = Page.Class(miss ? Tone.Bad : Tone.Plain);
        string marker = miss ? "▲ " : "";
        return Markup.Of($"<td{style}>{share}{marker}{Mean(s.Final?.Mean)}{published}</td>");
    }

    private static string Mean(double? mean) => mean is null ? "not feasible" : Formatted.Digits(mean, 7);
}
