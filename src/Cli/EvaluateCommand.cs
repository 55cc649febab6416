using System.CommandLine;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Cli;

internal static class EvaluateCommand
{
    // Room for the most variables, at 17 digits each and generously spaced.
    private const int LongestLine = 64 * Limits.Variables;

    public static Command Create()
    {
        Argument<string> problemName = SolveCommand.ProblemArgument();
        var x = new Option<string>("--x")
        {
            Description = "The point. Without it, each line of standard input is one; a header may give the order",
            HelpName = "1,2.5",
        };
        Option<bool> json = Flag.Named("--json", "Print each point as a line of JSON");
        Option<string[]> plugins = MachineOptions.PluginOption();
        var atOnce = new Option<string>("--threads")
        {
            Description = "Points or cases to run at once; their lines keep their order [default: 1]",
            HelpName = "N",
        };
        Command command = new("evaluate", "Check points against a problem") { problemName, x, json, atOnce, plugins };
        var options = new SettingsOptions(
            command,
            SettingTable.EqualityTolerance,
            SettingTable.InequalityTolerance,
            SettingTable.OutputDigits
        );
        command.SetAction(
            async (parsed, _) =>
            {
                Problem problem = new Catalog(new() { Plugins = MachineOptions.Plugins(parsed, plugins) }).FindProblem(
                    parsed.GetRequiredValue(problemName)
                );
                using var processes = problem as IDisposable;
                var settings = RunSettings.For(problem, options.Read(parsed));
                int threads = ThreadsOf(parsed.GetValue(atOnce), problem);
                using var slots = new SemaphoreSlim(threads);
                var check = new PointCheck(problem, settings, parsed.GetValue(json), slots);
                using StreamWriter output = Terminal.OpenOutput();
                var reader = new PointReader(problem);
                IEnumerable<double[]> points = parsed.GetValue(x) is { } given
                    ? [reader.Parse("--x", given)]
                    : reader.Read(TextLines.Of(Console.OpenStandardInput(), LongestLine));
                try
                {
                    if (threads > 1)
                    {
                        using var interruption = new Interruption();
                        await CheckAtOnceAsync(check, points, threads, output, interruption.Token);
                    }
                    else
                    {
                        await CheckInTurnAsync(check, points, problem is AsyncProblem, output);
                    }
                }
                catch (OperationCanceledException)
                {
                    return ExitCode.Interrupted;
                }

                return ExitCode.Done;
            }
        );
        return command.WithExamples("evaluate g06 --x 14.095,0.84296", "evaluate tank.toml --json < points.txt");
    }

    private static int ThreadsOf(string? given, Problem problem)
    {
        int threads = given is null ? 1 : SettingsText.Small("threads", given);
        if (threads is < 1 or > Limits.Threads)
        {
            throw new InputException($"threads must be between 1 and {Words.Grouped(Limits.Threads)}, not {threads}.");
        }

        if (problem is ProgramProblem && OpenFiles.NoteOn(threads) is { } note)
        {
            Terminal.Say(note);
            return OpenFiles.MostPrograms;
        }

        return threads;
    }

    // The lines come in the points' order, each as soon as it can: a caller may wait for one before it sends the next.
    private static async Task CheckAtOnceAsync(
        PointCheck check,
        IEnumerable<double[]> points,
        int threads,
        TextWriter output,
        CancellationToken cancellation
    )
    {
        using var slots = new SemaphoreSlim(threads);
        Task written = Task.CompletedTask;
        using IEnumerator<double[]> next = points.GetEnumerator();
        try
        {
            while (!written.IsFaulted && await Task.Run(next.MoveNext).WaitAsync(cancellation))
            {
                await slots.WaitAsync(cancellation);
                written = CheckAfterAsync(written, next.Current);
            }
        }
        finally
        {
            await written;
        }

        async Task CheckAfterAsync(Task before, double[] point)
        {
            using StringWriter lines = new(),
                errors = new();
            try
            {
                await Task.Run(() => check.RunAsync(point, lines, errors, cancellation), CancellationToken.None);
            }
            finally
            {
                slots.Release();
                await before;
            }

            await Console.Error.WriteAsync(errors.ToString());
            await output.WriteAsync(lines.ToString());
            await output.FlushAsync(CancellationToken.None);
        }
    }

    private static async Task CheckInTurnAsync(
        PointCheck check,
        IEnumerable<double[]> points,
        bool isAwaited,
        TextWriter output
    )
    {
        foreach (double[] point in points)
        {
            using var interruption = isAwaited ? new Interruption() : null;
            await check.RunAsync(point, output, Console.Error, interruption?.Token ?? CancellationToken.None);
            await output.FlushAsync();
        }
    }
}
