namespace IABC.Distributed.Reports;

/// <summary>Reads the traces of runs, which are exact at fixed marks and at their end.</summary>
internal static class Traces
{
    private static readonly int[] MarksInADecade = [10, 12, 15, 20, 25, 30, 40, 50, 60, 80];

    /// <summary>The marks below <paramref name="end"/>, then that end.</summary>
    public static long[] Marks(long end) =>
        [
            .. Enumerable
                .Range(0, 16)
                .SelectMany(decade => MarksInADecade.Select(mark => mark * (long)Elementary.Pow(10, decade) / 10))
                .Distinct()
                .TakeWhile(mark => mark < end),
            end,
        ];

    /// <summary>The run's best after so many evaluations. A run that ended earlier keeps its answer.</summary>
    public static TracePoint At(RunRecord run, long evaluations)
    {
        // With islands, the trace's last count can pass the run's by less than their number.
        int low = evaluations >= run.Evaluations ? run.Trace.Count : 0;
        int high = run.Trace.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = run.Trace[middle].Evaluations <= evaluations ? (middle + 1, high) : (low, middle);
        }

        return low > 0 ? run.Trace[low - 1] : new(0, Score.Failed, 0);
    }
}
