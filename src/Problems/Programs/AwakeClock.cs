using System.Diagnostics;

namespace IABC.Distributed.Problems;

/// <summary>
/// The time for which this process has been able to run. A program must not be timed out for an hour in which its
/// laptop slept, or in which nobody read its answer. Thread-safe.
/// </summary>
internal static class AwakeClock
{
    private static readonly TimeSpan Beat = TimeSpan.FromMilliseconds(100);

    // A longer time between two beats is a pause.
    private static readonly TimeSpan LongestGap = TimeSpan.FromMilliseconds(500);

    // Time to take in what has ended during a pause.
    private static readonly TimeSpan Waking = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestDelay = TimeSpan.FromDays(1);

    private static readonly Lock Gate = new();
    private static long _readAt = Stopwatch.GetTimestamp();
    private static (TimeSpan Awake, int Pauses) _state;

    static AwakeClock() => new Thread(KeepTime) { IsBackground = true, Name = "iabc clock" }.Start();

    public static TimeSpan Now => Read().Awake;

    /// <summary>How often the process has been paused.</summary>
    public static int Pauses => Read().Pauses;

    public static async Task DelayAsync(TimeSpan delay, CancellationToken cancellation)
    {
        (TimeSpan start, int pauses) = Read();
        for (TimeSpan left = delay; left > TimeSpan.Zero;)
        {
            await Task.Delay(left < LongestDelay ? left : LongestDelay, cancellation).ConfigureAwait(false);
            (TimeSpan now, int pausesNow) = Read();
            left = delay - (now - start);
            left = pausesNow > pauses && left < Waking ? Waking : left;
            pauses = pausesNow;
        }
    }

    /// <returns>Whether the task has ended within the limit.</returns>
    public static async Task<bool> WaitAsync(Task task, TimeSpan limit)
    {
        if (!task.IsCompleted)
        {
            using var ended = new CancellationTokenSource();
            await Task.WhenAny(task, DelayAsync(limit, ended.Token)).ConfigureAwait(false);
            await ended.CancelAsync().ConfigureAwait(false);
        }

        return task.IsCompleted;
    }

    private static (TimeSpan Awake, int Pauses) Read()
    {
        lock (Gate)
        {
            long now = Stopwatch.GetTimestamp();
            TimeSpan gap = Stopwatch.GetElapsedTime(_readAt, now);
            _readAt = now;
            (TimeSpan awake, int pauses) = _state;
            return _state = gap > LongestGap ? (awake + Beat, pauses + 1) : (awake + gap, pauses);
        }
    }

    private static void KeepTime()
    {
        while (true)
        {
            Thread.Sleep(Beat);
            Read();
        }
    }
}
