using System.Diagnostics;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Benchmarks;

/// <summary>How long the work of a killed worker waits until it is handed out again.</summary>
internal static class Recovery
{
    private const int Rounds = 5;

    public static async Task MeasureAsync(Programs programs)
    {
        var delays = new List<double>();
        for (int round = 0; round < Rounds; round++)
        {
            string address = Programs.FreeAddress();
            using Process worker = Programs.Start(programs.Iabc, $"worker --join {address} --threads 1 --quiet");
            using var stop = new CancellationTokenSource();
            long killedAt = 0;
            void Log(string line)
            {
                if (line.Contains(" joined ", StringComparison.Ordinal))
                {
                    _ = KillAsync(TimeSpan.FromSeconds(1 + 0.7 * delays.Count));
                }
                else if (line.Contains(" is lost", StringComparison.Ordinal))
                {
                    delays.Add(Stopwatch.GetElapsedTime(killedAt).TotalSeconds);
                    stop.Cancel();
                }
            }

            async Task KillAsync(TimeSpan after)
            {
                await Task.Delay(after);
                killedAt = Stopwatch.GetTimestamp();
                worker.Kill();
            }

            var endless = new Campaign(Suite.Problem("g07"))
            {
                Settings = new() { Threads = 1, Evaluations = Limits.Evaluations },
            };
            await Optimizer.RunCampaignAsync(
                endless,
                node: new() { Listen = address, Log = Log },
                cancellation: stop.Token
            );
        }

        Console.WriteLine($"from kill -9 until the work is queued again: {delays.Min():F1} to {delays.Max():F1} s");
    }
}
