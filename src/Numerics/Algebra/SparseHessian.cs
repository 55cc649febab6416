using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Numerics;

/// <summary>
/// A positive definite matrix B = S + Σ ±v vᵀ: a sparse part, and pairs of dense vectors as BFGS updates make them. The
/// first of each pair is added and the second subtracted.
/// </summary>
/// <param name="n">Its size.</param>
/// <param name="pairs">The places of S off the diagonal, in one triangle. The values of equal pairs add up.</param>
internal sealed class SparseHessian(int n, (int Row, int Column)[] pairs)
{
    private double[] _vectors = [];

    public double[] Diagonal { get; } = new double[n];

    public (int Row, int Column)[] Pairs => pairs;

    public double[] Values { get; } = new double[pairs.Length];

    /// <summary>The number of dense vectors.</summary>
    public int Rank { get; private set; }

    /// <summary>The mean of the diagonal of S.</summary>
    public double Size
    {
        get
        {
            double sum = 0;
            foreach (double value in Diagonal)
            {
                sum += value;
            }

            return sum / n;
        }
    }

    /// <summary>The multiplications of one product.</summary>
    public long Entries => n + 2L * (FlopCounter.SparseCost * pairs.Length + Rank * n);

    public static double Sign(int vector) => vector % 2 == 0 ? 1 : -1;

    public Span<double> Vector(int k) => _vectors.AsSpan(k * n, n);

    public void Clear()
    {
        Array.Clear(Diagonal);
        Array.Clear(Values);
        Rank = 0;
    }

    /// <summary>
    /// Adds the next dense vector, given as a direction and the square of the factor to divide it by.
    /// </summary>
    public void AddVector(ReadOnlySpan<double> direction, double square)
    {
        if (_vectors.Length == Rank * n)
        {
            Array.Resize(ref _vectors, 2 * (Rank + 1) * n);
        }

        direction.CopyTo(Vector(Rank));
        Scale(Vector(Rank++), 1 / Math.Sqrt(square));
    }

    /// <summary>Adds B·step to the target.</summary>
    public void AddProduct(ReadOnlySpan<double> step, Span<double> target)
    {
        for (int j = 0; j < n; j++)
        {
            target[j] += Diagonal[j] * step[j];
        }

        for (int e = 0; e < pairs.Length; e++)
        {
            (int row, int column) = pairs[e];
            target[row] += Values[e] * step[column];
            target[column] += Values[e] * step[row];
        }

        for (int k = 0; k < Rank; k++)
        {
            AddScaled(target, Sign(k) * Dot(Vector(k), step), Vector(k));
        }
    }
}
