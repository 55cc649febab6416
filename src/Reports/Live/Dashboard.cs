using System.Net;
using System.Net.ServerSentEvents;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace IABC.Distributed.Reports;

/// <summary>
/// Serves a job's live page on loopback. Nothing that a request holds can change the job. Thread-safe.
/// </summary>
internal sealed class Dashboard : IAsyncDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    /// <summary>How long a reader who has stopped reading can hold up the end of the command.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(2);

    private readonly LivePage _page;
    private readonly WebApplication _server;
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private Dashboard(Job job, int port)
    {
        _page = new(job);

        // The empty builder reads no environment variable and no file, so nothing can move the page off loopback.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new() { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, port));
        builder
            .Services.AddSingleton<IHostLifetime, SignalIgnoringLifetime>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownTimeout);
        _server = builder.Build();
        _server.Run(AnswerAsync);
    }

    public Uri Address => field ??= new(_server.Urls.Single());

    /// <summary>Starts to listen. Port 0 takes any free one.</summary>
    /// <exception cref="InputException">The port is out of range, in use or not allowed.</exception>
    public static async Task<Dashboard> StartAsync(Job job, int port)
    {
        if (port is < IPEndPoint.MinPort or > IPEndPoint.MaxPort)
        {
            throw new InputException($"the dashboard's port must be between 0 and {IPEndPoint.MaxPort}, not {port}.");
        }

        var dashboard = new Dashboard(job, port);
        try
        {
            await dashboard._server.StartAsync();
            return dashboard;
        }
        catch (Exception exception) when (exception is IOException or SocketException)
        {
            await dashboard._server.DisposeAsync();
            string cause =
                exception.InnerException is AddressInUseException ? "it is in use" : exception.Message.TrimEnd('.');
            throw new InputException(
                $"the dashboard cannot listen on port {port}: {cause}. Name another port, or 0 for any free one.",
                exception
            );
        }
    }

    public void Show(JobProgress progress) => _page.Show(progress);

    public void Add(RunRecord run) => _page.Add(run);

    /// <summary>Sends the open pages their last state, and stops.</summary>
    public async ValueTask DisposeAsync()
    {
        if (_ended.TrySetResult())
        {
            await _server.StopAsync();
            await _server.DisposeAsync();
        }
    }

    // Another site can point a name of its own at 127.0.0.1, and is known by that name. Any port passes, for an SSH
    // tunnel.
    private static bool IsLocal(HostString host) =>
        host.Host.ToLowerInvariant() is "localhost" or "127.0.0.1" or "[::1]";

    private static Task SendAsync(HttpResponse response, string type, string text, int status = StatusCodes.Status200OK)
    {
        response.StatusCode = status;
        response.ContentType = $"{type}; charset=utf-8";
        return response.WriteAsync(text);
    }

    private Task AnswerAsync(HttpContext context)
    {
        HttpRequest request = context.Request;
        HttpResponse response = context.Response;
        IHeaderDictionary headers = response.Headers;
        headers.CacheControl = "no-store";
        headers.XContentTypeOptions = "nosniff";
        headers.XFrameOptions = "DENY";
        headers.Allow = "GET, HEAD";
        return (request.Method, request.Path.Value) switch
        {
            _ when !IsLocal(request.Host) => SendAsync(
                response,
                "text/plain",
                "Open this page as localhost or 127.0.0.1.",
                StatusCodes.Status403Forbidden
            ),
            (not ("GET" or "HEAD"), _) => SendAsync(
                response,
                "text/plain",
                "This page is read-only.",
                StatusCodes.Status405MethodNotAllowed
            ),
            (_, "/") => SendAsync(
                response,
                "text/html",
                Page.Html(_page.Title, _page.Draw(ended: false), _page.Job, live: true).ToString()
            ),
            (_, "/live.js") => SendAsync(response, "text/javascript", Resource.Text("live.js")),
            ("GET", "/events") => StreamAsync(response, context.RequestAborted),
            _ => SendAsync(response, "text/plain", "There is only the page at /.", StatusCodes.Status404NotFound),
        };
    }

    private Task StreamAsync(HttpResponse response, CancellationToken gone)
    {
        response.ContentType = "text/event-stream";
        return SseFormatter.WriteAsync(Events(), response.Body, gone);

        async IAsyncEnumerable<SseItem<string>> Events()
        {
            while (!_ended.Task.IsCompleted && !gone.IsCancellationRequested)
            {
                yield return new(_page.Draw(ended: false).ToString());
                await Task.WhenAny(_ended.Task, Task.Delay(Interval, gone));
            }

            yield return new(_page.Draw(ended: true).ToString());
            yield return new("end", "end");
        }
    }

    /// <summary>Leaves Ctrl+C and SIGTERM to the command, which must store its results before the page goes.</summary>
    private sealed class SignalIgnoringLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
