using System.Diagnostics;
using IABC.Distributed.Colonies;

namespace IABC.Distributed.Islands;

/// <summary>
/// Advances an island for about 100 ms, reading the clock seldom when evaluations are cheap. Where a slice ends changes
/// no result.
/// </summary>
internal sealed class TimeSlice(bool isFormula)
{
    public static readonly TimeSpan Length = TimeSpan.FromMilliseconds(100);

    // A user's function that was cheap may turn costly, and a halt waits for the step to end.
    private readonly int _largestStep = isFormula ? 4_096 : 64;
    private int _step = 1;

    public void Run(Island island, Problem problem)
    {
        long start = Stopwatch.GetTimestamp();
        long last = start;
        while (island.Left > 0 && Stopwatch.GetElapsedTime(start, last) < Length)
        {
            island.Advance(problem, _step);
            long now = Stopwatch.GetTimestamp();
            _step =
                Stopwatch.GetElapsedTime(last, now).TotalMilliseconds < 2
                    ? Math.Min(2 * _step, _largestStep)
                    : Math.Max(1, _step / 4);
            last = now;
        }
    }
}
