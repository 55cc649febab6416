using System.Diagnostics;
using IABC.Distributed.Colonies;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Benchmarks;

/// <summary>What the machinery around the colonies costs.</summary>
internal static class Overhead
{
    private static readonly TimeSpan MemoryPollInterval = TimeSpan.FromMilliseconds(10);

    public static async Task ActorsAsync()
    {
        var request = JobRequest.Of(new(Suite.Paper) { Settings = new() { Threads = 1 } }, new(null));
        await using var workload = new Workload(request.Job, request.Entries, 1);
        double[] seconds = await Programs.MediansAsync(
            5,
            () =>
                Programs.TimeAsync(() =>
                    Task.Run(() =>
                    {
                        for (int run = 0; run < request.Job.Count; run++)
                        {
                            BareRun.Solve(workload.PlanOf(run), request.Entries[run / request.Job.Runs]!.Value.Problem);
                        }
                    })
                ),
            () =>
                Programs.WithStoreAsync(store =>
                    Programs.TimeAsync(() => JobHost.RunAsync(request with { Store = store }, null, null, default))
                )
        );
        Console.WriteLine(
            $"the paper's campaign: bare loop {seconds[0]:F2} s, actors and store {seconds[1]:F2} s: "
                + $"{100 * (seconds[1] / seconds[0] - 1):+0.0;-0.0}%"
        );
    }

    public static async Task StartUpAsync(Programs programs)
    {
        Func<Task<double>> Timed(string program, string words) =>
            async () => (await Programs.RunAsync(program, words)).Seconds;
        double[] seconds = await Programs.MediansAsync(
            21,
            Timed(programs.Empty, ""),
            Timed(programs.Iabc, "-v"),
            Timed(programs.Iabc, "solve g06")
        );
        Console.WriteLine($"an empty program {1000 * seconds[0]:F0} ms");
        Console.WriteLine($"iabc -v {1000 * seconds[1]:F0} ms: {seconds[1] / seconds[0]:F2} times");
        Console.WriteLine($"iabc solve g06 {1000 * seconds[2]:F0} ms: {seconds[2] / seconds[0]:F2} times");
    }

    public static async Task ManyRunsAsync(Programs programs)
    {
        const string Short = "g07 --suite paper --evaluations 2000 --runs";
        var times = new List<double>();
        foreach (string campaign in (string[])["--suite paper", $"{Short} 10000", $"{Short} 100000"])
        {
            (double seconds, long peak) = await Programs.WithStoreAsync(store =>
                WatchAsync(programs.Iabc, $"campaign {campaign} --quiet --store \"{store}\"")
            );
            Console.WriteLine($"campaign {campaign}: {seconds:F2} s, peak {peak >> 20} MB");
            times.Add(seconds);
        }

        Console.WriteLine($"ten times the runs: {times[2] / times[1]:F2} times the time");
    }

    public static async Task ReportsAsync(Programs programs)
    {
        var times = new List<double>();
        foreach (int runs in (int[])[30, 300])
        {
            (double seconds, string page) = await Programs.WithStoreAsync(async store =>
            {
                await Programs.RunAsync(
                    programs.Iabc,
                    $"campaign --algorithm iabc,abc,mabc,m-abc,sf-abc --runs {runs} --evaluations 24000 "
                        + $"--quiet --store \"{store}\""
                );
                return await Programs.RunAsync(programs.Iabc, $"report \"{store}\" --format html");
            });
            Console.WriteLine($"the HTML report of {105 * runs:N0} runs: {seconds:F2} s, {page.Length >> 10} KB");
            times.Add(seconds);
        }

        Console.WriteLine($"ten times the runs: {times[1] / times[0]:F2} times the time");
    }

    // The kernel keeps the high-water mark, but only while the process lives.
    private static async Task<(double Seconds, long PeakBytes)> WatchAsync(string program, string words)
    {
        long start = Stopwatch.GetTimestamp();
        long peak = 0;
        using Process process = Programs.Start(program, words);
        Task output = process.StandardOutput.ReadToEndAsync();
        while (await Task.WhenAny(output, Task.Delay(MemoryPollInterval)) != output)
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                break;
            }
        }

        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? (Stopwatch.GetElapsedTime(start).TotalSeconds, peak)
            : throw new InvalidOperationException($"{words} exited with {process.ExitCode}.");
    }
}
