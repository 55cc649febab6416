using System.Threading.Channels;

namespace IABC.Distributed.Coordinator;

internal static class Relay
{
    private const int MostLines = 10_000;

    public static Relay<string> OfLines(Action<string>? log) => new(log, MostLines);

    /// <summary>A slow observer is told only the latest.</summary>
    public static Relay<T> OfLatest<T>(Action<T>? observer) => new(observer, 1);
}

/// <summary>
/// Calls the user's code on a thread of its own, so that no actor waits for a terminal, a log or an observer. Beyond
/// its capacity the oldest items are dropped. Thread-safe.
/// </summary>
internal sealed class Relay<T> : IAsyncDisposable
{
    private static readonly TimeSpan FlushTimeout = TimeSpan.FromSeconds(3);

    private readonly Channel<T>? _items;

    public Relay(Action<T>? take, int capacity)
    {
        if (take is not null)
        {
            _items = Channel.CreateBounded<T>(
                new BoundedChannelOptions(capacity) { FullMode = BoundedChannelFullMode.DropOldest }
            );
            Completion = Task.Factory.StartNew(
                () => Deliver(take),
                default,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
    }

    public bool HasTaker => _items is not null;

    /// <summary>Fails if the user's code throws.</summary>
    public Task Completion { get; } = Task.CompletedTask;

    public void Post(T item) => _items?.Writer.TryWrite(item);

    /// <summary>Waits a moment for what is left to be taken.</summary>
    public async ValueTask DisposeAsync()
    {
        _items?.Writer.TryComplete();
        await Completion.WaitAsync(FlushTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private void Deliver(Action<T> take)
    {
        foreach (T item in _items!.Reader.ReadAllAsync().ToBlockingEnumerable())
        {
            take(item);
        }
    }
}
