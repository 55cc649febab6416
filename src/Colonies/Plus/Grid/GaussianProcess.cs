using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// A prior for an output's change from the centre, conditioned on where the data lie. Its kernel is a sum of a linear
/// term, a quadratic one, a cubic one, and Lévy's Brownian field for what no polynomial explains.
/// </summary>
internal sealed class GaussianProcess
{
    /// <summary>Linear; nearly so; quadratic; smooth; a little rough; rough.</summary>
    public static readonly Prior[] Priors =
    [
        new(1e-7, 0, 0, 1e-12),
        new(0.02, 0.002, 1e-4, 1e-8),
        new(1, 1e-7, 0, 1e-12),
        new(0.5, 0.1, 1e-3, 1e-8),
        new(0.1, 0, 0.05, 1e-6),
        new(0.1, 0, 1, 1e-2),
    ];

    private readonly Prior _prior;
    private readonly int _n;
    private readonly double[] _factor;
    private readonly double[] _distances;
    private readonly double[] _scratch;
    private double _logDeterminant;

    public GaussianProcess(KernelView view, Prior prior)
    {
        (View, _prior, _n) = (view, prior, view.Squares.Length);
        _factor = new double[_n * _n];
        _distances = Array.ConvertAll(view.Squares, Math.Sqrt);
        Covariances = new double[_n];
        _scratch = new double[_n];
    }

    public KernelView View { get; }

    /// <summary>Of the view's probe with the data, as of the last <see cref="Follow"/>.</summary>
    public double[] Covariances { get; }

    /// <summary>Takes the probe, which stands on one of the data, for that row of the kernel matrix.</summary>
    public void SetRow(int i)
    {
        Follow(i + 1);
        Covariances.AsSpan(0, i).CopyTo(_factor.AsSpan(i * _n));
        _factor[i * (_n + 1)] = OwnVariance();
    }

    public bool TryFactor()
    {
        bool isDefinite = Factor(_factor, _n);
        _logDeterminant = isDefinite ? Enumerable.Range(0, _n).Sum(i => 2 * Kriging.Log2(_factor[i * (_n + 1)])) : 0;
        return isDefinite;
    }

    /// <summary>Whitens changes from the centre.</summary>
    /// <returns>Their deviance in bits, and the variance that makes them most likely.</returns>
    public (double Deviance, double Variance) Whiten(Span<double> changes)
    {
        SolveLower(_factor, _n, changes);
        double variance = Dot(changes, changes) / _n;
        return (_n * Kriging.Log2(variance + double.Epsilon) + _logDeterminant, variance);
    }

    /// <summary>Turns whitened changes into the weights of the covariances in the mean.</summary>
    public void Weigh(Span<double> whitened) => SolveUpper(_factor, _n, whitened);

    /// <summary>Follows the probe, for so many of the data.</summary>
    public void Follow(int count)
    {
        (double[] products, double[] squares, double square) = (View.Products, View.Squares, View.Square);
        (double quadratic, double cubic, double rough, _) = _prior;
        double distance = Math.Sqrt(square);
        for (int i = 0; i < count; i++)
        {
            double product = products[i];
            double covariance = product * (1 + product * (quadratic + cubic * product));
            if (rough > 0)
            {
                double apart = square + squares[i] - 2 * product;
                covariance += rough * (distance + _distances[i] - (apart > 0 ? Math.Sqrt(apart) : 0));
            }

            Covariances[i] = covariance;
        }
    }

    /// <summary>The share of the prior's variance that is left at the probe, once it has been followed.</summary>
    public double Variance()
    {
        Covariances.CopyTo(_scratch, 0);
        SolveLower(_factor, _n, _scratch);
        return Math.Max(0, OwnVariance() - Dot(_scratch, _scratch));
    }

    private double OwnVariance()
    {
        double square = View.Square;
        double smooth = square * (1 + square * (_prior.Quadratic + _prior.Cubic * square));
        return smooth + 2 * _prior.Rough * Math.Sqrt(square) + _prior.Nugget * (1 + smooth);
    }

    /// <summary>The weights of the terms, against the linear one.</summary>
    internal readonly record struct Prior(double Quadratic, double Cubic, double Rough, double Nugget);
}
