using Microsoft.Playwright;

namespace IABC.Distributed.Cli.Tests;

public sealed class ReportPageTests : IDisposable
{
    private const string HostileName = "<script>alert(1)</script>";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_campaigns_page_draws_its_plots_by_itself_in_light_and_dark_and_on_a_phone()
    {
        await using Browser browser = await ReportAsync("campaign g06 g08 --suite paper --algorithm iabc,abc --runs 3");
        IPage page = browser.Page;
        Assert.Contains(
            "iabc matches the paper on 2 of 2 problems",
            await page.Locator("main > :first-child").InnerTextAsync()
        );
        Assert.Equal(
            (4, 4, 2, 4),
            (
                await DrawnAsync(page, "#convergence .line"),
                await DrawnAsync(page, "#convergence .band"),
                await DrawnAsync(page, "#runs-solved .line"),
                await DrawnAsync(page, ".dots")
            )
        );

        await page.Locator("#convergence").GetByLabel("abc", new() { Exact = true }).UncheckAsync();
        Assert.Equal(2, await DrawnAsync(page, "#convergence .line"));

        const string Background = "getComputedStyle(document.body).backgroundColor";
        string light = await page.EvaluateAsync<string>(Background);
        await page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
        Assert.NotEqual(light, await page.EvaluateAsync<string>(Background));

        await page.SetViewportSizeAsync(360, 700);
        await page.GetByText("Error by evaluations").ClickAsync();
        Assert.Equal(360, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Empty(browser.Complaints);
    }

    [SkippableFact]
    public async Task A_solves_page_shows_each_island_and_its_migrants_and_a_hostile_name_stays_text()
    {
        await using Browser browser = await ReportAsync(
            $"solve {HostileName} --plugin PLUGIN --algorithm iabc --evaluations 8000 --migration-interval 5"
        );
        IPage page = browser.Page;
        Assert.StartsWith($"{HostileName}: feasible", await page.Locator("h1").InnerTextAsync());
        Assert.Contains("=1+1", await page.Locator("#variables").InnerTextAsync());
        Assert.Equal(
            (4, 4, 0),
            (
                await DrawnAsync(page, "#progress .line"),
                await page.Locator("#migrants tbody tr").CountAsync(),
                await page.Locator("script").CountAsync()
            )
        );
        Assert.Empty(browser.Complaints);
    }

    // The shapes that have a stroke or fill and take up room on the screen.
    private static Task<int> DrawnAsync(IPage page, string selector) =>
        page.Locator(selector)
            .EvaluateAllAsync<int>(
                """
                shapes => shapes.filter(shape => {
                  const box = shape.getBoundingClientRect(), style = getComputedStyle(shape);
                  return box.width + box.height > 0 && (style.stroke !== "none" || style.fill !== "none");
                }).length
                """
            );

    private async Task<Browser> ReportAsync(string job)
    {
        Assert.Equal(0, (await _box.RunAsync($"{job} --store a.db")).Exit);
        Assert.Equal(0, (await _box.RunAsync("report a.db --output report.html")).Exit);
        return await Browser.OpenAsync(new(_box.PathOf("report.html")));
    }
}
