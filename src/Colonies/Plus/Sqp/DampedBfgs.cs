using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The BFGS estimate B of the Lagrangian's second derivatives, kept positive definite by Powell's damping.
/// </summary>
internal sealed class DampedBfgs(int n)
{
    private const double Damping = 0.2;

    // BFGS is slow to unlearn too much curvature, so where a step finds less than expected all of B shrinks, by at most
    // this.
    private const double Deflation = 0.4;

    // Beyond these an update would overflow.
    private const double Tiny = 1e-100;
    private const double Huge = 1e100;

    // The first update scales the identity by at most this.
    private const double MostFirstScaling = 1e6;

    private readonly double[] _matrix = new double[n * n];
    private readonly double[] _factor = new double[n * n];
    private readonly double[] _inverseFactor = new double[n * n];
    private readonly double[] _product = new double[n];
    private bool _isGuess;
    private bool _isFactored;

    /// <summary>The mean of the diagonal.</summary>
    public double Size
    {
        get
        {
            double sum = 0;
            for (int j = 0; j < n; j++)
            {
                sum += _matrix[j * n + j];
            }

            return sum / n;
        }
    }

    /// <summary>L⁻¹, where B = L Lᵀ.</summary>
    public ReadOnlySpan<double> InverseFactor
    {
        get
        {
            // Rounding can cost a very flat B its definiteness. The ridge goes on the copy, so that asking changes no
            // state.
            for (double ridge = 0; !_isFactored; ridge = Math.Max(1e-12, 1e3 * ridge))
            {
                _matrix.CopyTo(_factor, 0);
                double lift = ridge * Size;
                for (int j = 0; j < n; j++)
                {
                    _factor[j * n + j] += lift;
                }

                if (Factor(_factor, n) || ridge > n)
                {
                    Invert(_factor, _inverseFactor, n);
                    _isFactored = true;
                }
            }

            return _inverseFactor;
        }
    }

    /// <summary>Whether an update stays finite, given the expected curvature and the square of the change.</summary>
    public static bool CanUpdate(double expected, double square) => expected > Tiny && square < Huge;

    /// <summary>
    /// Powell's damping: where a step found too little curvature, it mixes the expected change into the real one.
    /// </summary>
    /// <returns>The curvature of the change as it then is.</returns>
    public static double Damp(Span<double> change, double found, ReadOnlySpan<double> product, double expected)
    {
        if (!(found < Damping * expected))
        {
            return found;
        }

        double kept = (1 - Damping) * expected / (expected - found);
        Scale(change, kept);
        AddScaled(change, 1 - kept, product);
        return Damping * expected;
    }

    /// <summary>Starts again from the identity, which the first update rescales.</summary>
    public void Reset()
    {
        Array.Clear(_matrix);
        for (int j = 0; j < n; j++)
        {
            _matrix[j * n + j] = 1;
        }

        _isGuess = true;
        _isFactored = false;
    }

    /// <summary>Adds B·step to the target.</summary>
    public void AddProduct(ReadOnlySpan<double> step, Span<double> target)
    {
        for (int j = 0; j < n; j++)
        {
            target[j] += Dot(step, _matrix.AsSpan(j * n));
        }
    }

    /// <summary>Learns that the gradient changed so over a step. It overwrites the change.</summary>
    public void Update(ReadOnlySpan<double> step, Span<double> change)
    {
        Array.Clear(_product);
        AddProduct(step, _product);
        double expected = Dot(step, _product);
        double found = Dot(step, change);
        if (!CanUpdate(expected, Dot(change, change)))
        {
            return;
        }

        double rescale = 1;
        if (_isGuess)
        {
            rescale = Math.Clamp(found / expected, Damping, MostFirstScaling);
        }
        else if (found > 0)
        {
            rescale = Math.Clamp(found / expected, Deflation, 1);
        }

        Scale(_matrix, rescale);
        Scale(_product, rescale);
        expected *= rescale;
        found = Damp(change, found, _product, expected);

        for (int j = 0; j < n; j++)
        {
            Span<double> row = _matrix.AsSpan(j * n, n);
            AddScaled(row, -_product[j] / expected, _product);
            AddScaled(row, change[j] / found, change);
        }

        _isGuess = false;
        _isFactored = false;
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_matrix.AsSpan());
        stream.Serialize(ref _isGuess);
        _isFactored &= !stream.IsLoading;
    }
}
