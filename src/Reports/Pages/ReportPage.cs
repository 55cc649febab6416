namespace IABC.Distributed.Reports;

/// <summary>The HTML report: one file, with its plots as SVG. Only a front has a script.</summary>
internal static class ReportPage
{
    public static Markup Of(JobAnalysis analysis)
    {
        (string title, IReadOnlyList<Phrase> conclusion) = Outline.Head(analysis);
        return Page.Html(
            title,
            Markup.Join([
                Page.Header(analysis.Job.IsSolve ? "solve" : "campaign", title, conclusion),
                .. analysis.Job.IsSolve ? analysis.Results.SelectMany(Solve) : Campaign(analysis),
                Page.Card(JobSections.Failures(analysis.Record)),
                Page.Card(JobSections.Slots(analysis.Record)),
                TimelinePlot.Card(analysis.Record.Timeline),
                Page.Card(JobSections.Repeat(analysis)),
            ]),
            analysis.Job
        );
    }

    private static IEnumerable<Markup> Campaign(JobAnalysis analysis)
    {
        var tables = new CampaignSections(analysis);
        IReadOnlyList<Summary> all = analysis.Summaries;
        bool several = analysis.Algorithms.Count > 1;
        Section? paper = tables.Paper();
        Markup? solved = SolvedPlot.Card(analysis);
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
                    analysis.IsFinished
                        ? Words.Grouped(analysis.FinishedRuns)
                        : $"{Words.Grouped(analysis.FinishedRuns)} of {Words.Grouped(analysis.Job.Count)}"
                ),
                ("feasible", Formatted.Percent(Summary.FeasibleRateOf(all))),
                ("solved", Formatted.Percent(Summary.SuccessRateOf(all))),
                ("evaluations", Formatted.Compact(all.Sum(s => s.Evaluations))),
                ("wall time", Formatted.Duration(analysis.Record.Seconds))
            ),
            several ? MeansTable.Card(analysis, lead) : Page.Card(paper ?? tables.Objectives(), lead),
            Page.Card(ComparisonSections.Ranking(analysis), "side"),
            Page.Card(FrontSections.Quality(analysis), "whole capped"),
            ConvergencePlot.Card(analysis.Algorithms, analysis.Problems.Select(ConvergencePlot.Of)),
            solved ?? Markup.Empty,
            SpreadPlot.Card(analysis),
            Page.Folded(several ? paper : null),
            Page.Folded(several || paper is not null ? tables.Objectives() : null),
            Page.Folded(tables.Success()),
            Page.Folded(ComparisonSections.RankSumTests(analysis)),
            Page.Folded(tables.Errors()),
            Page.Card(JobSections.Method(analysis)),
        ];
    }

    private static IEnumerable<Markup> Solve(Result result) =>
        [
            Page.Tiles([
                .. SolveParts.KeyNumbers(result),
                ("evaluations", Words.Grouped(result.Evaluations)),
                ("wall time", Formatted.Duration(result.Record.Seconds)),
            ]),
            .. FrontCards.Of(result),
            FitPlot.Card(result),
            .. SolveParts.Point(result, Limits.Variables),
            .. ExplanationPlots.Cards(result),
            Page.Folded(FrontSections.Points(result)),
            .. SolveParts.Islands(result, nodes: []),
            Page.Card(AnswerSections.Search(result)),
        ];
}
