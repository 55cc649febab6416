using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace IABC.Distributed.Benchmarks;

/// <summary>The programs that benchmarks/speed.sh built, and ways to run them.</summary>
internal sealed class Programs(string folder)
{
    public static string Self => Environment.ProcessPath!;

    public string Iabc => Path.Combine(folder, "iabc", "iabc");

    public string Empty => Path.Combine(folder, "empty", "Benchmarks.Empty");

    public string Peers => Path.Combine(folder, "peers");

    public static string FreeAddress()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return $"{listener.LocalEndpoint}";
    }

    public static Process Start(string program, string words) =>
        Process.Start(new ProcessStartInfo(program, words) { RedirectStandardOutput = true })!;

    public static async Task<(double Seconds, string Output)> RunAsync(string program, string words)
    {
        long start = Stopwatch.GetTimestamp();
        using Process process = Start(program, words);
        string output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? (Stopwatch.GetElapsedTime(start).TotalSeconds, output)
            : throw new InvalidOperationException($"{program} {words} exited with {process.ExitCode}.");
    }

    public static async Task<double> TimeAsync(Func<Task> work)
    {
        long start = Stopwatch.GetTimestamp();
        await work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    /// <summary>
    /// Takes the measures in turn, round after round, so that a slow spell of the machine hits them alike. Gives each
    /// one's median.
    /// </summary>
    public static async Task<double[]> MediansAsync(int rounds, params Func<Task<double>>[] measures)
    {
        List<double>[] samples = [.. measures.Select(_ => new List<double>())];
        for (int i = 0; i < rounds * measures.Length; i++)
        {
            samples[i % measures.Length].Add(await measures[i % measures.Length]());
        }

        return [.. samples.Select(values => values.Order().ElementAt(rounds / 2))];
    }

    /// <summary>Gives the work the name of a store in a folder that is removed afterwards.</summary>
    public static async Task<T> WithStoreAsync<T>(Func<string, Task<T>> work)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("iabc-speed");
        try
        {
            return await work(Path.Combine(scratch.FullName, "job.db"));
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }
}
