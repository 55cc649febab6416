namespace IABC.Distributed.Colonies;

/// <summary>
/// Estimates the outputs' noise from a few points on a short line, after Moré and Wild (2011): a fourth difference of a
/// smooth function vanishes there, so what is left is noise. The points are unevenly spaced, or rounding a straight
/// line could hide it.
/// </summary>
internal sealed class NoiseEstimator(Subspace subspace)
{
    private const int Order = 4;
    private const double FirstSpacing = 1e-4;
    private const double Widening = 20;
    private const double WidestSpacing = 0.05;

    private double _spacing = FirstSpacing;
    private double _level;

    /// <summary>The noise of the noisiest output, as a share of its size.</summary>
    public double Level => _level;

    private static ReadOnlySpan<double> Offsets => [0, 0.83, 2.09, 2.94, 4.21, 5];

    public void Propose(ReadOnlySpan<double> centre, RandomSource random, Batch batch)
    {
        for (int i = 1; i < Offsets.Length; i++)
        {
            centre.CopyTo(batch.Add());
        }

        for (int k = 0; k < subspace.Count; k++)
        {
            double x = centre[subspace[k]];
            double stride = _spacing * subspace.SizeAt(k, centre) * random.Uniform(0.5, 1);
            stride = subspace.Upper(k) - x >= x - subspace.Lower(k) ? stride : -stride;
            for (int i = 1; i < Offsets.Length; i++)
            {
                batch.Point(i - 1)[subspace[k]] = subspace.Clamp(k, x + Offsets[i] * stride);
            }
        }
    }

    /// <returns>
    /// Whether the estimate is made. If not, the line was too short to see the objective change, and the next is
    /// longer.
    /// </returns>
    public bool Observe(EvaluatedPoint centre, Batch batch)
    {
        Span<double> values = stackalloc double[Offsets.Length];
        double level = 0;
        int repeats = 0;
        for (int output = -1; output < centre.Constraints.Length; output++)
        {
            values[0] = output < 0 ? centre.Score.Objective : centre.Constraints[output];
            for (int i = 1; i < values.Length; i++)
            {
                values[i] = output < 0 ? batch.Score(i - 1).Objective : batch.Constraints(i - 1)[output];
                repeats += output < 0 && values[i] == values[i - 1] ? 1 : 0;
            }

            double size = Math.Abs(values[0]) + Math.Abs(values[^1] - values[0]) / (_spacing * Offsets[^1]);
            double share = Math.Max(Roughness(values, 0), Roughness(values, 1)) / size;
            if (share > level && double.IsFinite(share))
            {
                level = share;
            }
        }

        if (repeats > Order && _spacing * Widening < WidestSpacing)
        {
            _spacing *= Widening;
            return false;
        }

        _level = level;
        _spacing = FirstSpacing;
        return true;
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(ref _spacing);
        stream.Serialize(ref _level);
    }

    // A divided difference, scaled so that independent errors of deviation σ give it the deviation σ.
    private static double Roughness(ReadOnlySpan<double> values, int first)
    {
        double sum = 0;
        double squares = 0;
        for (int i = first; i <= first + Order; i++)
        {
            double weight = 1;
            for (int j = first; j <= first + Order; j++)
            {
                weight /= j == i ? 1 : Offsets[i] - Offsets[j];
            }

            sum += weight * (values[i] - values[first]);
            squares += weight * weight;
        }

        return Math.Abs(sum) / Math.Sqrt(squares);
    }
}
