namespace IABC.Distributed.Cli.Tests;

/// <summary>No point is run twice, whoever asks for it.</summary>
public sealed class RepeatedPointTests : IDisposable
{
    private const string Grid = "{ min = -4, max = 5, integer = true }";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [InlineData("solve --evaluations 60 --parallel 16")]
    [InlineData("solve --evaluations 150 --algorithm iabc --islands 2 --threads 8")]
    [InlineData("campaign --evaluations 30 --runs 4 --algorithm iabc-plus,abc")]
    public async Task Islands_and_runs_share_the_points_of_a_grid(string job)
    {
        string model = Simulator.Model.Replace("[-1, 1]", Grid);
        var simulator = new Simulator(_box, "case $x in -4) echo nan nan; exit;; esac", model);
        job += " models/bowl.toml --json";
        ProcessResult ended = await _box.RunAsync(job);
        Assert.Equal(simulator.Paid.Distinct(), simulator.Paid);
        Assert.InRange(simulator.Paid.Length, 30, 100);
        Assert.Equal(ended.Bits, (await _box.RunAsync($"{job.Replace("--threads 8", "")} --threads 1")).Bits);
    }

    [SkippableFact]
    public async Task The_islands_of_a_raised_budget_spend_it_on_different_points()
    {
        _box.Write(
            "m.toml",
            """
            minimize = "sum(i * (x[i] - 1)^2 for i in 1..45) + f"
            variables.x = { min = -5, max = 5, size = 45 }
            program = { command = ["sh", "run.sh"], outputs = ["f"], protocol = "lines" }
            """
        );
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        _box.Write("run.sh", "while read -r point; do echo $point >> paid; echo 0; done");
        const string Job = "solve m.toml --parallel 64 --threads 1 --store job.db --evaluations";
        await _box.RunAsync($"{Job} 300");
        await _box.RunAsync($"{Job} 1300");
        string[] paid = File.ReadAllLines(_box.PathOf("paid"));
        Assert.Equal(paid.Distinct(), paid);
        Assert.InRange(paid.Length, 1_280, 1_300);
    }
}
