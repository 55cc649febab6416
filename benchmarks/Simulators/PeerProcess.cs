using System.Diagnostics;
using System.Globalization;
using IABC.Distributed;

namespace Benchmarks.Simulators;

/// <summary>
/// A peer that is a shell command. It prints a point on a line, and reads a line with the outputs, which is empty if
/// the evaluation failed. After a point that begins with "?" it reads 1 for each variable that is on there, else 0.
/// </summary>
internal static class PeerProcess
{
    // How sh reports SIGKILL, which is sent at the limit of processor time.
    private const int Killed = 137;

    public static bool Succeeds(string command)
    {
        using Process shell = Process.Start("sh", ["-c", $"{command} > /dev/null 2>&1"]);
        shell.WaitForExit();
        return shell.ExitCode == 0;
    }

    /// <summary>Runs it in a new folder with the given names and texts as files, within a processor time.</summary>
    /// <exception cref="InputException">It evaluated nothing.</exception>
    public static void Run(CountingWrapper wrapper, int seconds, string command, params (string, string)[] files)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("peer-");
        try
        {
            foreach ((string name, string text) in files)
            {
                File.WriteAllText(Path.Combine(folder.FullName, name), text);
            }

            using Process peer = Process.Start(
                new ProcessStartInfo("sh", ["-c", $"exec 2> log; ulimit -t {seconds}; {command}"])
                {
                    WorkingDirectory = folder.FullName,
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    Environment = { ["OMP_NUM_THREADS"] = "1" },
                }
            )!;
            while (!wrapper.IsOver && peer.StandardOutput.ReadLine() is { } line)
            {
                peer.StandardInput.WriteLine(Join(Answer(wrapper, line)));
            }

            if (wrapper.IsOver)
            {
                peer.Kill(entireProcessTree: true);
            }

            peer.WaitForExit();
            string log = File.ReadAllText(Path.Combine(folder.FullName, "log")).Trim();
            wrapper.Interruption = peer.ExitCode switch
            {
                _ when wrapper.Trace.Best is [] => throw new InputException($"{command} evaluated nothing: {log}"),
                _ when wrapper.IsOver || peer.ExitCode == 0 => null,
                Killed => $"cut off at {seconds} s",
                _ => $"failed with \"{log.Split('\n')[^1]}\"",
            };
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public static string Join(IEnumerable<double> values) => string.Join(' ', values.Select(Words.Exact));

    private static IEnumerable<double> Answer(CountingWrapper wrapper, string line)
    {
        string[] words = line.Split([' ', '?'], StringSplitOptions.RemoveEmptyEntries);
        double[] point = Array.ConvertAll(words, word => double.Parse(word, CultureInfo.InvariantCulture));
        return line.StartsWith('?')
            ? wrapper.Space.Decode(point).IsOff.Select(isOff => isOff ? 0.0 : 1)
            : wrapper.EvaluateForPeer(point) ?? [];
    }
}
