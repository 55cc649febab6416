namespace Benchmarks.Simulators;

/// <summary>One run of a solver.</summary>
/// <param name="Best">The minimized objective after each evaluation; +∞ while nothing is feasible.</param>
/// <param name="Interruption">Why the run was cut short, if it was.</param>
internal sealed record Trace(double[] Best, string? Interruption)
{
    /// <summary>After so many evaluations, or at the run's end.</summary>
    public double BestAfter(int evaluations) => Best.Take(evaluations).LastOrDefault(double.PositiveInfinity);
}
