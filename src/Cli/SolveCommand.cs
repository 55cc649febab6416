using System.CommandLine;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Reports;

namespace IABC.Distributed.Cli;

internal static class SolveCommand
{
    public static Argument<string> ProblemArgument() =>
        new("PROBLEM") { Description = "A built-in or plug-in problem, a .toml model or an .nl file" };

    public static Command Create()
    {
        Argument<string> problem = ProblemArgument();
        var command = new Command("solve", "Search for the best feasible point of one problem") { problem };
        var options = new JobOptions(command);
        command.SetAction(
            async (parsed, _) =>
            {
                Catalog catalog = options.Catalog(parsed);
                var request = JobRequest.Solve(
                    catalog.FindProblem(parsed.GetRequiredValue(problem)),
                    options.Settings(parsed),
                    catalog
                );
                JobRecord record;
                try
                {
                    record = await options.RunAsync(parsed, request);
                }
                catch (OptimizationException exception) when (exception.Best is { Record.Score.IsFailed: false } best)
                {
                    Print(best, options.Json(parsed));
                    throw;
                }

                var result = Result.OfSolve(record);
                Print(result, options.Json(parsed));
                if (result.Stopped == StopReason.Interrupted || (request.Explains && result.Explanation is null))
                {
                    return ExitCode.Interrupted;
                }

                return result.Feasible ? ExitCode.Done : ExitCode.NotFeasible;
            }
        );
        return command.WithExamples(
            "solve pressure-vessel",
            "solve tank.toml --evaluations 50000 --json",
            "solve simulator.toml --store run.db --parallel 8 --explain",
            "solve model.nl --islands 16 --listen 0.0.0.0:4053 --tls certs"
        );
    }

    private static void Print(Result result, bool json)
    {
        using StreamWriter output = Terminal.OpenOutput();
        if (json)
        {
            Answer.WriteJson(result, output);
        }
        else
        {
            Answer.WriteText(result, output);
        }
    }
}
