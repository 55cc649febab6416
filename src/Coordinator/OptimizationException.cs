namespace IABC.Distributed;

/// <summary>
/// A job could not go on: the user's function threw, an external program is broken, or the store could not be
/// written. If a function threw in this process, its exception is the <see cref="Exception.InnerException"/>.
/// </summary>
public sealed class OptimizationException : Exception
{
    private const int ValuesShown = 12;

    internal OptimizationException(string message, Exception? innerException = null)
        : base(message, innerException) { }

    internal OptimizationException(Fault fault, Result best)
        : base(Describe(fault, best.Info), fault.Exception)
    {
        Point = fault.Point;
        Best = best;
    }

    /// <summary>The point at which the function threw, or the first of a batch function's; otherwise empty.</summary>
    public IReadOnlyList<double> Point { get; } = [];

    /// <summary>The best of the run until then, if a run is to blame.</summary>
    public Result? Best { get; }

    private static string Show(double[] point, ProblemInfo problem)
    {
        IEnumerable<string> values = problem.Variables.Zip(point, (v, x) => $"{v.Name} = {Words.Exact(x)}");
        return string.Join(", ", values.Take(ValuesShown)) + (point.Length > ValuesShown ? ", ..." : "");
    }

    internal static string Describe(Fault fault, ProblemInfo problem) =>
        fault.Kind switch
        {
            FaultKind.Objective => $"the problem's function threw at {Show(fault.Point, problem)}: {fault.Cause}",
            FaultKind.Program or FaultKind.Death => fault.Cause,
            _ => $"an island crashed each time it was started: {fault.Cause}",
        };
}
