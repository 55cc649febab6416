namespace IABC.Distributed.Coordinator;

/// <summary>
/// Watches one program's outcomes for noise that the user has not declared. Where two points that are almost the same
/// differ as if they were far apart, one of them is to be evaluated again on its node, once in a job.
/// </summary>
internal sealed class NoiseWatch(ProblemInfo problem)
{
    public const string Note =
        "The program gave two different answers at one point, so the best value is probably a lucky draw. If its "
        + "outputs are random, add --noisy.";

    private const int Remembered = 64;

    // Distances are shares of the ranges. A near pair is suspect if its slope is so many times that of the far ones.
    private const double Near = 0.01;
    private const double Far = 0.05;
    private const double SuspectSlope = 10;

    // Smaller differences, as shares of the values, may be rounding.
    private const double LeastDifference = 1e-4;

    private readonly Queue<KnownPoint> _recent = [];
    private double[] _farSlopes = [];
    private KnownPoint? _suspect;

    /// <returns>Whether this point is to be evaluated again.</returns>
    public bool Suspects(KnownPoint point)
    {
        // Of several cases, the first is watched.
        if (_suspect is not null || !point.Outcome.HasValues || point.X.ElementAtOrDefault(problem.Variables.Count) > 1)
        {
            return false;
        }

        Array.Resize(ref _farSlopes, point.Outcome.Values.Length + point.Outcome.Objectives.Count);
        foreach (KnownPoint other in _recent)
        {
            double distance = Distance(point.X, other.X);
            for (int i = 0; i < _farSlopes.Length && distance is < Near or > Far; i++)
            {
                (double a, double b) = (ValueOf(point.Outcome, i), ValueOf(other.Outcome, i));
                double change = Math.Abs(a - b);
                _farSlopes[i] = Math.Max(_farSlopes[i], distance > Far ? change / distance : 0);
                bool isSteep = _farSlopes[i] > 0 && change > SuspectSlope * _farSlopes[i] * distance;
                _suspect ??=
                    isSteep && change > LeastDifference * Math.Max(Math.Abs(a), _farSlopes[i] * Near) ? point : null;
            }
        }

        _recent.Enqueue(point);
        if (_recent.Count > Remembered)
        {
            _recent.Dequeue();
        }

        return _suspect is not null;
    }

    private static double ValueOf(Outcome outcome, int i) =>
        i < outcome.Values.Length ? outcome.Values[i] : outcome.Objectives[i - outcome.Values.Length];

    // A range of many decades may have its detail near zero.
    private double Distance(double[] a, double[] b) =>
        problem
            .Variables.Select(
                (v, j) =>
                    v switch
                    {
                        _ when a[j] == b[j] => 0,
                        { Kind: not VariableKind.Continuous } => 1,
                        { Min: > 0 } => Math.Max(
                            Math.Abs(Elementary.Log(a[j] / b[j])) / Elementary.Log(v.Max / v.Min),
                            Math.Abs(a[j] - b[j]) / (v.Max - v.Min)
                        ),
                        _ => Math.Abs(a[j] - b[j]) / (v.Max - v.Min),
                    }
            )
            .Max();
}
