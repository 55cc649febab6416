namespace IABC.Distributed.Reports;

/// <summary>The HTML report: one file, with its plots as SVG and no script.</summary>
internal static class ReportPage
{
    public static Markup Of(Findings findings)
    {
        (string title, IReadOnlyList<Phrase> verdict) = Outline.Head(findings);
        return Page.Whole(
            title,
            Markup.Join([
                Page.Header(findings.Job.IsSolve ? "solve" : "campaign", title, verdict),
                .. findings.Job.IsSolve ? findings.Results.SelectMany(Solve) : Campaign(findings),
                Page.Card(JobSections.Failures(findings.Record)),
                Page.Card(JobSections.Repeat(findings)),
            ])
        );
    }

    private static IEnumerable<Markup> Campaign(Findings findings)
    {
        var tables = new CampaignSections(findings);
        IReadOnlyList<Summary> all = findings.Summaries;
        bool several = findings.Algorithms.Count > 1;
        Section? paper = tables.Paper();
        Markup? solved = SolvedPlot.Card(findings);
        string lead = (several, solved) switch
        {
            (true, _) => "lead tall",
            (false, null) => "whole",
            _ => "lead",
        };
        return
        [
            Page.Tiles(
                (
                    "runs",
                    findings.IsFinished
                        ? Words.Grouped(findings.FinishedRuns)
                        : $"{Words.Grouped(findings.FinishedRuns)} of {Words.Grouped(findings.Job.Count)}"
                ),
                ("feasible", Figure.Percent(Summary.FeasibleRateOf(all))),
                ("solved", Figure.Percent(Summary.SuccessRateOf(all))),
                ("evaluations", Figure.Compact(all.Sum(s => s.Evaluations))),
                ("wall time", Figure.Duration(findings.Record.Seconds))
            ),
            several ? MeansTable.Card(findings, lead) : Page.Card(paper ?? tables.Objectives(), lead),
            Page.Card(ComparisonSections.Ranking(findings), "side"),
            ConvergencePlot.Card(findings.Algorithms, findings.Problems.Select(ConvergencePlot.Of)),
            solved ?? Markup.Empty,
            SpreadPlot.Card(findings),
            Page.Folded(several ? paper : null),
            Page.Folded(several || paper is not null ? tables.Objectives() : null),
            Page.Folded(tables.Success()),
            Page.Folded(ComparisonSections.Duels(findings)),
            Page.Folded(tables.Errors()),
            Page.Card(JobSections.Method(findings)),
        ];
    }

    private static IEnumerable<Markup> Solve(Result result) =>
        [
            Page.Tiles([
                .. SolveParts.KeyFigures(result),
                ("evaluations", Words.Grouped(result.Evaluations)),
                ("wall time", Figure.Duration(result.Record.Seconds)),
            ]),
            .. SolveParts.Point(result, Limits.Variables),
            .. SolveParts.Islands(result, nodes: []),
            Page.Card(AnswerSections.Search(result)),
        ];
}
