using static IABC.Distributed.EvaluationColumns;
using static IABC.Distributed.Reports.CsvFormat;

namespace IABC.Distributed.Reports;

/// <summary>
/// A row for each point of each run's front, in the columns of a table of evaluations, so that evaluate and start-from
/// read it. The problems of a campaign share the columns of equal names.
/// </summary>
internal static class FrontCsv
{
    public static void Write(JobAnalysis analysis, TextWriter output)
    {
        Result[] runs = [.. analysis.Results.Where(run => run.Info.HasFront)];
        string[] columns = [.. runs.SelectMany(run => Titles(run.Info, run.Record)).Distinct()];
        string[] keys = analysis.Job.IsSolve ? [] : [EvaluationColumns.Problem, "run"];
        WriteRow(output, [.. keys, .. columns.Select(Text)]);
        foreach (Result point in runs.SelectMany(run => run.Front))
        {
            RunRecord record = point.Record;
            string[] cells =
            [
                .. point.Objectives.Values.Select(value => Number(value)),
                .. point.Info.Variables.Zip(record.X, ValueOf),
                .. record.Constraints.Concat(record.Outputs).Select(value => Number(value)),
            ];
            var named = Titles(point.Info, record).Zip(cells).ToDictionary();
            string[] key = analysis.Job.IsSolve ? [] : [Text(point.Problem), $"{point.Run}"];
            WriteRow(output, [.. key, .. columns.Select(column => named.GetValueOrDefault(column, ""))]);
        }
    }

    // A program's outputs are kept where the search has modelled them.
    private static string[] Titles(ProblemInfo problem, RunRecord run)
    {
        var layout = new OutputLayout(problem);
        string[] titles = layout.Titles;
        return
        [
            .. titles[layout.Objectives],
            .. problem.Variables.Select(variable => Of(VariablePrefix, variable.Name)),
            .. titles[layout.Constraints],
            .. run.Outputs is [] ? [] : titles[layout.Outputs],
        ];
    }
}
