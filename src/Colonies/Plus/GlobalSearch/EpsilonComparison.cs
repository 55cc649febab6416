namespace IABC.Distributed.Colonies;

/// <summary>
/// How the colony compares points: Deb's rules, with each constraint weighed by its typical size and, where there are
/// equalities, with violations under a falling ε-level counted as none (Takahama and Sakai's ε-constraint method).
/// </summary>
internal sealed class EpsilonComparison(ConstraintSet constraintSet)
{
    // The level starts where this share of the first bees pass it, and is zero after this share of the restart's span.
    private const double Quantile = 0.2;
    private const double End = 0.14;

    // Typical sizes are held within these, so that weighted sums stay finite.
    private const double SmallestSize = 1e-100;
    private const double LargestSize = 1e100;

    private readonly double[] _weights = new double[constraintSet.Count];
    private double _firstLevel;
    private double _level;

    public double Level => _level;

    /// <summary>Takes the weights and the first level from a colony's first points.</summary>
    public void Calibrate(Batch batch)
    {
        Span<double> values = stackalloc double[Math.Min(batch.Count, 64)];
        for (int i = 0; i < _weights.Length; i++)
        {
            for (int k = 0; k < values.Length; k++)
            {
                values[k] = batch.Score(k).IsFailed ? 0 : Math.Abs(batch.Constraints(k)[i]);
            }

            values.Sort();
            double typical = values[values.Length / 2] > 0 ? values[values.Length / 2] : values[^1];
            _weights[i] = typical > SmallestSize ? 1 / Math.Min(typical, LargestSize) : 1;
        }

        _level = 0;
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = Weigh(batch.Score(k), batch.Constraints(k)).Violation;
        }

        values.Sort();
        double level = values[(int)(Quantile * values.Length)];
        _level = _firstLevel = constraintSet.HasEqualities && level < double.MaxValue ? level : 0;
    }

    /// <summary>
    /// Lowers the level with the fifth power of the time left, given the share of the restart's span that is spent.
    /// </summary>
    public void Tighten(double progress)
    {
        double left = Math.Max(0, 1 - progress / End);
        _level = _firstLevel * (left * left * left * left * left);
    }

    /// <summary>Keeps the level at zero until the next calibration.</summary>
    public void Disable() => _firstLevel = _level = 0;

    /// <summary>The objective and the weighted violation.</summary>
    public Score Weigh(Score score, ReadOnlySpan<double> constraints)
    {
        if (score.IsFeasible || score.IsFailed)
        {
            return score;
        }

        double twice = 0;
        for (int i = 0; i < constraints.Length; i++)
        {
            double excess = constraintSet.Excess(i, constraints[i]);
            twice += _weights[i] * (excess + Math.Abs(excess));
        }

        return new(score.Objective, Math.Clamp(0.5 * twice, double.Epsilon, double.MaxValue));
    }

    /// <summary>Compares two results of <see cref="Weigh"/>.</summary>
    public bool Prefers(Score a, Score b) =>
        a.Violation <= _level & b.Violation <= _level ? a.Objective < b.Objective : a.Violation < b.Violation;

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_weights.AsSpan());
        stream.Serialize(ref _firstLevel);
        stream.Serialize(ref _level);
    }
}
