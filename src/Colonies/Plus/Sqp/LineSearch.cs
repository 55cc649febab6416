namespace IABC.Distributed.Colonies;

/// <summary>
/// Armijo's backtracking: shortens a step until the merit falls by a share of what was predicted.
/// </summary>
internal sealed class LineSearch
{
    private const double SufficientDecrease = 0.01;
    private const int MostTrials = 10;

    private double _predicted;
    private double _length;
    private int _trials;

    /// <summary>The share of the whole step to try.</summary>
    public double Length => _length;

    /// <summary>The merit's expected change at that length; negative.</summary>
    public double PredictedChange => _length * _predicted;

    public void Begin(double predicted)
    {
        _predicted = predicted;
        _length = 1;
        _trials = 1;
    }

    public bool Accepts(double change) => change <= SufficientDecrease * PredictedChange;

    /// <summary>
    /// Moves to the lowest point of the parabola through what is known, but to between a tenth and a half of the
    /// length.
    /// </summary>
    /// <returns>Whether another trial is worth making.</returns>
    public bool Shorten(double change)
    {
        double share = 0.5 * PredictedChange / (PredictedChange - change);
        _length *= double.IsFinite(change) && share >= 0 ? Math.Clamp(share, 0.1, 0.5) : 0.3;
        return _trials++ < MostTrials;
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(ref _predicted);
        stream.Serialize(ref _length);
        stream.Serialize(ref _trials);
    }
}
