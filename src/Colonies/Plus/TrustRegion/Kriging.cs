using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Universal kriging with a linear trend and a polynomial kernel, factored once for all outputs. Its quadratic part is
/// Powell's (2004) model of least Frobenius norm. The terms of higher order let far points count for less than near
/// ones, and a nugget smooths over noise.
/// </summary>
/// <remarks>
/// For a point at distance r in the direction u, the datum is (f − f₀)/r² = g·u/r + ½uᵀHu + O(r). The division keeps
/// the matrix well scaled although the distances span many decades.
/// </remarks>
internal sealed class Kriging
{
    // The prior's extra weight on the Hessian's diagonal, and the size of the terms that the kernel leaves out.
    private const double DiagonalWeight = 2;
    private const double Remainder = 2;

    // The nugget grows by the second until the matrix can be factored.
    private const double LeastNugget = 1e-11;
    private const double NuggetGrowth = 1e3;

    // The gradient's prior is all but flat, unless there are fewer points than coordinates.
    private const double LeastInformation = 1e-12;
    private const double Ridge = 1e-13;
    private const double GradientPrior = 30;

    private readonly int _n;
    private readonly int _d;
    private readonly int _redundancy;
    private readonly double[] _products;

    // The Cholesky factor L of the kernel matrix; L⁻¹A for the trend's matrix A, a column in each row; and the factor
    // of AᵀK⁻¹A, the information on the gradient.
    private readonly double[] _factor;
    private readonly double[] _trend;
    private readonly double[] _information;
    private readonly double _logDeterminant;

    /// <param name="design">The points.</param>
    /// <param name="variation">How fast the Hessian changes, as a share of itself over a unit of distance.</param>
    /// <param name="noise">The deviation of the noise, as a multiple of the Hessian's size.</param>
    public Kriging(KrigingDesign design, double variation, double noise)
    {
        _n = design.Count;
        _d = design.Dimension;
        _redundancy = design.Redundancy;
        _products = design.Products;
        _factor = new double[_n * _n];
        _trend = new double[_d * _n];
        _information = new double[_d * _d];
        FactorKernel(design, variation, noise);
        FactorTrend(design);

        for (int i = 0; i < _n; i++)
        {
            _logDeterminant += 2 * Log2(_factor[i * _n + i]);
        }

        for (int j = 0; j < _d; j++)
        {
            _logDeterminant += 2 * Log2(_information[j * _d + j]);
        }
    }

    /// <summary>Fits the trend to an output's data, which become the whitened residuals.</summary>
    /// <returns>Minus twice the restricted log-likelihood, but for a constant: lower fits better.</returns>
    public double FitGradient(Span<double> data, Span<double> gradient)
    {
        SolveLower(_factor, _n, data);
        for (int j = 0; j < _d; j++)
        {
            gradient[j] = Dot(data, Trend(j));
        }

        MultiplyByCovariance(gradient);
        for (int j = 0; j < _d; j++)
        {
            AddScaled(data, -gradient[j], Trend(j));
        }

        return Math.Max(0, _redundancy) * Log2(Dot(data, data) + double.Epsilon) + _logDeterminant;
    }

    /// <summary>Fits the Hessian to the residuals of <see cref="FitGradient"/>, which it overwrites.</summary>
    public void FitHessian(Span<double> residuals, Span<double> hessian)
    {
        SolveUpper(_factor, _n, residuals);
        for (int j = 0, at = 0; j < _d; j++)
        {
            for (int k = 0; k <= j; k++, at += _n)
            {
                hessian[j * _d + k] = hessian[k * _d + j] = 2 * Dot(residuals, _products.AsSpan(at));
            }

            hessian[j * (_d + 1)] *= 1 + DiagonalWeight;
        }
    }

    /// <summary>Multiplies by the gradient's covariance, in units of the Hessian's size squared.</summary>
    public void MultiplyByCovariance(Span<double> vector)
    {
        SolveLower(_information, _d, vector);
        SolveUpper(_information, _d, vector);
    }

    /// <summary>Within 0.01, which is enough to compare likelihoods.</summary>
    public static double Log2(double value)
    {
        int exponent = Math.ILogB(value);
        double fraction = Math.ScaleB(value, -exponent) - 1;
        return exponent + fraction * (4 - fraction) / 3;
    }

    private Span<double> Trend(int j) => _trend.AsSpan(j * _n, _n);

    private void FactorKernel(KrigingDesign design, double variation, double noise)
    {
        for (double nugget = LeastNugget; nugget < NuggetGrowth; nugget *= NuggetGrowth)
        {
            for (int i = 0; i < _n; i++)
            {
                double r = design.Distances[i];
                double reach = variation * r;
                for (int k = 0; k <= i; k++)
                {
                    double cosine = design.Cosines[i * _n + k];
                    double higher = reach * variation * design.Distances[k] * cosine;
                    _factor[i * _n + k] =
                        (cosine * cosine + DiagonalWeight * design.Alignments[i * _n + k])
                        * (1 + higher * (1 + higher));
                }

                double rest = Remainder * reach * reach * (1 + reach);
                double scatter = noise / (r * r);
                _factor[i * _n + i] += rest * rest + scatter * scatter + nugget * _factor[i * _n + i];
            }

            if (Factor(_factor, _n))
            {
                return;
            }
        }
    }

    private void FactorTrend(KrigingDesign design)
    {
        double largest = 0;
        for (int j = 0; j < _d; j++)
        {
            Span<double> column = Trend(j);
            for (int i = 0; i < _n; i++)
            {
                column[i] = design.Directions[i][j] / design.Distances[i];
            }

            SolveLower(_factor, _n, column);
            largest = Math.Max(largest, Dot(column, column));
        }

        for (int j = 0; j < _d; j++)
        {
            for (int k = 0; k <= j; k++)
            {
                _information[j * _d + k] = Dot(Trend(j), Trend(k));
                foreach (double[] direction in design.Fixed)
                {
                    _information[j * _d + k] += direction[j] * direction[k] / (GradientPrior * GradientPrior);
                }
            }

            _information[j * _d + j] +=
                Ridge * largest + (_redundancy < 0 ? 1 / (GradientPrior * GradientPrior) : LeastInformation);
        }

        Factor(_information, _d);
    }
}
