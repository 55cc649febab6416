using System.Text.Json;

namespace IABC.Distributed.Reports;

/// <summary>
/// IOHexperimenter's layout, for IOHanalyzer: a folder for each algorithm, with an index and a data file for each
/// problem. Its reader knows nothing of feasibility and fails on a run without values, so infeasible points, and runs
/// with no other, are left out.
/// </summary>
internal static class IohFormat
{
    /// <summary>The version of IOHexperimenter whose layout this is. IOHanalyzer picks its reader by it.</summary>
    private const string LayoutVersion = "0.3.23";

    /// <summary>Fills a folder that is new or empty, and returns how many runs were left out.</summary>
    /// <exception cref="InputException">The folder holds something already, or no run is feasible.</exception>
    public static int Write(JobRecord record, string folder)
    {
        if (File.Exists(folder) || (Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any()))
        {
            throw new InputException(
                $"{Words.Quote(folder)} exists and is not an empty folder. "
                    + "IOHanalyzer would mix its files with the new ones; name another."
            );
        }

        var analysis = new JobAnalysis(record);
        if (analysis.HasFronts)
        {
            throw new InputException("the IOHanalyzer format holds one objective. Export the fronts with --front.");
        }

        if (analysis.Summaries.All(summary => summary.Feasible == 0))
        {
            throw new InputException(
                "there is nothing to export: the IOHanalyzer format holds feasible values only, and no run "
                    + "has found one."
            );
        }

        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        Dictionary<string, string> folders = analysis
            .Algorithms.Index()
            .ToDictionary(
                algorithm => algorithm.Item,
                algorithm =>
                    taken.Add(FileName(algorithm.Item))
                        ? FileName(algorithm.Item)
                        : $"{FileName(algorithm.Item)}.{algorithm.Index}"
            );
        bool isNew = !Directory.Exists(folder);
        try
        {
            foreach ((int index, Summary[] problem) in analysis.Problems.Index())
            {
                foreach (Summary summary in problem.Where(summary => summary.Feasible > 0))
                {
                    WriteEntry(
                        record,
                        summary,
                        FunctionId(summary.Problem, index),
                        Path.Combine(folder, folders[summary.Algorithm])
                    );
                }
            }
        }
        catch (Exception e) when (e is IOException or InputException)
        {
            // Half an export would pass for a whole one, and the next attempt would be refused.
            IEnumerable<string> made = isNew ? [folder] : folders.Values.Select(name => Path.Combine(folder, name));
            made.Where(Directory.Exists).ToList().ForEach(path => Directory.Delete(path, recursive: true));
            throw;
        }

        return analysis.Summaries.Sum(summary => summary.Runs.Count - summary.Feasible);
    }

    // g07 is function 7 in every export, so that exports of different campaigns can be loaded together.
    private static int FunctionId(ProblemInfo problem, int index) =>
        problem is { Kind: SourceKind.BuiltIn, Name: ['g', >= '0' and <= '9' and var tens, var ones] }
            ? 10 * (tens - '0') + ones - '0'
            : 101 + index;

    private static void WriteEntry(JobRecord record, Summary summary, int id, string folder)
    {
        ProblemInfo problem = summary.Problem;
        string stem = $"f{id}_{FileName(problem.Name)}";
        string data = $"data_{stem}/IOHprofiler_f{id}_DIM{problem.Variables.Count}.dat";
        RunRecord[] runs = [.. summary.Runs.Where(run => run.Score.IsFeasible)];
        Directory.CreateDirectory(Path.Combine(folder, $"data_{stem}"));
        IEnumerable<string> lines = runs.SelectMany(run => Lines(run, problem.Sign));
        OutputFile.Write(Path.Combine(folder, data), string.Join(Environment.NewLine, lines.Append("")));
        OutputFile.Write(Path.Combine(folder, $"IOHprofiler_{stem}.json"), file =>
            WriteIndex(file, record, summary, id, data, runs)
        );
    }

    private static void WriteIndex(Stream to, JobRecord record, Summary summary, int id, string data, RunRecord[] runs)
    {
        ProblemInfo problem = summary.Problem;
        string caveat = Caveats.Reconstructions(summary.Settings) is { } note ? $". {note}" : "";
        using var json = new Utf8JsonWriter(to);
        json.WriteStartObject();
        json.WriteString("version", LayoutVersion);
        json.WriteString("suite", record.Job.Suite ?? "unknown_suite");
        json.WriteNumber("function_id", id);
        json.WriteString("function_name", problem.Name);
        json.WriteBoolean("maximization", problem.Sense == Sense.Maximize);
        json.WriteStartObject("algorithm");
        json.WriteString("name", summary.Algorithm);
        json.WriteString("info", $"IABC.Distributed {record.Version}{caveat}");
        json.WriteEndObject();
        json.WriteObjects("experiment_attributes", [summary], s =>
            json.WriteString("infeasible_runs_left_out", $"{s.Runs.Count - s.Feasible}")
        );
        json.WriteTexts("attributes", ["evaluations", "raw_y"]);
        json.WriteObjects("scenarios", [data], path =>
        {
            json.WriteNumber("dimension", problem.Variables.Count);
            json.WriteString("path", path);
            json.WriteObjects("runs", runs, run => WriteRun(json, run, problem.Sign));
        });
        json.WriteEndObject();
    }

    private static void WriteRun(Utf8JsonWriter json, RunRecord run, double sign)
    {
        json.WriteNumber("instance", 1);
        json.WriteNumber("evals", run.Evaluations);
        json.WriteStartObject("best");
        json.WriteNumber(
            "evals",
            Math.Min(run.Evaluations, run.Trace.Count > 0 ? run.Trace[^1].Evaluations : long.MaxValue)
        );
        json.WriteFinite("y", sign * run.Score.Objective);
        json.WriteNumbers("x", run.X);
        json.WriteEndObject();
    }

    // A header starts each run, and its last line is its last evaluation.
    private static IEnumerable<string> Lines(RunRecord run, double sign) =>
        [
            "evaluations raw_y",
            .. run
                .Trace.Where(point => point.Score.IsFeasible && point.Evaluations < run.Evaluations)
                .Select(point => $"{point.Evaluations} {Formatted.Exact(sign * point.Score.Objective)}"),
            $"{run.Evaluations} {Formatted.Exact(sign * run.Score.Objective)}",
        ];

    private static string FileName(string name) =>
        string.Concat(name.Take(60).Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_'));
}
