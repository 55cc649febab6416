using IABC.Distributed;
using IABC.Distributed.Colonies;

namespace Benchmarks.Quality;

/// <summary>Small costly models with a program each, at their own budgets and with default settings.</summary>
internal static class InputSection
{
    private const int ManySlots = 16;

    // For models of more variables than the second.
    private const int MostSlots = 64;
    private const int FewVariables = 50;

    public static void Run(Bench bench)
    {
        int runs = bench.Runs(10);
        Console.WriteLine("model           best      median     right  failed  evaluations  rounds");
        foreach (ListedModel model in bench.Chosen(bench.Inputs))
        {
            long budget = model.Defaults.Evaluations!.Value;
            int slots = model.Variables.Count > FewVariables ? MostSlots : ManySlots;
            Result[] results = bench.Map([model], runs, (problem, seed) =>
                BareRun.Solve(problem, new() { Seed = seed, Parallel = 1 })
            );
            double[] rounds = bench.Map([model], runs, (problem, seed) => new SimulatedCluster(
                    problem,
                    new()
                    {
                        Seed = seed,
                        Parallel = slots,
                        Evaluations = slots * budget / 4,
                    },
                    () => 1
                ).Run(run => run.SuccessAt is not null).SuccessAt ?? double.PositiveInfinity);
            double needed = Median(results.Select(result => result.EvaluationsToSuccess ?? double.PositiveInfinity));
            double median = Median(results.Select(run => run.Feasible ? run.Objective : double.PositiveInfinity));
            long failed = results.Sum(result => result.FailedEvaluations);
            Console.WriteLine(
                $"{model.Name,-15} {model.BestKnown,-9:G7} "
                    + $"{median,-10:G7} "
                    + $"{results.Count(result => result.EvaluationsToSuccess is not null),2}/{runs} {failed,7} "
                    + $"{needed,5} of {budget,-4} {Median(rounds),5} of {slots} slots"
            );
            bench.Expect("the best value within the budget", needed <= budget && Median(rounds) <= budget / 4);
            bench.Expect("no failed run", failed == 0 || model.Text("may_fail") == "yes");
        }
    }

    private static double Median(IEnumerable<double> values) =>
        values.Order().ToArray() is var all ? (all[(all.Length - 1) / 2] + all[all.Length / 2]) / 2 : 0;
}
