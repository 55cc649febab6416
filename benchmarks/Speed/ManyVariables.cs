using System.Diagnostics;

namespace IABC.Distributed.Benchmarks;

/// <summary>The search's own time and memory where each of a program's many constraints feels every variable.</summary>
internal static class ManyVariables
{
    private const int EvaluationsForAVariable = 5;
    private const int Infeasible = 3;

    public static async Task MeasureAsync(Programs programs)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("iabc-");
        string model = Path.Combine(folder.FullName, "sizing.toml");
        foreach ((int size, string step) in ((int, string)[])[(50, ""), (200, ""), (200, ", step = 0.25")])
        {
            await File.WriteAllTextAsync(
                model,
                $$"""
                minimize = "y[{{size + 1}}]"
                variables.x = { size = {{size}}, min = 0.5, max = 10{{step}} }
                constraints.load = "y[k] <= 1 for k in 1..{{size}}"
                [program]
                outputs = {{size + 1}}
                command = ["awk", "-v", "OFMT=%.12g", '''{
                  for (k = 1; k <= NF; k++) {
                    s = 0
                    for (i = 1; i <= NF; i++) s += (k * i * (i + 7) + k * k) % 101 * (1 + 0.2 * $k / $i) / $i
                    print s / NF / 20
                    cost += $k * (1 + k % 7 / 7) * (1 + 0.02 * $(k % NF + 1))
                  }
                  print cost
                }''']
                """
            );

            // The paper's colony has next to no time of its own, so its run measures all the rest.
            int evaluations = EvaluationsForAVariable * size;
            string solve = $"solve {model} --evaluations {evaluations} --parallel 1 --threads 1 --quiet";
            (double rest, _) = await MeasureAsync(programs.Iabc, $"{solve} --algorithm iabc");
            (double whole, long bytes) = await MeasureAsync(programs.Iabc, solve);
            Console.WriteLine(
                $"{size} variables and constraints{step}: {1000 * (whole - rest) / evaluations:F1} ms an evaluation, "
                    + $"{bytes / 1e6:F0} MB"
            );
        }

        folder.Delete(recursive: true);
    }

    // A process's peak is gone once it has ended.
    private static async Task<(double Seconds, long Bytes)> MeasureAsync(string program, string words)
    {
        long start = Stopwatch.GetTimestamp();
        using Process process = Programs.Start(program, words);
        Task ended = process.StandardOutput.ReadToEndAsync();
        long peak = 0;
        while (await Task.WhenAny(ended, Task.Delay(100)) != ended)
        {
            process.Refresh();
            peak = process.HasExited ? peak : Math.Max(peak, process.PeakWorkingSet64);
        }

        await process.WaitForExitAsync();
        return process.ExitCode is 0 or Infeasible
            ? (Stopwatch.GetElapsedTime(start).TotalSeconds, peak)
            : throw new InvalidOperationException($"{program} {words} exited with {process.ExitCode}.");
    }
}
