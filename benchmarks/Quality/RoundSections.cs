using IABC.Distributed;
using IABC.Distributed.Problems;

namespace Benchmarks.Quality;

/// <summary>Time to the answer when evaluations are costly, in simulated time.</summary>
internal static class RoundSections
{
    private const int Runs = 10;
    private const int MostRounds = 400;
    private const int Slots = 16;
    private const int Budget = 600;

    // A tally counts whole numbers.
    private const double Ticks = 100;

    private static readonly (string Name, Func<Random, double> Draw)[] Laws =
    [
        ("equal", _ => 1),
        ("Pareto of shape 1.5", random => Math.Pow(1 - random.NextDouble(), -1 / 1.5)),
        ("one in 50 takes 20", random => random.Next(50) == 0 ? 20 : 1),
        ("one in 50 takes 30", random => random.Next(50) == 0 ? 30 : 1),
    ];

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

    /// <summary>Evaluations with a long tail, by default and asynchronously.</summary>
    public static void Uneven(Bench bench)
    {
        foreach ((string name, Func<Random, double> draw) in Laws)
        {
            foreach (bool isAsynchronous in (bool[])[false, true])
            {
                string label = $"{name}{(isAsynchronous ? ", asynchronous" : "")}";
                var settings = new Settings { Parallel = Slots, Asynchronous = isAsynchronous };
                bench.Measure($"{label}, hundredths to success", Problems, Runs, (problem, seed) =>
                {
                    var random = new Random((int)seed);
                    return ToSuccess(problem, settings with { Seed = seed }, () => Ticks * draw(random));
                });
                double[] shares = bench.Map(Problems, 2, (problem, seed) =>
                {
                    var random = new Random((int)seed);
                    Settings limited = settings with { Seed = seed, Evaluations = Budget };
                    return new SimulatedCluster(problem, limited, () => draw(random))
                        .Run(run => isAsynchronous && run.HasBegunAll)
                        .BusyShare;
                });
                Console.WriteLine($"{label}, over a budget of {Budget}: {shares.Average():P0} busy");
                bench.Expect("at least 90% busy", !isAsynchronous || shares.Average() >= 0.9);
            }
        }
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
