using static IABC.Distributed.EvaluationColumns;
using static IABC.Distributed.Reports.CsvFormat;

namespace IABC.Distributed.Reports;

/// <summary>
/// A row for each journalled evaluation. The problems of a campaign share the columns of equal names.
/// </summary>
internal static class EvaluationsCsv
{
    public static void Write(Job job, IEnumerable<JournalRow> rows, TextWriter output)
    {
        ProblemInfo[] problems =
        [
            .. job.Entries.Where((_, i) => job.MayBeJournalled(i * job.Runs)).Select(entry => entry.Problem),
        ];
        OutputLayout[] outputLayouts = [.. problems.Select(problem => new OutputLayout(problem))];
        string[] columns =
        [
            .. problems
                .SelectMany(Variables)
                .Union(outputLayouts.SelectMany(layout => layout.Titles[layout.Outputs]))
                .Union(outputLayouts.SelectMany(layout => layout.Titles[layout.Objectives]))
                .Union(outputLayouts.SelectMany(layout => layout.Titles[layout.Constraints])),
        ];
        Func<RunSettings?, string[]> note = NoteColumn(job);
        WriteRow(output, [.. First, .. columns.Select(Text), .. Last, .. note(null)]);
        Dictionary<string, int> places = columns.Index().ToDictionary(column => column.Item, column => column.Index);
        var entries = new Places?[job.Entries.Count];
        foreach (JournalRow row in rows)
        {
            (ProblemInfo problem, RunSettings settings) = job.EntryOf(row.Run);
            (Scorer scorer, int[] variables, int[] values) = entries[job.EntryIndexOf(row.Run)] ??= new(
                new(problem, settings),
                PlacesOf(Variables(problem)),
                PlacesOf(new OutputLayout(problem).Titles)
            );
            Outcome outcome = row.Outcome;
            var cells = new string[columns.Length];
            Fill(cells, variables, row.X);
            foreach (
                (int i, Variable choice) in problem.Variables.Index().Where(v => v.Item.Kind == VariableKind.Choice)
            )
            {
                cells[variables[i]] = ValueOf(choice, row.X[i]);
            }

            Fill(cells, values, outcome.Outputs);
            if (outcome.HasValues)
            {
                Range judged = scorer.Layout.Objective..;
                Fill(cells, values[judged], scorer.Layout.RowOf(outcome)[judged]);
            }

            Score score = scorer.ScoreOf(outcome);
            WriteRow(
                output,
                [
                    Text(problem.Name),
                    Text(settings.Algorithm),
                    $"{job.NumberOf(row.Run)}",
                    row.Island == EvaluationBatch.Explaining ? "" : $"{row.Island + 1}",
                    $"{row.Number + 1}",
                    .. cells,
                    Flag(score.IsFeasible),
                    Number(score.Violation),
                    Flag(score.IsFailed),
                    score.IsFailed ? Text(Words.OnOneLine(outcome.Failure ?? "no value")) : "",
                    Text(row.Node),
                    Number(row.Seconds),
                    .. note(settings),
                ]
            );
        }

        int[] PlacesOf(IEnumerable<string> names) => [.. names.Select(name => places[name])];
    }

    private static IEnumerable<string> Variables(ProblemInfo problem) =>
        problem.Variables.Select(variable => Of(VariablePrefix, variable.Name));

    // An output that is not finite is still what the program said, so it is not left empty.
    private static void Fill(string[] cells, int[] places, double[] values)
    {
        foreach ((int place, double value) in places.Zip(values))
        {
            cells[place] = double.IsFinite(value) ? Words.Exact(value) : Text(Words.Exact(value));
        }
    }

    private sealed record Places(Scorer Scorer, int[] Variables, int[] Values);
}
