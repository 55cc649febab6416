namespace IABC.Distributed.Colonies;

/// <summary>
/// Finds <see cref="RunRecord.Slopes"/> where there is no formula to read: secants between the best point and others
/// that the search evaluates near it. It costs no evaluation, and no strategy sees it.
/// </summary>
internal sealed class SlopeGauge(SearchSpace space, int constraints)
{
    // Distances are shares of the coordinates' values. A shorter one than the second would magnify noise.
    private const double Near = 0.05;
    private const double Shortest = 1e-5;

    // A coordinate counts as at least this share of its range, or of 1 if that is less.
    private const double LeastCoordinate = 1e-3;

    private readonly double[] _slopes = new double[constraints];
    private readonly double[] _floors =
    [
        .. space.Lower.Zip(space.Upper, (lower, upper) => LeastCoordinate * Math.Min(1, upper - lower)),
    ];

    // Whether they are from one long move, which the first near point replaces.
    private bool _isRough;

    public double[] Slopes => [.. _slopes];

    /// <summary>Takes in a point beside the best, or one that is about to replace it.</summary>
    public void Add(
        ReadOnlySpan<double> best,
        ReadOnlySpan<double> valuesAtBest,
        ReadOnlySpan<double> position,
        ReadOnlySpan<double> values,
        bool replaces
    )
    {
        double distance = 0;
        for (int j = 0; j < position.Length && (replaces || distance <= Near); j++)
        {
            distance = Math.Max(distance, Math.Abs(position[j] - best[j]) / (Math.Abs(position[j]) + _floors[j]));
        }

        if (distance == 0 || (distance > Near && !replaces))
        {
            return;
        }

        // What was seen fades as the best point moves on.
        double kept = _isRough ? 0 : Math.Max(0, 1 - (replaces ? distance / Near : 0));
        _isRough = distance > Near;
        for (int i = 0; i < _slopes.Length; i++)
        {
            double secant = Math.Abs(values[i] - valuesAtBest[i]) / Math.Max(distance, Shortest);
            _slopes[i] = Math.Max(kept * _slopes[i], double.IsFinite(secant) ? secant : 0);
        }
    }

    public void Serialize(StateStream stream)
    {
        if (stream.Version < 3)
        {
            // Until more is seen, such a state goes on taking its constraints to be in natural units.
            Array.Fill(_slopes, 1);
            _isRough = true;
            return;
        }

        stream.Serialize(_slopes.AsSpan());
        stream.Serialize(ref _isRough);
    }
}
