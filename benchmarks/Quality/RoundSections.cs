using IABC.Distributed;
using IABC.Distributed.Problems;

namespace Benchmarks.Quality;

/// <summary>Time to the answer when evaluations are costly, in simulated time.</summary>
internal static class RoundSections
{
    private const int Runs = 10;
    private const int MostRounds = 400;
    private const int Slots = 32;
    private const int EvaluationsForAVariable = 200;

    // g20 has no known feasible point, and g02 takes tens of thousands of evaluations.
    public static readonly Problem[] Problems = [.. Suite.Cec2006.Problems.Where(p => p.Name is not ("g02" or "g20"))];

    /// <summary>Every evaluation takes one round.</summary>
    public static void Rounds(Bench bench)
    {
        foreach ((int slots, int most) in ((int, int)[])[(1, 150), (4, 50), (16, 20)])
        {
            bench.Expect($"at most {most} rounds", InRounds(bench, slots, Migrants.BestAndInfeasible).Expected <= most);
        }

        Tally all = InRounds(bench, 64, Migrants.BestAndInfeasible);
        bench.Expect("at most 12 rounds", all.Expected <= 12);
        bench.Compare("against no migrants", all, InRounds(bench, 64, Migrants.None), 0.9);
        bench.Compare("against feasible migrants alone", all, InRounds(bench, 64, Migrants.Best));
    }

    /// <summary>An evaluation takes from 0.1 to 1 s, at random.</summary>
    public static void Uneven(Bench bench)
    {
        Tally InMilliseconds(int slots) =>
            bench.Measure($"{slots} slots, ms", Problems, Runs, (problem, seed) =>
                ToSuccess(problem, new() { Seed = seed, Parallel = slots }, Milliseconds(seed))
            );

        bench.Compare($"{Slots} slots against one", InMilliseconds(Slots), InMilliseconds(1));
        foreach (int multiple in (int[])[1, 5])
        {
            double[] shares = bench.Map(Problems, 1, (problem, seed) =>
            {
                var settings = new Settings
                {
                    Seed = seed,
                    Parallel = Slots,
                    Evaluations = multiple * EvaluationsForAVariable * problem.Variables.Count,
                };
                return new SimulatedCluster(problem, settings, Milliseconds(seed)).Run(_ => false).BusyShare;
            });
            Console.WriteLine(
                $"{Slots} slots, {multiple * EvaluationsForAVariable} evaluations a variable: {shares.Average():P0} "
                    + "busy"
            );
        }
    }

    private static Func<double> Milliseconds(long seed)
    {
        var random = new Random((int)seed);
        return () => 100 + 900 * random.NextDouble();
    }

    private static Tally InRounds(Bench bench, int slots, Migrants migrants) =>
        bench.Measure($"{slots} slots, migrants {migrants}, rounds", Problems, Runs, (problem, seed) => ToSuccess(
                problem,
                new()
                {
                    Seed = seed,
                    Parallel = slots,
                    Migrants = migrants,
                },
                () => 1
            ));

    private static Attempt ToSuccess(Problem problem, Settings settings, Func<double> duration)
    {
        var cluster = new SimulatedCluster(
            problem,
            settings with
            {
                Evaluations = MostRounds * settings.Parallel,
            },
            duration
        );
        cluster.Run(run => run.SuccessAt is not null);
        return new((long)cluster.Now, cluster.SuccessAt is not null);
    }
}
