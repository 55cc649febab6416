using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Numerics;

/// <summary>Jacobi's eigenvalue method, for symmetric matrices of a few rows.</summary>
internal static class Jacobi
{
    private const int MostSweeps = 12;

    // An entry below this share of the largest is taken for 0.
    private const double Negligible = 1e-12;

    /// <summary>Replaces a matrix by the nearest one that is positive semidefinite.</summary>
    public static void DropNegativeEigenvalues(Span<double> matrix, int n, FlopCounter flops)
    {
        Span<double> vectors = stackalloc double[n * n];
        Span<double> values = stackalloc double[n];
        for (int i = 0; i < n; i++)
        {
            vectors[i * n + i] = 1;
        }

        double negligible = Negligible * Largest(matrix);
        for (int sweep = 0, rotations = 1; sweep < MostSweeps && rotations > 0; sweep++)
        {
            rotations = 0;
            for (int p = 1; p < n; p++)
            {
                for (int q = 0; q < p; q++)
                {
                    if (Math.Abs(matrix[p * n + q]) > negligible)
                    {
                        Annihilate(matrix, vectors, n, p, q);
                        rotations++;
                    }
                }
            }

            flops.Add(FlopCounter.SparseCost * (12L * n + 20) * rotations);
        }

        for (int i = 0; i < n; i++)
        {
            values[i] = Math.Max(0, matrix[i * n + i]);
        }

        matrix.Clear();
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n && values[i] > 0; j++)
            {
                AddScaled(matrix[(j * n)..], values[i] * vectors[i * n + j], vectors.Slice(i * n, n));
            }
        }
    }

    // The rotation that makes entry (p, q) zero. The eigenvectors are rows.
    private static void Annihilate(Span<double> matrix, Span<double> vectors, int n, int p, int q)
    {
        double theta = (matrix[p * n + p] - matrix[q * n + q]) / (2 * matrix[p * n + q]);
        double tangent = Math.CopySign(1 / (Math.Abs(theta) + Math.Sqrt(theta * theta + 1)), theta);
        double cos = 1 / Math.Sqrt(tangent * tangent + 1);
        double sin = tangent * cos;
        for (int j = 0; j < n; j++)
        {
            Rotate(ref matrix[p * n + j], ref matrix[q * n + j], cos, sin);
            Rotate(ref vectors[p * n + j], ref vectors[q * n + j], cos, sin);
        }

        for (int j = 0; j < n; j++)
        {
            Rotate(ref matrix[j * n + p], ref matrix[j * n + q], cos, sin);
        }
    }
}
