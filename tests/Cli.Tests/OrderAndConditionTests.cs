using System.Text.Json.Nodes;

namespace IABC.Distributed.Cli.Tests;

/// <summary>Permutations and conditional variables in the commands, the store and the files to start from.</summary>
public sealed class OrderAndConditionTests : IDisposable
{
    private const string Header = "order[1],order[2],order[3],kind,fan\n";

    private readonly Sandbox _box = new();

    public OrderAndConditionTests() =>
        _box.Write(
            "m.toml",
            """
            minimize = "100*order[1] + 10*order[2] + (kind == 'air') + fan"
            [variables]
            order = { permutation = 3 }
            kind = { choices = ["air", "water"] }
            fan = { min = 2, max = 5, when = "kind == 'air'" }
            """
        );

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_answer_and_a_report_from_its_store_say_what_is_switched_off()
    {
        JsonNode answer = (await _box.RunAsync("solve m.toml --evaluations 3000 --store s.db --json")).Json;
        Assert.Equal(("[1,2,3,2,2]", """["fan"]"""), (answer["x"].ToJsonString(), answer["off"].ToJsonString()));
        string report = (await _box.RunAsync("report s.db")).Output;
        Assert.Matches("fan .* switched off", report);
        Assert.DoesNotContain("bound", report);
    }

    [Fact]
    public async Task Evaluate_switches_variables_off_and_knows_what_is_no_permutation()
    {
        ProcessResult off = await _box.RunAsync("evaluate m.toml --x 2,1,3,water,4 --json");
        Assert.Equal(212, (double)off.Json["objective"]);
        Assert.Contains("taken as fan = 2", off.Error);
        JsonNode twice = (await _box.RunAsync("evaluate m.toml --x 2,2,3,air,4 --json")).Json;
        Assert.False((bool)twice["feasible"]);
        Assert.Contains("order is no permutation of 1 to 3", (string)twice["outside"][0]);
    }

    [Fact]
    public async Task Twins_to_start_from_are_one_point_and_a_false_permutation_is_refused()
    {
        _box.Write("twins.csv", Header + "3,1,2,water,4\n3,1,2,water,5\n");
        ProcessResult twins = await _box.RunAsync("solve m.toml --evaluations 1 --start-from twins.csv --json");
        Assert.Contains("and 1 to try", twins.Error);
        Assert.Equal("[3,1,2,2,2]", twins.Json["x"].ToJsonString());
        _box.Write("bad.csv", Header + "3,1,1,air,4\n");
        ProcessResult bad = await _box.RunAsync("solve m.toml --start-from bad.csv");
        Assert.Equal(2, bad.Exit);
        Assert.Contains("bad.csv:2: order is no permutation", bad.Error);
    }
}
