using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies.Analysis;

/// <summary>
/// The Lagrange multipliers that come nearest to balancing an objective's gradient. A function with a kink has several
/// gradients, and any mean of them may serve.
/// </summary>
internal sealed class Multipliers
{
    // A multiplier is pressed towards 0 with this weight. Gradients that are as near to dependent count as dependent.
    private const double Pressure = 1e-4;

    private readonly List<(int Limit, double Factor, double[] Column)> _columns = [];
    private readonly double[] _target;
    private readonly double[] _weights;
    private readonly double _size;

    /// <param name="weights">How much each part of a gradient counts.</param>
    /// <param name="objective">Its gradients.</param>
    /// <param name="limits">The gradients of each active limit, and whether it is an equality.</param>
    public Multipliers(
        double[] weights,
        double[][] objective,
        IEnumerable<(double[][] Gradients, bool IsEquality)> limits
    )
    {
        double[] Weighted(double[] gradient) => [.. gradient.Zip(weights, (part, weight) => part * weight)];
        objective = Array.ConvertAll(objective, Weighted);

        // The row after the gradients makes the objective's weights a mean (Wolfe 1976). The last is for the pressure.
        _size = objective.Max(gradient => LeastSquares.Length(gradient)) is > 0 and var size ? size : 1;
        _target = [.. new double[objective[0].Length], 1, 0];
        _columns.AddRange(objective.Select(g => (-1, 1.0, (double[])[.. g.Select(part => part / _size), 1, 0])));
        var span = new LeastSquares();
        AreUnique = objective.Length == 1;
        foreach ((int limit, (double[][] gradients, bool isEquality)) in limits.Index())
        {
            foreach (double[] gradient in gradients.Where(gradient => Largest(gradient) > 0).Select(Weighted))
            {
                AreUnique &= span.TryAdd(gradient, 10 * Pressure);
                foreach (int sign in (int[])(isEquality ? [1, -1] : [1]))
                {
                    double factor = sign / LeastSquares.Length(gradient);
                    _columns.Add((limit, factor, [.. gradient.Select(part => part * factor), 0, 0]));
                }
            }
        }

        _weights = LeastSquares.NonNegative([.. _columns.Select(each => each.Column)], _target);
        var rest = new double[_target.Length];
        foreach ((int k, double weight) in _weights.Index())
        {
            AddScaled(rest, weight, _columns[k].Column);
        }

        Residual = [.. weights.Select((weight, j) => rest[j] * _size / rest[^2] / weight)];
    }

    /// <summary>What is left of the objective's gradient. It is 0 at an optimum.</summary>
    public double[] Residual { get; }

    public bool AreUnique { get; }

    /// <summary>One limit's, in one solution for all.</summary>
    public double Of(int limit) => Of(limit, _weights);

    /// <summary>The least in size that a limit's can be, which is what loosening that limit alone gains.</summary>
    public double LeastOf(int limit)
    {
        if (AreUnique || Of(limit) == 0)
        {
            return Of(limit);
        }

        double[][] pressed = [.. _columns.Select(c => c.Limit == limit ? [.. c.Column[..^1], Pressure] : c.Column)];
        return Of(limit, LeastSquares.NonNegative(pressed, _target));
    }

    private double Of(int limit, double[] weights)
    {
        (double own, double mean, double share) = (0, 0, 0);
        foreach ((int k, double weight) in weights.Index())
        {
            own += _columns[k].Limit == limit ? weight * _columns[k].Factor : 0;
            share += _columns[k].Limit == limit ? weight : 0;
            mean += _columns[k].Limit < 0 ? weight : 0;
        }

        return share > (AreUnique ? 1e-9 : 1e-5) * mean ? own * _size / mean : 0;
    }
}
