using System.CommandLine;

namespace IABC.Distributed.Cli;

internal static class Program
{
    /// <summary>What the user is told of an exception: its cause, and no stack trace.</summary>
    public static string Describe(Exception exception) =>
        exception switch
        {
            not InputException when exception.GetBaseException() is OutOfMemoryException =>
                $"out of memory. {Words.MemoryAdvice}",
            InputException or OptimizationException or IOException => exception.Message,
            _ => $"{exception.GetType().Name}: {exception.Message}",
        };

    private static int Main(string[] args)
    {
        // Pyomo asks for this before every solve, so it loads nothing else.
        if (args is ["-v"] or ["--version"])
        {
            Console.Out.WriteLine("iabc " + Product.Version);
            return ExitCode.Done;
        }

        if (args is ["solve" or "engine", ..])
        {
            WarmUp.Start();
        }

        using ConsoleEncoding? encoding = OperatingSystem.IsWindows() ? new() : null;
        return RunAsync(args).GetAwaiter().GetResult();
    }

    private static async Task<int> RunAsync(string[] args)
    {
        try
        {
            return await (args.Contains(AmplCommand.Switch) ? AmplCommand.RunAsync(args) : DispatchAsync(args));
        }
        catch (Exception exception)
        {
            Terminal.Say(Describe(exception));
            return exception is InputException ? ExitCode.BadInput : ExitCode.Fault;
        }
    }

    private static Task<int> DispatchAsync(string[] args)
    {
        var root = new RootCommand("Constrained black-box optimization with islands of artificial bee colonies.")
        {
            SolveCommand.Create(),
            CampaignCommand.Create(),
            ExplainCommand.Create(),
            EvaluateCommand.Create(),
            ProblemsCommand.Create(),
            InitCommand.Create(),
            ReportCommand.Create(),
            WorkerCommand.Create(),
            CertificatesCommand.Create(),
            EngineCommand.Create(),
        };
        Examples.ShowInHelp(
            root.WithExamples(
                "solve g06",
                "campaign",
                "init && iabc solve model.toml",
                "solve --help",
                "model.nl -AMPL evaluations=50000"
            )
        );

        // No response files: a problem's name may start with @.
        ParseResult parsed = root.Parse(
            args.Length == 0 ? ["--help"] : JobOptions.WithDashboardPort(args),
            new() { ResponseFileTokenReplacer = null }
        );
        return parsed.Errors.Count > 0 || UsageError.StrayOption(parsed) is not null
            ? throw UsageError.Of(parsed)
            : parsed.InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    }
}
