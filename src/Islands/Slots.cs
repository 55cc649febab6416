using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace IABC.Distributed.Islands;

/// <summary>
/// A node's slots for awaited evaluations, given out first come, first served, and timed. Thread-safe.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore's wait handle is never made.")]
internal sealed class Slots
{
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(2);

    // On Windows a program's two pipes each block a pool thread (dotnet/runtime 81896), and writing to it a third.
    private const int PoolThreadsOfASlot = 3;

    private readonly int _count;
    private readonly SemaphoreSlim _free;
    private readonly Lock _lock = new();
    private long _changedAt = Stopwatch.GetTimestamp();
    private int _busy;
    private SlotUse _use;

    public Slots(int count)
    {
        _count = count;
        _free = new(count);

        // Should every evaluation block a pool thread, the pool must still have some for the node's own messages.
        ThreadPool.GetMinThreads(out int workers, out int completionPorts);
        ThreadPool.SetMinThreads(
            Math.Max(workers, PoolThreadsOfASlot * count + Environment.ProcessorCount),
            completionPorts
        );
    }

    /// <summary>Since they were made.</summary>
    public SlotUse Use => Change(0);

    public async Task AcquireAsync(CancellationToken cancellation)
    {
        await _free.WaitAsync(cancellation).ConfigureAwait(false);
        Change(1);
    }

    public void Release()
    {
        Change(-1);
        _free.Release();
    }

    /// <summary>Takes every slot for good, waiting a moment for each.</summary>
    public async Task DrainAsync()
    {
        int idle = 0;
        while (idle < _count && await _free.WaitAsync(DrainTimeout).ConfigureAwait(false))
        {
            idle++;
        }
    }

    private SlotUse Change(int busy)
    {
        lock (_lock)
        {
            long now = Stopwatch.GetTimestamp();
            double seconds = Stopwatch.GetElapsedTime(_changedAt, now).TotalSeconds;
            _use += new SlotUse(_busy * seconds, _count * seconds);
            _changedAt = now;
            _busy += busy;
            return _use;
        }
    }
}
