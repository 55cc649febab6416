using System.CommandLine;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Reports;

namespace IABC.Distributed.Cli;

internal static class ReportCommand
{
    private const string PerRun = "--per-run";
    private const string PerEvaluation = "--per-evaluation";
    private const string Front = "--front";

    private static readonly string Formats = string.Join('|', Enum.GetNames<ReportFormat>()).ToLowerInvariant();

    public static Command Create()
    {
        var store = new Argument<string>("STORE")
        {
            Description = "A file that solve or campaign wrote with --store; it may still be running",
        };
        var format = new Option<string>("--format")
        {
            Description = "[default: by the ending of --output, else text]",
            HelpName = Formats,
        };
        var output = new Option<string>("--output", "-o")
        {
            Description = "The file to write, or for ioh a new folder [default: standard output]",
            HelpName = "PATH",
        };
        Option<bool> perRun = Flag.Named(
            PerRun,
            "Write CSV with a row for each run, not for each problem and algorithm"
        );
        Option<bool> perEvaluation = Flag.Named(
            PerEvaluation,
            "Write CSV with a row for each journalled evaluation"
        );
        Option<bool> front = Flag.Named(Front, "Write CSV with a row for each point of each run's front");
        var command = new Command("report", "Make tables and plots from a store, finished or not")
        {
            store,
            format,
            output,
            perRun,
            perEvaluation,
            front,
        };
        command.SetAction(parsed =>
        {
            Write(
                parsed.GetRequiredValue(store),
                parsed.GetValue(format),
                parsed.GetValue(output) is var path and not "-" ? path : null,
                Array.FindAll([perRun, perEvaluation, front], parsed.GetValue) switch
                {
                    [var one, var other, ..] => throw new InputException($"give {one.Name} or {other.Name}, not both."),
                    [var rows] => rows.Name,
                    _ => null,
                }
            );
            return ExitCode.Done;
        });
        return command.WithExamples(
            "report table3.db",
            "report table3.db --output table3.html",
            "report table3.db --format latex > table3.tex",
            "report table3.db --per-run --output runs.csv",
            "report plant.db --per-evaluation --output evaluations.csv",
            "report trade-off.db --front --output front.csv",
            "report table3.db --format ioh --output ioh-data"
        );
    }

    private static void Write(string store, string? formatName, string? path, string? rows)
    {
        ReportFormat format = formatName is not null
            ? Named(formatName)
            : Guessed(path) ?? (rows is not null ? ReportFormat.Csv : ReportFormat.Text);
        CheckOptions(format, path, rows);
        JobRecord record = Store.Read(store);
        if (format == ReportFormat.Ioh)
        {
            if (IohFormat.Write(record, path!) is var leftOut and > 0)
            {
                Terminal.Say(
                    $"left out {Words.Count(leftOut, "run")} with no feasible point; "
                        + "IOHanalyzer's success rates will be too high where they are missing"
                );
            }

            return;
        }

        if (
            rows == PerEvaluation
            && !record.Job.HasPrograms
            && !(record.Job.IsSolve && !record.Job.Entries[0].Problem.IsFormula)
        )
        {
            throw new InputException(
                $"{store} has no journal: only a program's evaluations are kept, and those of a solve's function. Try "
                    + $"{PerRun}."
            );
        }

        if (rows == Front && !record.Job.Entries.Any(entry => entry.Problem.HasFront))
        {
            throw new InputException($"{store} has no front: its job has one objective. Try {PerRun}.");
        }

        WriteTo(path, store, output =>
        {
            if (rows == PerEvaluation)
            {
                Store.ReadJournal(store, (job, journal) => EvaluationsCsv.Write(job, journal, output));
            }
            else if (rows == Front)
            {
                FrontCsv.Write(new(record), output);
            }
            else if (rows == PerRun)
            {
                CsvFormat.WriteRuns(new(record), output);
            }
            else
            {
                Report.Write(record, format, output, details: true);
            }
        });
    }

    private static void CheckOptions(ReportFormat format, string? path, string? rows)
    {
        if (path is "")
        {
            throw new InputException("--output needs a path.");
        }

        if (rows is not null && format != ReportFormat.Csv)
        {
            throw new InputException(
                $"{rows} is for the format csv.{(rows == PerRun ? " JSON always has every run." : "")}"
            );
        }

        if (path is null && format == ReportFormat.Ioh)
        {
            throw new InputException("the format ioh is a folder of files. Name a new one with --output.");
        }
    }

    private static ReportFormat Named(string name) =>
        Array.IndexOf(Formats.Split('|'), name.ToLowerInvariant()) is var index and >= 0
            ? (ReportFormat)index
            : throw new InputException(
                $"unknown format {Words.Quote(name)}.{Words.DidYouMean(name, Formats.Split('|'))} The formats "
                    + $"are {Formats.Replace("|", ", ")}."
            );

    private static ReportFormat? Guessed(string? path) =>
        Path.GetExtension(path)?.ToLowerInvariant() switch
        {
            null or "" => null,
            ".txt" => ReportFormat.Text,
            ".md" or ".markdown" => ReportFormat.Markdown,
            ".tex" => ReportFormat.Latex,
            ".csv" => ReportFormat.Csv,
            ".json" => ReportFormat.Json,
            ".html" or ".htm" => ReportFormat.Html,
            var ending => throw new InputException(
                $"no format has the ending {Words.Quote(ending)}. End --output in "
                    + ".txt, .md, .tex, .csv, .json or .html, or add --format."
            ),
        };

    private static void WriteTo(string? path, string store, Action<StreamWriter> write)
    {
        if (path is null)
        {
            using StreamWriter output = Terminal.OpenOutput();
            write(output);
            return;
        }

        RefuseStore(path, store);
        OutputFile.Write(path, file =>
        {
            using var output = new StreamWriter(file, bufferSize: 1 << 14, leaveOpen: true);
            write(output);
        });
    }

    private static void RefuseStore(string path, string store)
    {
        try
        {
            if (!Directory.Exists(path) && IsPartOfAStore(path, store))
            {
                throw new InputException(
                    $"{path} belongs to a store, and a report never replaces one. Name another file."
                );
            }
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot write {path}: {exception.Message}", exception);
        }
    }

    // A database is known by its first bytes, whatever link leads to it; the files that SQLite keeps beside it, by
    // their names.
    private static bool IsPartOfAStore(string path, string store)
    {
        FileInfo file = Target(path);
        string database = Target(store).Name;
        return (
                file.Name.StartsWith(database, StringComparison.Ordinal)
                && file.Name[database.Length..] is "-wal" or "-shm" or "-lock" or "-journal"
            ) || StoreFile.IsDatabase(file);

        static FileInfo Target(string path) =>
            new FileInfo(path) is { LinkTarget: not null } link
                ? new(link.ResolveLinkTarget(returnFinalTarget: true)!.FullName)
                : new(path);
    }
}
