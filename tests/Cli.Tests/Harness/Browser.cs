using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace IABC.Distributed.Cli.Tests;

/// <summary>One page in the Chromium on the PATH, with a record of all that it should not do.</summary>
public sealed class Browser : IAsyncDisposable
{
    private readonly IPlaywright _playwright;
    private readonly IBrowser _chromium;
    private readonly ConcurrentQueue<string> _complaints = new();

    private Browser(IPlaywright playwright, IBrowser chromium, IPage page)
    {
        _playwright = playwright;
        _chromium = chromium;
        Page = page;
    }

    public IPage Page { get; }

    /// <summary>
    /// Console errors, exceptions, dialogs, and requests for anything outside the page's own address.
    /// </summary>
    public IEnumerable<string> Complaints => _complaints;

    /// <summary>Skips the test where there is no Chromium.</summary>
    public static async Task<Browser> OpenAsync(Uri address)
    {
        string program = Sandbox.Find("chromium") ?? Sandbox.Find("google-chrome");
        Skip.If(program is null, "Chromium is not on the PATH.");
        IPlaywright playwright = await Playwright.CreateAsync();
        IBrowser chromium = await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = program, Args = ["--disable-gpu", "--disable-quic"] }
        );
        var browser = new Browser(playwright, chromium, await chromium.NewPageAsync());
        browser.Page.SetDefaultTimeout(120_000);
        browser.Page.Console += (_, message) => browser.Complain(message.Type is "error" or "warning", message.Text);
        browser.Page.PageError += (_, error) => browser.Complain(true, error);
        browser.Page.Dialog += (_, dialog) => browser.Complain(true, $"a dialog: {dialog.Message}");
        browser.Page.Request += (_, request) =>
            browser.Complain(
                !new Uri(request.Url).AbsoluteUri.StartsWith(address.AbsoluteUri, StringComparison.Ordinal),
                request.Url
            );
        await browser.Page.GotoAsync(address.AbsoluteUri);
        return browser;
    }

    /// <summary>Waits until some element that the selector finds holds the text.</summary>
    public Task ShowsAsync(string selector, string text) =>
        Page.Locator(selector, new() { HasText = text }).First.WaitForAsync();

    public async ValueTask DisposeAsync()
    {
        await _chromium.DisposeAsync();
        _playwright.Dispose();
    }

    private void Complain(bool wrong, string what)
    {
        if (wrong)
        {
            _complaints.Enqueue(what);
        }
    }
}
