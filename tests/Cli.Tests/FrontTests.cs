using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.Playwright;

namespace IABC.Distributed.Cli.Tests;

public sealed class FrontTests : IDisposable
{
    private const string Hostile = "</textarea><script>alert(1)</script>";

    private const string Model = $$"""
        [objectives]
        "=mass" = { minimize = "x + y^2" }
        "{{Hostile}}" = { maximize = "sqrt(x) + y" }
        [variables]
        x = [0, 4]
        y = [0, 1]
        [constraints]
        short = "x + y <= 4"
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_terminal_JSON_and_CSV_show_the_same_front()
    {
        _box.Write("m.toml", Model);
        JsonNode json = (
            await _box.RunAsync("solve m.toml --evaluations 5000 --front-size 9 --json --store a.db")
        ).Json;
        JsonArray front = json["front"].AsArray();
        Assert.Equal(["minimize", "maximize"], json["objectives"].AsArray().Select(aim => (string)aim["sense"]));
        Assert.Equal(9, front.Count);
        Assert.Equal(1 + Math.Sqrt(3), (double)front[^1]["objectives"][Hostile], 1e-6);
        JsonNode compromise = Assert.Single(front, point => JsonNode.DeepEquals(point["x"], json["x"]));
        Assert.Equal((double)compromise["objectives"]["=mass"], (double)json["objective"]);

        string[] table = (await _box.RunAsync("report a.db --front")).Output.TrimEnd().Split('\n');
        Assert.StartsWith("objective.=mass,", table[0]);
        Assert.Equal(front.Select(point => (double)point["variables"]["x"]), table[1..].Select(row => Cell(row, 2)));
        Assert.Matches(@"least =mass +most <.* +compromise", (await _box.RunAsync("report a.db")).Output);
    }

    [SkippableFact]
    public async Task One_objective_and_several_start_from_each_others_evaluations_and_pay_for_none_again()
    {
        const string Solve = "solve models/bowl.toml --evaluations 24 --json";
        var simulator = new Simulator(_box);
        await _box.RunAsync($"{Solve} --store one.db");
        string[] lines = Simulator.Model.Split('\n');
        lines[0] = "objectives = { near = { minimize = '(a - 0.3)^2 + b^2' }, far = { maximize = 'a' } }";
        _box.Write("models/bowl.toml", string.Join('\n', lines));
        ProcessResult several = await _box.RunAsync($"{Solve} --store two.db --start-from one.db");
        Assert.Contains("24 known points", several.Error);
        Assert.Equal(0, (double)several.Json["front"][0]["objectives"]["near"], 1e-6);

        _box.Write("models/bowl.toml", Simulator.Model.Replace("0.3", "0.7"));
        ProcessResult one = await _box.RunAsync($"{Solve} --start-from two.db");
        Assert.Contains("48 known points", one.Error);
        Assert.Equal(72, simulator.Paid.Distinct().Count());
    }

    [Fact]
    public async Task A_worker_gives_the_bits_of_a_local_solve_and_campaign()
    {
        string address = Sandbox.FreeAddress();
        _box.Start($"worker --join {address}");
        const string Solve = "solve side-impact --evaluations 5000 --json";
        await _box.Start($"{Solve} --listen {address} --threads 0").EndsAsLocalAsync(Solve);

        const string Campaign = "campaign bnh --runs 3 --evaluations 5000 --json";
        ProcessResult ended = await _box.Start($"{Campaign} --listen {address} --threads 0").EndsAsLocalAsync(Campaign);
        JsonNode summary = ended.Json["summary"][0];
        Assert.InRange((double)summary["hypervolume_median"], 0.84, 0.85);
        Assert.InRange((double)summary["igd_plus_median"], 1e-4, 0.003);
    }

    [SkippableFact]
    public async Task On_the_report_a_click_shows_a_design_limits_narrow_the_front_and_names_stay_text()
    {
        _box.Write("m.toml", Model);
        JsonNode json = (
            await _box.RunAsync("solve m.toml --evaluations 5000 --front-size 9 --json --store a.db")
        ).Json;
        double[] masses = [.. json["front"].AsArray().Select(point => (double)point["objectives"]["=mass"])];
        await _box.RunAsync("report a.db --output report.html");
        await using Browser browser = await Browser.OpenAsync(new(_box.PathOf("report.html")));
        IPage page = browser.Page;
        async Task<double> ShownAsync() =>
            Cell(await page.Locator("#chosen tr:nth-child(2) td").Last.InnerTextAsync(), 0);
        Assert.Equal((double)json["objective"], await ShownAsync());
        Assert.Contains(Hostile, await page.Locator("#chosen").InnerTextAsync());

        await page.Locator("#front circle[data-design='2']").ClickAsync();
        Assert.Equal(masses[2], await ShownAsync());
        await page.Locator("#front .infeasible").Last.DispatchEventAsync("click");
        await browser.ShowsAsync("#chosen", "(broken)");

        await page.GetByLabel("=mass at most").FillAsync(FormattableString.Invariant($"{(masses[3] + masses[4]) / 2}"));
        await browser.ShowsAsync("#within", "4 of 9");
        await page.Locator("#previous").ClickAsync();
        Assert.Equal(masses[3], await ShownAsync());
        await page.GetByLabel("at least").FillAsync("1e-9");
        await browser.ShowsAsync("#within", "3 of 9");
        Assert.Equal(0, await page.Locator(".parallel").CountAsync());
        Assert.Empty(browser.Complaints);
    }

    [SkippableFact]
    public async Task The_live_page_has_parallel_coordinates_and_keeps_the_readers_limit_and_choice_as_it_redraws()
    {
        RunningProcess solve = _box.Start("solve side-impact --evaluations 1e12 --threads 1 --dashboard");
        await using Browser browser = await Browser.OpenAsync(
            new((await solve.SaysAsync("the dashboard is at")).Split(' ')[^1])
        );
        IPage page = browser.Page;
        await browser.ShowsAsync("#within", "100 of 100");
        Assert.Equal(100, await page.Locator(".parallel polyline[data-design]").CountAsync());
        await page.Locator("#next").ClickAsync();
        await page.GetByLabel("f1 at most").FillAsync("1");
        string chosen = await page.Locator("#chosen").InnerTextAsync();

        solve.Signal("TERM");
        await browser.ShowsAsync("#verdict", "before the end");
        Assert.Equal(chosen, await page.Locator("#chosen").InnerTextAsync());
        Assert.StartsWith("0 of 100", await page.Locator("#within").InnerTextAsync());
        Assert.Empty(browser.Complaints);
    }

    private static double Cell(string row, int column) =>
        double.Parse(row.Split(',')[column], CultureInfo.InvariantCulture);
}
