using IABC.Distributed.Problems;

namespace IABC.Distributed.Benchmarks;

/// <summary>
/// How many finished runs one coordinator takes in and stores, when the runs themselves cost next to nothing.
/// </summary>
internal static class CoordinatorThroughput
{
    public static async Task MeasureAsync(Programs programs)
    {
        var campaign = new Campaign(Suite.Problem("g07"))
        {
            Runs = 200_000,
            Settings = new()
            {
                Algorithm = "abc",
                Islands = 1,
                Evaluations = 200,
            },
        };
        TimeSpan before = default;
        double seconds = await Scaling.TimeAsync(
            campaign,
            false,
            2,
            address => Enumerable.Repeat((programs.Iabc, $"worker --join {address} --threads 1 --quiet"), 2),
            () => before = Environment.CpuUsage.TotalTime
        );
        double processorSeconds = (Environment.CpuUsage.TotalTime - before).TotalSeconds;
        Console.WriteLine($"{campaign.Runs / seconds:N0} runs a second from two workers that share its cores");
        Console.WriteLine(
            $"the coordinator spends {1e6 * processorSeconds / campaign.Runs:F0} µs of processor time on a run"
        );
    }
}
