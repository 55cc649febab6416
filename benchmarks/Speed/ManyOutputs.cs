namespace IABC.Distributed.Benchmarks;

/// <summary>The search's own time where a program has 30 variables and many outputs.</summary>
internal static class ManyOutputs
{
    private const int Evaluations = 300;

    public static async Task MeasureAsync(Programs programs)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("iabc-");
        string model = Path.Combine(folder.FullName, "fit.toml");
        foreach (string fold in (string[])["sum(y[k]^2", "max(abs(y[k])"])
        {
            foreach (int outputs in (int[])[100, 1_000, 4_000])
            {
                await File.WriteAllTextAsync(
                    model,
                    $$"""
                    minimize = "{{fold}} for k in 1..{{outputs}})"
                    variables.x = { size = 30, min = -1, max = 1 }
                    [program]
                    outputs = {{outputs}}
                    command = ["awk", "-v", "OFMT=%.12g", '''{
                      for (k = 1; k <= {{outputs}}; k++) {
                        s = 0
                        for (i = 1; i <= NF; i++) s += ((k * i * i) % 101 / 50 - 1) * ($i - i / 60)
                        print s + 0.3 * sin(s) + 0.05 * sin(k * k)
                      }
                    }''']
                    """
                );

                // The paper's colony has next to no time of its own, so its run measures all the rest.
                string solve = $"solve {model} --evaluations {Evaluations} --parallel 1 --threads 1 --quiet";
                (double rest, _) = await Programs.RunAsync(programs.Iabc, $"{solve} --algorithm iabc");
                (double whole, _) = await Programs.RunAsync(programs.Iabc, solve);
                Console.WriteLine(
                    $"{fold}...), {outputs} outputs: {1000 * (whole - rest) / Evaluations:F1} ms an evaluation"
                );
            }
        }

        folder.Delete(recursive: true);
    }
}
