namespace IABC.Distributed.Cli.Tests;

public sealed class AsynchronousTests : IDisposable
{
    private const string Solve = "solve models/bowl.toml --evaluations 90 --asynchronous --store job.db --json";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_killed_job_replays_its_order_and_neither_loses_nor_repeats_an_evaluation()
    {
        // All four slots wait once so many evaluations are paid for, and give up when that limit is gone.
        var simulator = new Simulator(
            _box,
            """
            limit=$(ls | grep limit-)
            if [ -n "$limit" ] && [ "$n" -ge "${limit#limit-}" ] && [ -z "$IABC_CHECK" ]; then
              echo $$ >> waiting; while [ -e "$limit" ]; do sleep 0.05; done; exit 1
            fi
            """
        );
        foreach (int limit in (int[])[15, 40, 70])
        {
            simulator.Set($"limit-{limit}");
            RunningProcess job = _box.Start($"{Solve} --threads 4");
            await simulator.WaitingAsync(4);
            job.Kill();
            await job.EndAsync();
            Array.ForEach([$"limit-{limit}", "waiting"], simulator.Clear);
        }

        ProcessResult ended = await _box.RunAsync($"{Solve} --threads 2");
        string[] paid = simulator.Paid;
        Assert.Equal((90, 90, 90), ((int)ended.Json["evaluations"], paid.Length, paid.Distinct().Count()));
        Assert.Equal(0, (double)ended.Json["objective"], 1e-9);
    }

    [SkippableFact]
    public async Task The_live_page_shows_a_slot_that_hangs_while_the_others_spend_the_budget()
    {
        var simulator = new Simulator(
            _box,
            "if [ \"$n\" -ge 8 ] && mkdir hangs; then while [ -e closed ]; do sleep 0.05; done; fi"
        );
        simulator.Set("closed");
        RunningProcess job = _box.Start($"{Solve} --threads 4 --dashboard");
        string address = (await job.SaysAsync("the dashboard is at")).Split(' ')[^1];
        await using Browser browser = await Browser.OpenAsync(new(address));
        await GatedJob.UntilAsync(() => simulator.Paid.Length == 89);
        await browser.ShowsAsync("#timeline .legend", "under way");
        simulator.Clear("closed");
        Assert.Equal(90, (int)(await job.EndAsync()).Json["evaluations"]);

        await _box.RunAsync("report job.db --output report.html");
        await browser.Page.GotoAsync(new Uri(_box.PathOf("report.html")).AbsoluteUri);
        string[] bars = (await browser.Page.Locator("#timeline .bars").GetAttributeAsync("d")).Split('M')[1..];
        Assert.InRange(bars.Length, 90, 95);
        Assert.Equal(4, bars.Select(bar => bar.Split(' ', 'h')[1]).Distinct().Count());
    }
}
