namespace IABC.Distributed.Reports;

/// <summary>
/// One table by RFC 4180, under the names that JSON uses. A value that is missing or not finite is an empty field.
/// </summary>
internal static class CsvFormat
{
    /// <summary>A row for each problem and algorithm.</summary>
    public static void WriteSummary(JobAnalysis analysis, TextWriter output)
    {
        Func<RunSettings?, string[]> note = NoteColumn(analysis.Job);
        WriteRow(
            output,
            [
                "problem",
                "algorithm",
                .. SummaryFields.Of(analysis).Select(field => field.Name),
                SummaryFields.MatchesPaper,
                "planned_runs",
                .. note(null),
            ]
        );
        foreach (Summary s in analysis.Summaries)
        {
            WriteRow(
                output,
                [
                    Text(s.Problem.Name),
                    Text(s.Algorithm),
                    .. SummaryFields.Of(analysis).Select(field => Number(field.Value(s))),
                    Flag(s.MatchesPaper),
                    $"{analysis.Job.Runs}",
                    .. note(s.Settings),
                ]
            );
        }
    }

    /// <summary>A row for each run. Where all are of one problem, each variable has a column.</summary>
    public static void WriteRuns(JobAnalysis analysis, TextWriter output)
    {
        IReadOnlyList<Variable> variables = analysis.Problems is [var only] ? only[0].Problem.Variables : [];
        bool hasQuality = analysis is { HasFronts: true, Job.IsSolve: false };
        Func<RunSettings?, string[]> note = NoteColumn(analysis.Job);
        WriteRow(
            output,
            [
                "problem",
                "algorithm",
                "run",
                "seed",
                "feasible",
                "objective",
                "violation",
                "evaluations",
                "failed_evaluations",
                "evaluations_to_success",
                "stopped",
                "seconds",
                "node",
                .. hasQuality ? ["hypervolume", "igd_plus"] : Array.Empty<string>(),
                .. variables.Select(variable => Text($"x.{variable.Name}")),
                .. note(null),
            ]
        );
        foreach (Result r in analysis.Results)
        {
            (double Hypervolume, double? IgdPlus)? quality = analysis.QualityOf(r);
            WriteRow(
                output,
                [
                    Text(r.Problem),
                    Text(r.Algorithm),
                    $"{r.Run}",
                    $"{r.Seed}",
                    Flag(r.Feasible),
                    Number(r.Objective),
                    Number(r.Violation),
                    $"{r.Evaluations}",
                    $"{r.FailedEvaluations}",
                    $"{r.EvaluationsToSuccess}",
                    r.Stopped.Name(),
                    Number(r.Record.Seconds),
                    Text(r.Record.Node),
                    .. hasQuality ? [Number(quality?.Hypervolume), Number(quality?.IgdPlus)] : Array.Empty<string>(),
                    .. variables.Select((variable, i) => i < r.X.Count ? ValueOf(variable, r.X[i]) : ""),
                    .. note(r.Settings),
                ]
            );
        }
    }

    /// <summary>
    /// The last cell of a run's row, or for null of the header. Only a job with reconstructions has that column.
    /// </summary>
    public static Func<RunSettings?, string[]> NoteColumn(Job job) =>
        job.Caveat is null ? _ => [] : run => [run is null ? "note" : Text(Caveats.Reconstructions(run) ?? "")];

    /// <summary>A number, or a choice's name.</summary>
    public static string ValueOf(Variable variable, double value) =>
        variable.ChoiceAt(value) is { } choice ? Text(choice) : Number(value);

    public static void WriteRow(TextWriter output, IEnumerable<string> fields) =>
        output.WriteLine(string.Join(',', fields));

    public static string Number(double? value) =>
        value is { } number && double.IsFinite(number) ? Formatted.Exact(number) : "";

    public static string Flag(bool? value) =>
        value switch
        {
            true => "true",
            false => "false",
            null => "",
        };

    /// <summary>
    /// A spreadsheet runs a field that starts like a formula, even in quotes; an apostrophe before it keeps it text.
    /// Where the list separator is a semicolon, a field starts after each of those too.
    /// </summary>
    public static string Text(string text)
    {
        string safe = string.Join(
            ';',
            Phrase
                .OneLine(text)
                .Split(';')
                .Select(part => part.TrimStart(' ', '"') is ['=' or '+' or '-' or '@', ..] ? "'" + part : part)
        );
        return safe.AsSpan().ContainsAny(",\"; ") ? $"\"{safe.Replace("\"", "\"\"")}\"" : safe;
    }
}
