using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The second derivatives of one output that is nonlinear in few coordinates, learnt by the symmetric rank-one update.
/// That needs about as many steps as it has coordinates, however large the problem (Griewank and Toint 1982).
/// </summary>
internal sealed class ElementHessian(int row, int[] entries, int[] columns)
{
    public const int MostColumns = 12;

    // An update is skipped if the gradient's miss is below the first share of the gradient, which differences cannot
    // resolve, if its cosine with the step is below the second, or if the step is shorter than the third.
    private const double LeastMiss = 1e-7;
    private const double LeastCosine = 1e-4;
    private const double ShortestStep = 1e-7;

    private readonly int _k = columns.Length;
    private readonly double[] _matrix = new double[columns.Length * columns.Length];
    private readonly double[] _gradient = new double[columns.Length];

    public int Row => row;

    /// <summary>Its places off the diagonal, in the order in which <see cref="AddConvexPart"/> writes them.</summary>
    public IEnumerable<(int, int)> Pairs => columns.SelectMany((a, i) => columns.Take(i).Select(b => (a, b)));

    public void Reset(Jacobian jacobian)
    {
        Array.Clear(_matrix);
        for (int a = 0; a < _k; a++)
        {
            _gradient[a] = jacobian.Derivative(row, entries[a]);
        }
    }

    /// <summary>
    /// Learns from a step, and takes its own weighted part out of the Lagrangian's change, if that is given.
    /// </summary>
    public void Update(Jacobian jacobian, ReadOnlySpan<double> step, double weight, Span<double> change)
    {
        Span<double> own = stackalloc double[_k];
        Span<double> miss = stackalloc double[_k];
        for (int a = 0; a < _k; a++)
        {
            own[a] = step[columns[a]];
        }

        for (int a = 0; a < _k; a++)
        {
            double derivative = jacobian.Derivative(row, entries[a]);
            miss[a] = derivative - _gradient[a] - Dot(own, _matrix.AsSpan(a * _k));
            if (!change.IsEmpty)
            {
                change[columns[a]] -= weight * (derivative - _gradient[a]);
            }

            _gradient[a] = derivative;
        }

        double product = Dot(miss, own);
        if (
            Largest(miss) > LeastMiss * Largest(_gradient)
            && Largest(own) > ShortestStep
            && Math.Abs(product) > LeastCosine * Largest(miss) * Largest(own)
            && double.IsFinite(Dot(miss, miss) / product)
        )
        {
            for (int a = 0; a < _k; a++)
            {
                AddScaled(_matrix.AsSpan(a * _k), miss[a] / product, miss);
            }
        }
    }

    /// <summary>Adds weight · H · step to the target.</summary>
    public void AddProduct(ReadOnlySpan<double> step, double weight, Span<double> target)
    {
        for (int a = 0; a < _k && weight != 0; a++)
        {
            double sum = 0;
            for (int b = 0; b < _k; b++)
            {
                sum += _matrix[a * _k + b] * step[columns[b]];
            }

            target[columns[a]] += weight * sum;
        }
    }

    /// <summary>Adds weight · H without its negative eigenvalues, and moves on past its pairs' values.</summary>
    public void AddConvexPart(double weight, Span<double> diagonal, ref Span<double> values, FlopCounter flops)
    {
        if (weight != 0)
        {
            Span<double> part = stackalloc double[_matrix.Length];
            _matrix.CopyTo(part);
            Scale(part, weight);
            Jacobi.DropNegativeEigenvalues(part, _k, flops);
            for (int a = 0, at = 0; a < _k; at += a++)
            {
                diagonal[columns[a]] += part[a * _k + a];
                part.Slice(a * _k, a).CopyTo(values[at..]);
            }
        }

        values = values[(_k * (_k - 1) / 2)..];
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_matrix.AsSpan());
        stream.Serialize(_gradient.AsSpan());
    }
}
