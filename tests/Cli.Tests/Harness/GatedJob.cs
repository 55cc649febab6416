using System.Collections.Concurrent;

namespace IABC.Distributed.Cli.Tests;

/// <summary>
/// Jobs on the test plug-in's gated problem, and the check that one ended in the bits of an undisturbed local run.
/// </summary>
internal static class GatedJob
{
    public const int RunLength = 20_000;
    public const string Campaign = "campaign gated --plugin PLUGIN --runs 10 --evaluations 20000 --json";
    public const string Solve = "solve gated --plugin PLUGIN --evaluations 20003 --json";

    private static readonly ConcurrentDictionary<string, Lazy<Task<string>>> Undisturbed = new();

    /// <summary>
    /// The environment that stops a process after so many evaluations, until the gate of that name is opened.
    /// </summary>
    public static (string, string)[] Gate(this Sandbox box, long after, string name = "gate") =>
        [("GATE_AFTER", $"{after}"), ("GATE_FILE", box.PathOf(name))];

    public static void OpenGate(this Sandbox box, string name = "gate") => box.Write(name, "");

    public static Task AtGateAsync(this RunningProcess process) => process.SaysAsync("at the gate");

    public static async Task<ProcessResult> EndsAsLocalAsync(this RunningProcess process, string job)
    {
        ProcessResult ended = await process.EndAsync();
        Assert.True(ended.Exit == 0, $"Exit {ended.Exit}: {ended.Error}");
        Assert.Equal(await Undisturbed.GetOrAdd(job, _ => new(() => RunLocallyAsync(job))).Value, ended.Bits);
        return ended;
    }

    public static string[] Nodes(this ProcessResult ended) =>
        [.. ended.Json["runs"].AsArray().Select(run => (string)run["node"]).Distinct().Order()];

    public static Task StoredAsync(this Sandbox box, string store, Func<JobRecord, bool> enough) =>
        UntilAsync(() => enough(Coordinator.Store.Read(box.PathOf(store))));

    /// <summary>For what shows only in a file, which gives no sign when it is written.</summary>
    public static async Task UntilAsync(Func<bool> happened)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (!happened())
        {
            await Task.Delay(50, limit.Token);
        }
    }

    /// <summary>The programs of a killed iabc are ended a moment after it, and until then could still go on.</summary>
    public static Task EndedAsync(string[] processIds)
    {
        return UntilAsync(() => Array.TrueForAll(processIds, HasEnded));

        static bool HasEnded(string id)
        {
            try
            {
                return File.ReadAllText($"/proc/{id}/stat").Contains(") Z ");
            }
            catch (IOException)
            {
                return true;
            }
        }
    }

    private static async Task<string> RunLocallyAsync(string job)
    {
        using var box = new Sandbox();
        return (await box.RunAsync(job)).Bits;
    }
}
