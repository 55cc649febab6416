using IABC.Distributed.Problems;
using IABC.Distributed.Reports;

namespace IABC.Distributed.Cli;

/// <summary>
/// "iabc STUB -AMPL key=value...": solves STUB.nl and writes STUB.sol, as AMPL, Pyomo and JuMP expect of a solver.
/// </summary>
internal static class AmplCommand
{
    public const string Switch = "-AMPL";

    public static async Task<int> RunAsync(string[] args)
    {
        string[] words = [.. args.Where(word => word != Switch)];
        string stub = words.FirstOrDefault()
            ?? throw new InputException($"{Switch} needs a model, as in \"iabc model.nl {Switch} evaluations=50000\".");
        string model =
            stub.EndsWith(".nl", StringComparison.OrdinalIgnoreCase) && !File.Exists(stub + ".nl")
                ? stub
                : stub + ".nl";
        NlFile file = NlFile.Read(model);
        using var solution = new SolutionFile(Path.ChangeExtension(model, "sol"));
        AmplOptions options = AmplOptions.Read(
            Environment.GetEnvironmentVariable(AmplOptions.EnvironmentVariable),
            words[1..]
        );
        Problem problem;
        try
        {
            problem = file.ToProblem(options.TakesAllObjectives);
        }
        catch (InputException e) when (e.ProvesInfeasible)
        {
            string verdict = $"iabc {Product.Version}: infeasible: {e.Message}";
            solution.Write(SolFile.Text(file.ReadHeader(), verdict, [], SolveResult.Infeasible));
            await (options.IsQuiet ? TextWriter.Null : Console.Out).WriteLineAsync(verdict);
            return ExitCode.Done;
        }

        using var interruption = new Interruption();
        Result result = await Optimizer.SolveAsync(problem, options.Settings, cancellation: interruption.Token);
        (SolveResult code, string status) = StatusOf(result);
        string message = string.Join(
            '\n',
            [$"iabc {Product.Version}: {status}; {Words.Count(result.Evaluations, "evaluation")}", .. result.Notes]
        );
        solution.Write(SolFile.Text(file.ReadHeader(), message, code == SolveResult.Failure ? [] : result.X, code));
        if (!options.IsQuiet)
        {
            using StreamWriter output = Terminal.OpenOutput();
            Answer.WriteText(result, output);
        }

        return ExitCode.Done;
    }

    private static (SolveResult, string) StatusOf(Result result) =>
        result switch
        {
            _ when Caveats.Unbounded(result) is not null => (SolveResult.Unbounded, "the problem seems unbounded"),
            { Feasible: true, Stopped: StopReason.Exhausted } => (
                SolveResult.Solved,
                $"optimal, as every point was tried; objective {Words.Exact(result.Objective)}"
            ),
            { Record.HasConverged: true, Stopped: not StopReason.Interrupted } => (
                SolveResult.Solved,
                $"locally optimal; objective {Words.Exact(result.Objective)}"
            ),
            { Feasible: true } => (
                SolveResult.Feasible,
                $"{(result.Stopped == StopReason.Interrupted ? "interrupted at a " : "")}feasible point, not "
                    + $"proven optimal; objective {Words.Exact(result.Objective)}"
            ),
            { Stopped: StopReason.Interrupted } => (
                SolveResult.Interrupted,
                "interrupted before a feasible point was found"
            ),
            { Objective: double.NaN } => (SolveResult.Failure, "every evaluation failed with NaN or an infinity"),
            _ => (
                SolveResult.Infeasible,
                $"no feasible point found, though there may be one; least violation {Words.Exact(result.Violation)}"
            ),
        };
}
