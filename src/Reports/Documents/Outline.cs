namespace IABC.Distributed.Reports;

/// <summary>Which sections a report has, and in which order.</summary>
internal static class Outline
{
    /// <summary>Without details, it has what fits the end of a command: the main tables and the conclusion.</summary>
    public static Document Of(JobAnalysis analysis, bool details = true)
    {
        (string title, IReadOnlyList<Phrase> conclusion) = Head(analysis);
        Section?[] sections =
        [
            .. analysis.Job.IsSolve
                ? analysis.Results.SelectMany(result => Solve(result, details))
                : Campaign(analysis, details),
            JobSections.Failures(analysis.Record),
            details ? JobSections.Slots(analysis.Record) : null,
            details ? JobSections.Repeat(analysis) : null,
        ];
        return new(title, conclusion, [.. sections.OfType<Section>()]);
    }

    public static (string Title, IReadOnlyList<Phrase> Conclusion) Head(JobAnalysis analysis)
    {
        (string title, IEnumerable<Phrase> conclusion) = analysis.Job.IsSolve
            ? SolveHead(analysis)
            : (Conclusions.Title(analysis), Conclusions.OfCampaign(analysis));
        return (title, [.. conclusion, .. Conclusions.FailuresAndWarnings(analysis.Record)]);
    }

    private static (string Title, IEnumerable<Phrase> Conclusion) SolveHead(JobAnalysis analysis)
    {
        if (analysis.Results.FirstOrDefault() is { } result)
        {
            return (AnswerSections.Title(result), AnswerSections.Conclusion(result));
        }

        var unfinished = new Phrase("The run is unfinished, and has stored no point yet.", Tone.Bad);
        return ($"{analysis.Job.Entries[0].Problem.Name}: no answer", analysis.IsFinished ? [] : [unfinished]);
    }

    private static Section?[] Campaign(JobAnalysis analysis, bool details)
    {
        var tables = new CampaignSections(analysis);
        Section? paper = tables.Paper();
        Section? ranking = ComparisonSections.Ranking(analysis);
        Section? fronts = FrontSections.Quality(analysis);
        return details
            ?
            [
                ranking,
                paper,
                tables.Objectives(),
                fronts,
                tables.Success(),
                ComparisonSections.RankSumTests(analysis),
                tables.Errors(),
                JobSections.Method(analysis),
            ]
            : [tables.Objectives(), fronts, paper ?? tables.Success(), ranking, JobSections.Method(analysis)];
    }

    private static IEnumerable<Section?> Solve(Result result, bool details) =>
        details
            ?
            [
                .. AnswerSections.Point(result, Limits.Variables),
                .. ExplanationSections.Of(result, hasTables: true),
                FrontSections.Points(result),
                .. IslandSections.Of(result, nodes: []),
                AnswerSections.Search(result),
            ]
            : [.. AnswerSections.Brief(result).Sections];
}
