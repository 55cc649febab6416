using System.Globalization;

namespace IABC.Distributed.Cli.Tests;

/// <summary>Every command judges a default tolerance at the point.</summary>
public sealed class ToleranceTests : IDisposable
{
    // Minimize z in [-15, 0], with a and b in [-10, -6], a + b >= -16 and 10^a + 10^b <= 10^z.
    private const string Decades =
        "g3 1 1 0\n3 2 1 0 0\n2 1\n0 0\n3 3 3\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n"
        + "C0\no0\nv0\nv1\nC1\no1\no0\no5\nn10\nv0\no5\nn10\nv1\no5\nn10\nv2\nO0 0\nv2\n"
        + "r\n2 -16\n1 0\nb\n0 -10 -6\n0 -10 -6\n0 -15 0\n";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task An_inequality_of_an_nl_file_that_is_tiny_only_at_the_answer_is_met_there()
    {
        _box.Write("m.nl", Decades);
        await _box.RunAsync("m.nl -AMPL evaluations=6000 outlev=0");
        string[] lines = File.ReadAllLines(_box.PathOf("m.sol"));
        Assert.Equal(-7.699, double.Parse(lines[^2], CultureInfo.InvariantCulture), 1e-3);
        Assert.Equal("objno 0 0", lines[^1]);

        const string Check = "evaluate m.nl --json --x=-8,-8,-15";
        ProcessResult checkedPoint = await _box.RunAsync(Check);
        Assert.False((bool)checkedPoint.Json["feasible"]);
        Assert.Equal(2e-8, (double)checkedPoint.Json["constraints"][1]["value"], 1e-14);
        Assert.True((bool)(await _box.RunAsync($"{Check} --inequality-tolerance 1e-6")).Json["feasible"]);
    }

    [SkippableFact]
    public async Task An_equality_of_two_tiny_outputs_is_met_in_the_answer_its_extension_and_its_report()
    {
        Skip.If(Sandbox.Find("python3") is null, "The program needs python3.");
        _box.Write(
            "m.toml",
            """
            minimize = "x + y"
            variables = { x = [0.1, 5], y = [0.1, 4] }
            constraints.balance = "a == b"
            program = { command = ["python3", "-u", "tiny.py"], outputs = ["a", "b"], protocol = "lines" }
            """
        );
        _box.Write(
            "tiny.py",
            """
            import sys
            for line in sys.stdin:
                x, y = map(float, line.split())
                print(1e-9 * x * y, 2e-9 * x**0.5)
            """
        );
        const string Job = "solve m.toml --store s.db --json --evaluations";
        Assert.False((bool)(await _box.RunAsync($"{Job} 3")).Json["feasible"]);
        Assert.False((bool)(await _box.RunAsync($"{Job} 4")).Json["feasible"]);
        ProcessResult ended = await _box.RunAsync($"{Job} 200");
        Assert.True((bool)ended.Json["feasible"]);
        Assert.Equal(3, (double)ended.Json["objective"], 1e-3);

        string[] rows = (await _box.RunAsync("report s.db --format csv --per-evaluation")).Output.Split('\n');
        int feasible = Array.IndexOf(rows[0].Split(','), "feasible");
        Assert.Equal("false", rows[1].Split(',')[feasible]);
    }
}
