using System.Diagnostics;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Benchmarks;

/// <summary>A simulator's stand-in: each evaluation waits, and uses no core.</summary>
internal sealed class SleepingProblem(int milliseconds)
    : Problem($"waiting-{milliseconds}", Suite.Problem("g09").Variables, Suite.Problem("g09").Constraints)
{
    public static readonly SleepingProblem Brief = new(20);

    /// <summary>So slow that two cores can do the searches of 32 nodes.</summary>
    public static readonly SleepingProblem Slow = new(500);

    private readonly Problem _inner = Suite.Problem("g09");

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        Thread.Sleep(milliseconds);
        return _inner.Evaluate(x, constraints);
    }
}

/// <summary>
/// More workers against fewer, on loopback. This process only coordinates; the clock starts when the last worker has
/// joined.
/// </summary>
internal static class Scaling
{
    public static async Task CoresAsync(Programs programs)
    {
        const string Alone = "campaign --threads 1 --quiet";
        var campaign = new Campaign(Suite.Paper) { Runs = 150 };
        Func<Task<double>> Workers(int count) =>
            () =>
                TimeAsync(campaign, false, count, address =>
                    Enumerable.Repeat((programs.Iabc, $"worker --join {address} --threads 1 --quiet"), count)
                );
        Func<Task<double>> Unconnected(int count) =>
            () =>
                Programs.TimeAsync(() =>
                    Task.WhenAll(Enumerable.Range(0, count).Select(_ => Programs.RunAsync(programs.Iabc, Alone)))
                );
        double[] seconds = await Programs.MediansAsync(1, Workers(1), Workers(2), Unconnected(1), Unconnected(2));
        Console.WriteLine(
            $"the paper's campaign with 150 runs: one worker {seconds[0]:F2} s, two {seconds[1]:F2} s: "
                + $"{seconds[0] / seconds[1]:F2} times as fast"
        );
        Console.WriteLine(
            $"this machine's ceiling, from two unconnected processes against one: {2 * seconds[2] / seconds[3]:F2}"
        );
    }

    public static async Task WaitingAsync()
    {
        var campaign = new Campaign(SleepingProblem.Brief)
        {
            Runs = 96,
            Settings = new() { Evaluations = 60 },
        };
        var solve = new Campaign(SleepingProblem.Brief)
        {
            Runs = 1,
            Settings = new() { Islands = 8, Evaluations = 4_000 },
        };
        Task<double> OnAsync(Campaign job, int processes, int nodesInEach) =>
            TimeAsync(job, job == solve, processes * nodesInEach, address =>
                Enumerable.Repeat((Programs.Self, $"host {address} {nodesInEach}"), processes)
            );

        // These leave the cores idle, so they can share the wait.
        double[] one = await Task.WhenAll(OnAsync(campaign, 1, 1), OnAsync(solve, 1, 1));
        double eight = await OnAsync(campaign, 8, 1);
        double islands = await OnAsync(solve, 8, 1);
        Console.WriteLine($"campaign: one worker {one[0]:F1} s, eight {eight:F2} s: {one[0] / eight:F2} times as fast");
        Console.WriteLine(
            $"one solve's 8 islands: one worker {one[1]:F1} s, eight {islands:F2} s: "
                + $"{one[1] / islands:F2} times as fast"
        );

        // Against the waits alone, as one node would take most of an hour.
        double many = await OnAsync(new(SleepingProblem.Slow) { Runs = 96, Settings = campaign.Settings }, 4, 8);
        Console.WriteLine($"32 nodes in 4 processes: {many:F2} s: {96 * 60 * 0.5 / many / 32:P1} efficiency");
    }

    /// <summary>Coordinates a job for workers that are started for it, and ended after it.</summary>
    public static async Task<double> TimeAsync(
        Campaign campaign,
        bool isSolve,
        int workers,
        Func<string, IEnumerable<(string Program, string Words)>> commands,
        Action? begun = null
    )
    {
        string address = Programs.FreeAddress();
        long start = 0;
        long end = 0;
        int joined = 0;
        void Log(string line)
        {
            if (line.Contains(" joined ", StringComparison.Ordinal) && ++joined == workers)
            {
                start = Stopwatch.GetTimestamp();
                begun?.Invoke();
            }
        }

        Process[] processes = [.. commands(address).Select(command => Programs.Start(command.Program, command.Words))];
        try
        {
            return await Programs.WithStoreAsync(async store =>
            {
                var catalog = new Catalog(
                    new()
                    {
                        Listen = address,
                        MinWorkers = workers,
                        Log = Log,
                    }
                );
                var request = JobRequest.Of(
                    campaign with
                    {
                        Settings = campaign.Settings with { Threads = 0, Store = store },
                    },
                    catalog,
                    isSolve
                );
                await JobHost.RunAsync(request, null, _ => end = Stopwatch.GetTimestamp(), default);
                return joined == workers
                    ? Stopwatch.GetElapsedTime(start, end).TotalSeconds
                    : throw new InvalidOperationException("A worker was lost and joined again.");
            });
        }
        finally
        {
            Array.ForEach(processes, process => process.Kill());
        }
    }
}
