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
        var analysis = new JobAnalysis(record);
        switch (format)
        {
            case ReportFormat.Text:
                // A campaign's tables fill the terminal, and what stays in sight is their end.
                TextFormat.Write(Outline.Of(analysis, details), output, conclusionLast: !record.Job.IsSolve);
                break;
            case ReportFormat.Markdown:
                MarkdownFormat.Write(Outline.Of(analysis), output);
                break;
            case ReportFormat.Latex:
                LatexFormat.Write(Outline.Of(analysis), output);
                break;
            case ReportFormat.Csv when record.Job.IsSolve && analysis.HasFronts:
                FrontCsv.Write(analysis, output);
                break;
            case ReportFormat.Csv when record.Job.IsSolve:
                CsvFormat.WriteRuns(analysis, output);
                break;
            case ReportFormat.Csv:
                CsvFormat.WriteSummary(analysis, output);
                break;
            case ReportFormat.Html:
                output.Write(ReportPage.Of(analysis));
                break;
            case ReportFormat.Json:
                JsonFormat.Write(analysis, output);
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(format), format, "This format is not a single text.");
        }
    }
}
