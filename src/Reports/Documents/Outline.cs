namespace IABC.Distributed.Reports;

/// <summary>Which sections a report has, and in which order.</summary>
internal static class Outline
{
    /// <summary>Without details, it has what fits the end of a command: the main tables and the verdict.</summary>
    public static Document Of(Findings findings, bool details = true)
    {
        (string title, IReadOnlyList<Phrase> verdict) = Head(findings);
        Section?[] sections =
        [
            .. findings.Job.IsSolve
                ? findings.Results.SelectMany(result => Solve(result, details))
                : Campaign(findings, details),
            JobSections.Failures(findings.Record),
            details ? JobSections.Repeat(findings) : null,
        ];
        return new(title, verdict, [.. sections.OfType<Section>()]);
    }

    public static (string Title, IReadOnlyList<Phrase> Verdict) Head(Findings findings)
    {
        (string title, IEnumerable<Phrase> verdict) = findings.Job.IsSolve
            ? SolveHead(findings)
            : (Verdicts.Title(findings), Verdicts.OfCampaign(findings));
        return (title, [.. verdict, .. Verdicts.Troubles(findings.Record)]);
    }

    private static (string Title, IEnumerable<Phrase> Verdict) SolveHead(Findings findings)
    {
        if (findings.Results.FirstOrDefault() is { } result)
        {
            return (AnswerSections.Title(result), AnswerSections.Verdict(result));
        }

        var unfinished = new Phrase("The run is unfinished, and has stored no point yet.", Tone.Bad);
        return ($"{findings.Job.Entries[0].Problem.Name}: no answer", findings.IsFinished ? [] : [unfinished]);
    }

    private static Section?[] Campaign(Findings findings, bool details)
    {
        var tables = new CampaignSections(findings);
        Section? paper = tables.Paper();
        Section? ranking = ComparisonSections.Ranking(findings);
        return details
            ?
            [
                ranking,
                paper,
                tables.Objectives(),
                tables.Success(),
                ComparisonSections.Duels(findings),
                tables.Errors(),
                JobSections.Method(findings),
            ]
            : [tables.Objectives(), paper ?? tables.Success(), ranking, JobSections.Method(findings)];
    }

    private static IEnumerable<Section?> Solve(Result result, bool details) =>
        details
            ?
            [
                .. AnswerSections.Point(result, Limits.Variables),
                .. IslandSections.Of(result, nodes: []),
                AnswerSections.Search(result),
            ]
            : AnswerSections.Brief(result).Sections;
}
