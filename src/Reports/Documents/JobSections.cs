namespace IABC.Distributed.Reports;

/// <summary>How a job was run, what went wrong in it, and how to repeat it.</summary>
internal static class JobSections
{
    private const int MostFailures = 20;

    public static Section? Failures(JobRecord record)
    {
        IEnumerable<string> notes = record
            .Failures.Take(MostFailures)
            .Select(failure =>
            {
                (ProblemInfo problem, RunSettings settings) = record.Job.EntryOf(failure.Id);
                return $"{problem.Name}, {settings.Algorithm}, run {record.Job.NumberOf(failure.Id)} (seed "
                    + $"{record.Job.SettingsOf(failure.Id).Seed}): {failure.Cause}";
            });
        string[] rest =
            record.Failures.Count > MostFailures
                ? [$"JSON output lists the other {Words.Grouped(record.Failures.Count - MostFailures)}."]
                : [];
        return record.Failures.Count == 0 ? null : new("Failed runs", null, [.. notes, .. rest]);
    }

    /// <summary>The size of a campaign, and whatever bears on reading its tables.</summary>
    public static Section Method(JobAnalysis analysis)
    {
        IReadOnlyList<Summary> all = analysis.Summaries;
        double evaluations = all.Sum(s => s.Evaluations);
        double seconds = analysis.Record.Seconds;
        string rate = seconds > 0 && evaluations > 0 ? $", {Formatted.Compact(evaluations / seconds)} a second" : "";
        List<string> notes =
        [
            $"Runs of each algorithm on each problem: {Words.Grouped(analysis.Job.Runs)}. Budget of a run: "
                + $"{Each(s => Words.Grouped(s.Evaluations))}. "
                + $"Islands: {Each(s => $"{s.Islands}")}. Seed: {Each(s => $"{s.Seed}")}. Equality tolerance: "
                + $"δ = {Each(s => Formatted.Tolerance(s.EqualityTolerance))}.",
            $"{Formatted.Whole(evaluations)} evaluations in {Formatted.Duration(seconds)}{rate}.",
        ];
        if (
            all.Any(s =>
                s.Published is not null
                || (analysis.Job.Suite == "paper" && s.Settings.EqualityTolerance == PublishedResult.EqualityTolerance)
            )
        )
        {
            notes.Add(
                "Why δ = 1e-3: the paper states 1e-4, but its g03 (-1.005003) and g11 (0.749) are the optima "
                    + "at 1e-3 and cannot be reached at 1e-4."
            );
        }

        if (analysis.Job.Suite == "paper" && !all.Any(s => PublishedResult.ArePaperSettings(s.Settings)))
        {
            notes.Add(
                "The published figures are left out, because the settings are not the paper's: "
                    + "one colony of 20 bees that spends 240,000 evaluations at δ = 1e-3."
            );
        }

        foreach (Summary[] problem in analysis.Problems)
        {
            RunRecord[] withFailures = [.. problem.SelectMany(s => s.Runs).Where(run => run.FailedEvaluations > 0)];
            if (withFailures.Length > 0)
            {
                string cause = withFailures.Select(run => run.FirstFailure).FirstOrDefault(first => first is not null)
                    ?? "an output was NaN or infinite.";
                string failed = Words.Count(withFailures.Sum(run => run.FailedEvaluations), "evaluation");
                notes.Add($"{problem[0].Problem.Name}: {failed} failed; {cause}");
            }

            notes.AddRange(problem[0].Problem.Notes.Select(note => $"{problem[0].Problem.Name}: {note}"));
        }

        return new("Method", null, [.. notes, .. Checks(analysis.Record.Checks)]);

        string Each(Func<RunSettings, string> setting) =>
            Words.List([.. all.Select(s => setting(s.Settings)).Distinct()], most: 4);
    }

    /// <summary>A sentence on the checks, if there were any.</summary>
    public static string[] Checks(long count) =>
        count == 0
            ? []
            :
            [
                $"Beside the budget, {Words.Count(count, "evaluation")} went to comparing nodes, and to telling a "
                    + "bad point from a broken program or node, a transient error or noise.",
            ];

    /// <summary>Null where no evaluation was awaited.</summary>
    public static Section? Slots(JobRecord record) =>
        record.SlotUse.BusyShare is { } share
            ? new(
                "Slots",
                null,
                $"The slots were {Formatted.Percent(share)} busy: they held an evaluation for "
                    + $"{Formatted.Duration(record.SlotUse.BusySeconds)} of "
                    + $"{Formatted.Duration(record.SlotUse.Seconds)} in all."
                    + (WaitingAdvice.For(record.Job, record.SlotUse, record.Timeline) is { } note ? $" {note}" : "")
            )
            : null;

    /// <summary>
    /// The commands that give the same bits again: one, unless the problems had settings of their own.
    /// </summary>
    public static Section Repeat(JobAnalysis analysis)
    {
        Job job = analysis.Job;
        string suiteOption = job.Suite is { } suite ? $" --suite {ShellWord(suite)}" : "";
        IEnumerable<string> commands = analysis
            .Problems.GroupBy(Options, problem => ShellWord(Argument(problem[0].Problem)))
            .Select(group =>
                job.IsSolve
                    ? $"iabc solve {group.First()} {group.Key}"
                    : $"iabc campaign {string.Join(' ', group)}{suiteOption} --runs {job.Runs} {group.Key}"
            );
        List<string> notes =
        [
            $"Made with IABC.Distributed {analysis.Record.Version}. These settings give the same bits on "
                + "any machines, as long as the problem gives the same values.",
        ];
        if (job.Entries.Any(entry => entry.Settings.Time is not null))
        {
            notes.Add("A run that the clock stopped is the exception: it cannot be repeated exactly.");
        }

        if (job.Entries.Any(entry => entry.Settings.Asynchronous && !entry.Problem.IsFormula))
        {
            notes.Add("An asynchronous run is the exception: it also depends on the order in which evaluations ended.");
        }

        if (job.Entries.Any(entry => entry.Start is not null))
        {
            notes.Add("The job began from earlier work: add the same --start-from.");
        }

        if (job.Extensions.Count > 0)
        {
            notes.Add(
                $"{Words.Count(job.Extensions.Count, "run")} went on under a raised limit or another search. Such a "
                    + "result depends on where the run had stopped, so this command alone gives another."
            );
        }

        notes.AddRange(
            analysis
                .Problems.Select(problem => problem[0].Problem)
                .Where(problem => problem.Kind != SourceKind.BuiltIn)
                .Select(problem =>
                    problem.Kind switch
                    {
                        SourceKind.Code =>
                            $"{problem.Name} was given as C# code: pass it these settings through the library.",
                        SourceKind.Plugin => $"{problem.Name} comes from a plug-in: add --plugin with its file.",
                        _ => $"{Argument(problem)} stands for the file of {problem.Name}, whose model has the "
                            + $"hash {problem.Hash[..Math.Min(12, problem.Hash.Length)]}.",
                    }
                )
        );
        return new("To repeat it", null, notes) { Command = string.Join('\n', commands) };
    }

    private static string Options(Summary[] problem) =>
        string.Join(
            ' ',
            problem[0]
                .Settings.AsOptions()
                .Select(option =>
                    option switch
                    {
                        ("algorithm", _) =>
                            $"--algorithm {ShellWord(string.Join(',', problem.Select(s => s.Algorithm)))}",
                        (var name, "") => $"--{name}",
                        (var name, var value) => $"--{name} {value}",
                    }
                )
        );

    private static string Argument(ProblemInfo problem) =>
        problem.Name
        + problem.Kind switch
        {
            SourceKind.Model or SourceKind.Program => ".toml",
            SourceKind.Nl => ".nl",
            _ => "",
        };

    // Readers paste the command into a shell, where a name must stay one word and run nothing.
    private static string ShellWord(string word) =>
        word.Length > 0 && word.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.' or ',')
            ? word
            : $"'{Words.Printable(word).Replace("'", @"'\''")}'";
}
