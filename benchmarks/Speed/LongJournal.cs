using System.Diagnostics;
using IABC.Distributed.Coordinator;

namespace IABC.Distributed.Benchmarks;

/// <summary>
/// How the time to use a store grows with its journal. The program answers at once, and has 10 outputs.
/// </summary>
internal static class LongJournal
{
    private const int Variables = 10;

    public static async Task MeasureAsync(Programs programs)
    {
        (string Name, double Seconds)[] small = await Programs.WithStoreAsync(store =>
            MeasureAsync(programs, store, 10_000)
        );
        (string Name, double Seconds)[] large = await Programs.WithStoreAsync(store =>
            MeasureAsync(programs, store, 100_000)
        );
        foreach (((string name, double few), (_, double many)) in small.Zip(large))
        {
            Console.WriteLine(
                $"{name}: {few:F2} s with 10,000 evaluations, {many:F2} s with 100,000: {many / few:F1} times"
            );
        }
    }

    private static async Task<(string, double)[]> MeasureAsync(Programs programs, string store, int count)
    {
        string model = Path.ChangeExtension(store, "toml");
        string[] outputs = [.. Enumerable.Range(1, Variables).Select(j => $"y{j}")];
        await File.WriteAllLinesAsync(
            model,
            [
                $"minimize = '{string.Join(" + ", outputs.Select(y => $"{y}^2 - 10*cos(6*{y})"))}'",
                "[variables]",
                .. outputs.Select(name => $"x{name} = [-4, 5]"),
                "[program]",
                "command = ['cat']",
                "protocol = 'lines'",
                $"outputs = ['{string.Join("', '", outputs)}']",
            ]
        );

        // The job is killed shortly before its end, so that resuming is nearly all that is left to do.
        string solve = $"solve {model} --quiet --parallel 16 --evaluations";
        int budget = count + 200;
        using (Process first = Programs.Start(programs.Iabc, $"{solve} {budget} --store {store}"))
        {
            while (!first.HasExited && Journalled(store) < count)
            {
                await Task.Delay(10);
            }

            first.Kill();
            await first.WaitForExitAsync();
        }

        async Task<(string, double)> TimeAsync(string name, string words) =>
            (name, (await Programs.RunAsync(programs.Iabc, words)).Seconds);
        return Store.Read(store).Runs is [{ Stopped: StopReason.Interrupted }]
            ?
            [
                await TimeAsync("resuming after kill -9", $"{solve} {budget} --store {store}"),
                await TimeAsync("a larger budget", $"{solve} {budget + 100} --store {store}"),
                await TimeAsync("the export", $"report {store} --per-evaluation --output {store}.csv"),
                await TimeAsync("starting from the store", $"{solve} 100 --store {store}2 --start-from {store}"),
                await TimeAsync("starting from the export", $"{solve} 100 --store {store}3 --start-from {store}.csv"),
            ]
            : throw new InvalidOperationException("The job ended before it could be killed.");
    }

    private static long Journalled(string store) =>
        (
            File.Exists(store)
                ? StoreFile.Read(store, database => database.Scalar("SELECT max(rowid) FROM journal")!)
                : null
        ) as long?
        ?? 0;
}
