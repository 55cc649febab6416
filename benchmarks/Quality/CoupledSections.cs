using System.Diagnostics;
using IABC.Distributed;
using IABC.Distributed.Colonies;

namespace Benchmarks.Quality;

/// <summary>The large coupled problems, with the default settings.</summary>
internal static class CoupledSections
{
    // SLSQP is stopped once it has taken this long, and more evaluations and more time than iabc-plus.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private static readonly Problem[] Continuous =
    [
        Coupled.Chain(50),
        Coupled.Chain(150),
        Coupled.Chain(500),
        Coupled.Transport(5, 20),
        Coupled.Transport(12, 25),
        Coupled.Transport(25, 40),
    ];

    private static readonly Problem[] Whole =
    [
        Coupled.Transport(12, 25, isWhole: true),
        Coupled.Knapsack(200),
        Coupled.Knapsack(1000),
    ];

    public static IEnumerable<Problem> All => Continuous.Concat(Whole);

    public static void Seeds(Bench bench)
    {
        bench.Expect("every run", bench.Measure("continuous", Continuous, 10, new Settings()).SolvedShare == 1);
        bench.Expect("every run", bench.Measure("whole", Whole, 10, new Settings()).SolvedShare == 1);
    }

    /// <summary>One run of each solver on each problem, one after another on one thread.</summary>
    public static void BesideSlsqp(Bench bench)
    {
        if (!Nlopt.IsInstalled)
        {
            Console.WriteLine("Left out: NLopt is not installed. Debian calls it libnlopt0.");
            return;
        }

        // The first runs of a process are mostly the compiler's work, which SLSQP had done ahead of time.
        Problem[] problems = bench.Chosen(Continuous);
        Array.ForEach(problems, problem => Ours(problem, bench.Seed + 1));
        (Attempt, TimeSpan)[] ours = [.. problems.Select(problem => Timed(() => Ours(problem, bench.Seed)))];
        long megabytes = Process.GetCurrentProcess().PeakWorkingSet64 >> 20;
        Console.WriteLine($"This process has needed {megabytes} MB so far");
        bench.Expect("under 1 GB", megabytes < 1000);
        foreach ((Problem problem, (Attempt own, TimeSpan ownTime)) in problems.Zip(ours))
        {
            (Attempt peer, TimeSpan peerTime) = Timed(() =>
                new Slsqp(problem).Solve(bench.Seed, own.Spent, ownTime > Patience ? ownTime : Patience)
            );
            Console.WriteLine(
                $"{problem.Name}: iabc-plus {Show(own, ownTime)}; SLSQP {Show(peer, peerTime)}; "
                    + $"{(double)own.Spent / peer.Spent:F3} times the evaluations, "
                    + $"{ownTime / peerTime:F3} times the time"
            );
            bench.Expect("no more of either", own.Solved && own.Spent <= peer.Spent && ownTime <= peerTime);
        }
    }

    private static Attempt Ours(Problem problem, long seed)
    {
        Result result = BareRun.Solve(problem, new() { Seed = seed, StopAtSuccess = true });
        return new(result.Evaluations, result.EvaluationsToSuccess is not null);
    }

    private static (Attempt, TimeSpan) Timed(Func<Attempt> work)
    {
        var clock = Stopwatch.StartNew();
        return (work(), clock.Elapsed);
    }

    private static string Show(Attempt attempt, TimeSpan time) =>
        $"{(attempt.Solved ? "solved in" : "unsolved after")} {attempt.Spent:N0} evaluations, {time.TotalSeconds:F3} s";
}
