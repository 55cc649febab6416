namespace IABC.Distributed.Reports;

internal enum ReportFormat
{
    Text,
    Markdown,
    Latex,
    Csv,
    Json,
    Html,

    /// <summary>A folder for IOHanalyzer, which <see cref="IohFormat"/> writes.</summary>
    Ioh,
}

/// <summary>Writes what a job has yielded, finished or not.</summary>
internal static class Report
{
    /// <summary>
    /// Writes a report. Text has only the main tables unless <paramref name="details"/> asks for all; the other formats
    /// always have all.
    /// </summary>
    public static void Write(JobRecord record, ReportFormat format, TextWriter output, bool details = false)
    {
        var findings = new Findings(record);
        switch (format)
        {
            case ReportFormat.Text:
                // A campaign's tables fill the terminal, and what stays in sight is their end.
                TextFormat.Write(Outline.Of(findings, details), output, verdictLast: !record.Job.IsSolve);
                break;
            case ReportFormat.Markdown:
                MarkdownFormat.Write(Outline.Of(findings), output);
                break;
            case ReportFormat.Latex:
                LatexFormat.Write(Outline.Of(findings), output);
                break;
            case ReportFormat.Csv when record.Job.IsSolve:
                CsvFormat.WriteRuns(findings, output);
                break;
            case ReportFormat.Csv:
                CsvFormat.WriteSummary(findings, output);
                break;
            case ReportFormat.Html:
                output.Write(ReportPage.Of(findings));
                break;
            case ReportFormat.Json:
                JsonFormat.Write(findings, output);
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(format), format, "This format is not a single text.");
        }
    }
}
