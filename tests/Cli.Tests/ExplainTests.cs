using System.Text.Json.Nodes;

namespace IABC.Distributed.Cli.Tests;

public sealed class ExplainTests : IDisposable
{
    private const string Model = Simulator.Model + "\n[constraints]\n\"<b>least\" = \"a + b >= 0.7\"";
    private const string Solve = "solve models/bowl.toml --evaluations 24 --parallel 2 --json";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_pass_on_a_worker_that_is_killed_goes_on_and_gives_the_local_bits()
    {
        const string Wait = """
            if [ -e closed ] && [ "$n" -ge 28 ] && [ -z "$IABC_CHECK" ]; then
              echo $$ >> waiting; while [ -e closed ]; do sleep 0.05; done
            fi
            """;
        var simulator = new Simulator(_box, Wait, Model);
        simulator.Set("closed");
        string address = Sandbox.FreeAddress();
        string cluster = $"--listen {address} --threads 0";
        _box.Start($"worker --join {address} --threads 1 --allow-programs models");
        RunningProcess first = _box.Start($"{Solve} --explain --store a.db {cluster}");
        await simulator.WaitingAsync();
        first.Kill();
        simulator.Clear("closed");

        JsonNode json = (await _box.RunAsync($"explain a.db --json {cluster}")).Json;
        Assert.Equal(24 + (int)json["explanation"]["evaluations"], simulator.Paid.Length);
        Assert.Equal(0.4, (double)json["explanation"]["prices"]["<b>least"], 0.004);
        JsonNode local = (await _box.RunAsync($"{Solve} --explain")).Json;
        Assert.Equal(local["explanation"].ToJsonString(), json["explanation"].ToJsonString());
    }

    [SkippableFact]
    public async Task The_terminal_has_sentences_and_the_report_has_bars_prices_and_slices()
    {
        _ = new Simulator(_box, "", Model.Replace("x = [-1, 1]", "x = { min = -1, max = 1, spread = 0.01 }"));
        await _box.RunAsync($"{Solve} --store a.db");
        string text = (await _box.RunAsync("explain a.db")).Output.ReplaceLineEndings(" ").Replace("   ", " ");
        Assert.Contains(
            "Loosening \"<b>least\" lowers the objective by 0.4 for each unit, so 5% would gain about 0.014.",
            text
        );
        Assert.Matches("(49|50|51)% of the copies keep every constraint", text);

        await _box.RunAsync("report a.db -o a.html");
        await using Browser browser = await Browser.OpenAsync(new(_box.PathOf("a.html")));
        await browser.ShowsAsync("#prices td", "<b>least");
        await browser.ShowsAsync("#slices figcaption", "limited by <b>least");
        Assert.Equal(2, await browser.Page.Locator("#slices figure:has(rect.broken):has(circle.answer)").CountAsync());
        Assert.InRange((await browser.Page.Locator("#what-matters i").First.BoundingBoxAsync()).Width, 50, 600);
        Assert.Empty(browser.Complaints);
    }
}
