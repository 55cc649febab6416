using System.Diagnostics;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Benchmarks;

/// <summary>
/// The search for costly evaluations, in real time: how busy it keeps a cluster, and what it costs itself.
/// </summary>
internal static class CostlyEvaluations
{
    public const int SlotsOfAWorker = 8;

    private const int Workers = 4;
    private const int Seeds = 10;

    /// <summary>g07, with evaluations that wait from 0.1 to 1 s, at random.</summary>
    public static Problem Uneven { get; } = Waiting(Suite.Problem("g07"));

    /// <summary>The runs leave the cores idle, so those on one slot share the wait.</summary>
    public static async Task SlotsAsync()
    {
        var toSuccess = new Settings
        {
            Target = Suite.Problem("g07").BestKnown + 1e-4,
            Evaluations = 200 * Uneven.Variables.Count,
        };
        int[] seeds = [.. Enumerable.Range(1, Seeds)];
        Result[] serial = await Task.WhenAll(
            seeds.Select(seed => Optimizer.SolveAsync(Uneven, toSuccess with { Seed = seed, Parallel = 1 }))
        );

        string address = Programs.FreeAddress();
        Process[] workers =
        [
            .. Enumerable.Range(0, Workers).Select(_ => Programs.Start(Programs.Self, $"slots {address}")),
        ];
        try
        {
            double one = serial.Average(run => run.Elapsed.TotalSeconds);
            int successes = serial.Count(run => run.Stopped == StopReason.Target);
            Console.WriteLine($"one slot: {successes} successes, {one:F1} s");
            foreach (bool isAsynchronous in (bool[])[false, true])
            {
                List<JobRecord> spread = [];
                foreach (int seed in seeds)
                {
                    Settings settings = toSuccess with { Seed = seed, Asynchronous = isAsynchronous };
                    spread.Add(await OnClusterAsync(address, settings));
                }

                double all = spread.Average(job => job.Runs[0].Seconds);
                Console.WriteLine(
                    $"{Workers * SlotsOfAWorker} slots{(isAsynchronous ? ", asynchronous" : "")}: "
                        + $"{spread.Count(job => job.Runs[0].Stopped == StopReason.Target)} successes, {all:F1} s: "
                        + $"{all / one:F3} of the time, {spread.Average(job => job.SlotUse.BusyShare):P0} busy"
                );
            }
        }
        finally
        {
            Array.ForEach(workers, worker => worker.Kill());
        }
    }

    /// <summary>
    /// A curved valley under ten constraints, from a program that answers at once. The time is all of iabc's.
    /// </summary>
    public static async Task OwnTimeAsync(Programs programs)
    {
        const int Variables = 30;
        const int Evaluations = 10_000;
        string[] outputs = [.. Enumerable.Range(1, Variables).Select(j => $"y{j}")];
        IEnumerable<string> terms = outputs.Zip(outputs.Skip(1), (a, b) => $"100*({b} - {a}^2)^2 + (1 - {a})^2");
        DirectoryInfo folder = Directory.CreateTempSubdirectory("iabc-");
        string model = Path.Combine(folder.FullName, "valley.toml");
        await File.WriteAllLinesAsync(
            model,
            [
                $"minimize = '{string.Join(" + ", terms)}'",
                "[variables]",
                .. outputs.Select(name => $"x{name} = [-2, 3]"),
                "[program]",
                "command = ['cat']",
                "protocol = 'lines'",
                $"outputs = ['{string.Join("', '", outputs)}']",
                "[constraints]",
                .. outputs.Chunk(3).Select(y => $"c{y[0]} = '{y[0]}^2 + {y[1]}^2 + {y[2]}^2 <= 2'"),
            ]
        );
        foreach (int slots in (int[])[1, 4, 64])
        {
            (double seconds, _) = await Programs.RunAsync(
                programs.Iabc,
                $"solve {model} --evaluations {Evaluations} --parallel {slots} --threads 1 --quiet"
            );
            Console.WriteLine(
                $"{Variables} variables, --parallel {slots}: {1000 * seconds / Evaluations:F2} ms an evaluation"
            );
        }

        folder.Delete(recursive: true);
    }

    private static Problem Waiting(Problem inner) =>
        Problem.FromAsync("uneven", inner.Variables, inner.Constraints, async (x, cancellation) =>
        {
            await Task.Delay(Random.Shared.Next(100, 1001), cancellation);
            return inner.OutcomeAt(x);
        });

    private static Task<JobRecord> OnClusterAsync(string address, Settings settings)
    {
        var catalog = new Catalog(new() { Listen = address, MinWorkers = Workers });
        var request = JobRequest.Solve(
            Uneven,
            settings with
            {
                Parallel = Workers * SlotsOfAWorker,
                Threads = 0,
            },
            catalog
        );
        return JobHost.RunAsync(request, null, null, default);
    }
}
