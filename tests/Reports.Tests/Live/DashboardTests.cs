using System.Net;
using System.Net.NetworkInformation;
using System.Net.ServerSentEvents;
using IABC.Distributed.Problems;
using static IABC.Distributed.Reports.Tests.Records;

namespace IABC.Distributed.Reports.Tests;

public sealed class DashboardTests : IAsyncLifetime, IDisposable
{
    private static readonly JobRecord Record = Campaign(
        [Suite.Problem("g08"), Suite.Problem("g24")],
        ["iabc"],
        runs: 2
    );

    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false });
    private Dashboard _dashboard;

    public async Task InitializeAsync() =>
        _client.BaseAddress = (_dashboard = await Dashboard.StartAsync(Record.Job, 0)).Address;

    public Task DisposeAsync() => _dashboard.DisposeAsync().AsTask();

    public void Dispose() => _client.Dispose();

    [Fact]
    public void It_listens_on_loopback_only() =>
        Assert.Equal(
            IPAddress.Loopback,
            Assert
                .Single(IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners(), listener =>
                    listener.Port == _dashboard.Address.Port
                )
                .Address
        );

    [Theory]
    [InlineData("GET", "/", "localhost:9", HttpStatusCode.OK)]
    [InlineData("GET", "/", "other.example", HttpStatusCode.Forbidden)]
    [InlineData("GET", "/events", "localhost.other.example", HttpStatusCode.Forbidden)]
    [InlineData("POST", "/", "localhost", HttpStatusCode.MethodNotAllowed)]
    [InlineData("GET", "/iabc.dll", "localhost", HttpStatusCode.NotFound)]
    public async Task It_answers_only_reads_of_its_page_under_a_local_name(
        string method,
        string path,
        string host,
        HttpStatusCode expected
    )
    {
        using var request = new HttpRequestMessage(new(method), path) { Headers = { Host = host } };
        using HttpResponseMessage response = await _client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        Assert.Equal(expected, response.StatusCode);
    }

    [Fact]
    public async Task A_port_in_use_is_bad_input()
    {
        InputException refusal = await Assert.ThrowsAsync<InputException>(() =>
            Dashboard.StartAsync(Record.Job, _dashboard.Address.Port)
        );
        Assert.Contains($"port {_dashboard.Address.Port}: it is in use", refusal.Message);
    }

    [Fact]
    public async Task A_finished_run_adds_its_curve_and_progress_shows_the_time_left()
    {
        Assert.DoesNotContain("<polyline", await _client.GetStringAsync("/"));
        _dashboard.Add(Record.Runs[2]);
        _dashboard.Show(
            new()
            {
                Fraction = 0.25,
                FinishedRuns = 1,
                Remaining = TimeSpan.FromSeconds(200),
                Nodes = [new("north", 2, NodeHealth.Up, 2, 1, 2000, 1500)],
            }
        );
        string page = await _client.GetStringAsync("/");
        Assert.All(
            ["Convergence on g24", "Running: 25% done", "<dd>3 min 20 s</dd>", "<dd>1 of 4</dd>", "<td>1.5k</td>"],
            part => Assert.Contains(part, page)
        );
        Assert.DoesNotContain("Convergence on g08", page);
    }

    [Fact]
    public async Task A_node_that_is_set_aside_shows_with_its_cause_as_text()
    {
        _dashboard.Show(
            new() { Nodes = [new("south", 2, NodeHealth.SetAside, 0, 0, 0, 0) { Cause = "<b>no licence" }] }
        );
        string page = await _client.GetStringAsync("/");
        Assert.Contains(">set aside<", page);
        Assert.Contains("south is set aside, because &lt;b&gt;no licence", page);
    }

    [Theory]
    [InlineData(4, "Finished in")]
    [InlineData(3, "Stopped at 75%")]
    public async Task An_open_page_is_sent_the_last_state_before_the_server_goes(int finished, string says)
    {
        await using Stream stream = await _client.GetStreamAsync("/events");
        ValueTask<List<SseItem<string>>> reading = SseParser.Create(stream).EnumerateAsync().ToListAsync();
        _dashboard.Show(new() { Fraction = finished / 4.0, FinishedRuns = finished });
        await _dashboard.DisposeAsync();
        List<SseItem<string>> frames = await reading;
        Assert.Contains(says, frames[^2].Data);
        Assert.Equal("end", frames[^1].EventType);
    }
}
