namespace IABC.Distributed.Cli.Tests;

public sealed class DashboardTests : IDisposable
{
    private const string Options = "--plugin PLUGIN --algorithm iabc --json --dashboard";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task The_page_follows_a_cluster_by_itself_and_shows_a_killed_worker_as_lost()
    {
        string address = Sandbox.FreeAddress();
        string worker = $"worker --join {address} --plugin PLUGIN --threads 1";
        RunningProcess campaign = _box.Start(
            "campaign <script>alert(1)</script> gated --runs 4 --evaluations 1000 --threads 0 --listen "
                + $"{address} {Options}"
        );
        await using Browser browser = await OpenAsync(campaign);
        await browser.ShowsAsync("#verdict", "Waiting for a worker");

        RunningProcess doomed = _box.Start(worker, Gate(after: 1500));
        await doomed.SaysAsync("at the gate");
        await browser.ShowsAsync("#nodes td.good", "up");
        await browser.ShowsAsync("figure:has(.line) figcaption", "<script>alert(1)</script>");

        doomed.Kill();
        await browser.ShowsAsync("#nodes td.bad", "lost");

        _box.Start(worker);
        await browser.ShowsAsync("#verdict", "Finished in");
        await browser.ShowsAsync(".tiles", "8 of 8");
        Assert.Equal(8, (await campaign.EndAsync()).Json["runs"].AsArray().Count);
        Assert.Equal(0, await browser.Page.Locator("main script").CountAsync());
        Assert.Empty(browser.Complaints);
    }

    [SkippableFact]
    public async Task The_page_of_a_solve_shows_islands_and_migrants_and_SIGTERM_still_prints_the_best()
    {
        RunningProcess solve = _box.Start(
            $"solve {Options} gated --migration-interval 5 --evaluations 1e12 --threads 1"
        );
        await using Browser browser = await OpenAsync(solve);
        await browser.ShowsAsync("#migrants", "4 to 1");
        Assert.Equal(4, await browser.Page.Locator("#progress .line").CountAsync());

        solve.Signal("TERM");
        await browser.ShowsAsync("#verdict", "before the end");
        ProcessResult ended = await solve.EndAsync();
        Assert.Equal((130, "interrupted"), (ended.Exit, (string)ended.Json["stopped"]));
        Assert.Empty(browser.Complaints);
    }

    [SkippableFact]
    public async Task The_page_says_so_when_its_job_is_killed()
    {
        RunningProcess solve = _box.Start($"solve gated {Options}", Gate(after: 100));
        await using Browser browser = await OpenAsync(solve);
        Assert.False(await browser.Page.Locator("#offline").IsVisibleAsync());
        solve.Kill();
        await browser.ShowsAsync("#offline", "no longer answers");
    }

    [Fact]
    public async Task A_port_in_use_exits_with_2_before_a_store_is_made()
    {
        Uri taken = await AddressAsync(_box.Start($"solve gated {Options}", Gate(after: 100)));
        ProcessResult ended = await _box.RunAsync($"solve g06 --store a.db --dashboard {taken.Port}");
        Assert.Contains($"port {taken.Port}: it is in use", Assert.Single(ended.Error.TrimEnd().Split('\n')));
        Assert.Equal((2, false), (ended.Exit, File.Exists(_box.PathOf("a.db"))));
    }

    private static async Task<Uri> AddressAsync(RunningProcess job) =>
        new((await job.SaysAsync("the dashboard is at")).Split(' ')[^1]);

    private static async Task<Browser> OpenAsync(RunningProcess job) =>
        await Browser.OpenAsync(await AddressAsync(job));

    private (string, string)[] Gate(int after) => [("GATE_AFTER", $"{after}"), ("GATE_FILE", _box.PathOf("gate"))];
}
