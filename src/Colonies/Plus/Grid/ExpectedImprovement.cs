namespace IABC.Distributed.Colonies;

/// <summary>
/// What a point is worth by the models: its expected improvement times its chance to be feasible, in logarithms. The
/// outputs' doubts reach the functions through a few draws, the same for every point.
/// </summary>
internal sealed class ExpectedImprovement(SearchContext context, KernelModels models)
{
    private const int Draws = 6;

    // In standard deviations. A draw goes so far since only the tails matter, which a logarithmic scale makes uneven.
    private const double Reach = 2;

    // The least deviation of the objective, as a share of it.
    private const double Rounding = 1e-12;

    private readonly Composition _composition = new(context);
    private readonly ConstraintSet _constraintSet = context.ConstraintSet;
    private readonly double[] _outputs = new double[context.Modelled];
    private readonly double[] _below = new double[context.Modelled];
    private readonly double[] _above = new double[context.Modelled];
    private readonly double[] _drawn = new double[context.Modelled];
    private readonly double[] _values = new double[context.ConstraintSet.Count + 1];

    /// <summary>The constraints and then the objective at the position last given.</summary>
    public double[] Values { get; } = new double[context.ConstraintSet.Count + 1];

    public void Predict(ReadOnlySpan<double> position)
    {
        models.Predict(position, _outputs);
        _composition.Apply(position, _outputs, Values);
    }

    /// <summary>While the best is not feasible, only the chance counts.</summary>
    public double Worth(ReadOnlySpan<double> position, Score best)
    {
        Predict(position);
        (double[] falls, double[] rises) = Deviations(position);
        double worth = 0;
        for (int i = 0; i < _constraintSet.Count; i++)
        {
            double excess = _constraintSet.Excess(i, Values[i]);
            double deviation =
                _constraintSet.IsEquality(i) ? (falls[i] + rises[i]) / 2
                : excess > 0 ? falls[i]
                : rises[i];
            worth -= Softplus(Logit(excess == 0 && deviation == 0 ? -1e3 : excess / deviation));
        }

        if (best.IsFeasible)
        {
            double deviation = Math.Max(falls[^1], Rounding * Math.Abs(best.Objective) + double.Epsilon);
            double gain = (best.Objective - Values[^1]) / deviation;
            double logit = gain < 0 ? Logit(gain) : 1.6 * gain;
            worth += Elementary.Log(deviation) + (logit < -30 ? logit : Elementary.Log(Softplus(logit)));
        }

        return double.IsNaN(worth) ? double.NegativeInfinity : worth;
    }

    // That of the normal distribution function, nearly (Page 1977).
    private static double Logit(double z) => z * (1.6 + 0.07 * z * z);

    private static double Softplus(double x) => x > 30 ? x : x < -40 ? 0 : Elementary.Log(1 + Elementary.Exp(x));

    // Each function's standard deviation, by the draws that lower it and by those that raise it.
    private (double[] Falls, double[] Rises) Deviations(ReadOnlySpan<double> position)
    {
        models.Bracket(_outputs, Reach, _below, _above);
        (double[] falls, double[] rises) = (new double[Values.Length], new double[Values.Length]);
        for (int draw = 0; draw < Draws; draw++)
        {
            for (int k = 0; k < _drawn.Length; k++)
            {
                bool isUp = ((SplitMix.Mix((ulong)k + 1) >> (draw / 2)) & 1) == (ulong)(draw & 1);
                _drawn[k] = isUp ? _above[k] : _below[k];
            }

            _composition.Apply(position, _drawn, _values);
            for (int i = 0; i < _values.Length; i++)
            {
                double change = _values[i] - Values[i];
                (change < 0 ? falls : rises)[i] += double.IsFinite(change) ? change * change : 0;
            }
        }

        static double Deviation(double squares) => Math.Sqrt(2 * squares / Draws) / Reach;
        return (Array.ConvertAll(falls, Deviation), Array.ConvertAll(rises, Deviation));
    }
}
