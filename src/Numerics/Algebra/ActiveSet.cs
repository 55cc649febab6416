using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Numerics;

/// <summary>
/// The factors of Goldfarb and Idnani's method. With the active normals as the columns of N, ZᵀZ = B⁻¹ and Z N = [R;
/// 0], so the rows of Z past the active count span the moves that leave every active constraint as it is.
/// </summary>
internal sealed class ActiveSet(int n)
{
    // A normal depends on the active ones if its part outside their span has less than this share of its squared
    // length.
    private const double Dependence = 1e-26;

    private readonly double[] _z = new double[n * n];

    // Column k of R is row k of this.
    private readonly double[] _r = new double[n * n];
    private readonly double[] _image = new double[n];
    private double _freeSquare;

    public int Count { get; private set; }

    /// <summary>After a probe: minus the change of the point, for each unit of the new multiplier.</summary>
    public double[] Direction { get; } = new double[n];

    /// <summary>After a probe: minus the change of each active multiplier, likewise.</summary>
    public double[] Exchange { get; } = new double[n];

    public void Reset(ReadOnlySpan<double> inverseFactor)
    {
        inverseFactor.CopyTo(_z);
        Count = 0;
    }

    /// <summary>Works out what enforcing a constraint with this normal would do.</summary>
    /// <returns>How fast its value falls with its multiplier; 0 if it depends on the active ones.</returns>
    public double Probe(ReadOnlySpan<double> normal, double sign)
    {
        for (int j = 0; j < n; j++)
        {
            _image[j] = sign * Dot(normal, Z(j));
        }

        return Probe();
    }

    /// <summary>The same for a bound on one variable.</summary>
    public double Probe(int variable, double sign)
    {
        for (int j = 0; j < n; j++)
        {
            _image[j] = sign * _z[j * n + variable];
        }

        return Probe();
    }

    /// <summary>Makes the constraint last probed active, by one Householder reflection of the free rows.</summary>
    public void Add()
    {
        int q = Count++;
        double length = Math.CopySign(Math.Sqrt(_freeSquare), _image[q]);
        AddScaled(Direction, length, Z(q));
        _image[q] += length;
        double factor = -1 / (length * _image[q]);
        for (int j = q; j < n; j++)
        {
            AddScaled(Z(j), factor * _image[j], Direction);
        }

        _image[q] = -length;
        _image.AsSpan(0, Count).CopyTo(_r.AsSpan(q * n));
    }

    /// <summary>
    /// Removes the active constraint at a place. Those after it move up, and Givens rotations make R triangular again.
    /// </summary>
    public void Drop(int place)
    {
        Count--;
        Array.Copy(_r, (place + 1) * n, _r, place * n, (Count - place) * n);
        for (int k = place; k < Count; k++)
        {
            double a = _r[k * n + k];
            double b = _r[k * n + k + 1];
            double length = Math.Sqrt(a * a + b * b);
            double cos = a / length;
            double sin = b / length;
            for (int column = k; column < Count; column++)
            {
                Rotate(ref _r[column * n + k], ref _r[column * n + k + 1], cos, sin);
            }

            Span<double> upper = Z(k);
            Span<double> lower = Z(k + 1);
            for (int j = 0; j < upper.Length; j++)
            {
                Rotate(ref upper[j], ref lower[j], cos, sin);
            }
        }
    }

    /// <summary>
    /// Moves the point as little as possible to cancel the active constraints' residuals, which it overwrites.
    /// </summary>
    public void Cancel(Span<double> residuals, Span<double> point)
    {
        for (int k = 0; k < Count; k++)
        {
            residuals[k] = (residuals[k] - Dot(residuals[..k], _r.AsSpan(k * n))) / _r[k * n + k];
            AddScaled(point, -residuals[k], Z(k));
        }
    }

    private Span<double> Z(int row) => _z.AsSpan(row * n, n);

    private double Probe()
    {
        Direction.AsSpan().Clear();
        for (int j = Count; j < n; j++)
        {
            AddScaled(Direction, _image[j], Z(j));
        }

        _image.AsSpan(0, Count).CopyTo(Exchange);
        for (int k = Count - 1; k >= 0; k--)
        {
            Exchange[k] /= _r[k * n + k];
            AddScaled(Exchange, -Exchange[k], _r.AsSpan(k * n, k));
        }

        _freeSquare = Dot(_image.AsSpan(Count), _image.AsSpan(Count));
        return _freeSquare > Dependence * Dot(_image, _image) ? _freeSquare : 0;
    }
}
