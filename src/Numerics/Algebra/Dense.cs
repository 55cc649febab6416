using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace IABC.Distributed.Numerics;

/// <summary>
/// Small dense algebra in place, on row-major spans. Sums run in four fixed lanes, so every processor gives the same
/// bits.
/// </summary>
internal static class Dense
{
    private const int Width = 4;

    // A pivot below this share of its diagonal entry is rounding error.
    private const double LeastPivot = 1e-15;

    /// <summary>a·b over the length of <paramref name="a"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ref double x = ref MemoryMarshal.GetReference(a);
        ref double y = ref MemoryMarshal.GetReference(b[..a.Length]);
        Vector256<double> lanes = Vector256<double>.Zero;
        int j = 0;
        for (; j + Width <= a.Length; j += Width)
        {
            lanes += Load(ref x, j) * Load(ref y, j);
        }

        double sum = lanes[0] + lanes[1] + (lanes[2] + lanes[3]);
        for (; j < a.Length; j++)
        {
            sum += a[j] * Unsafe.Add(ref y, j);
        }

        return sum;
    }

    /// <summary>target += factor · source, over the length of <paramref name="source"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        ref double x = ref MemoryMarshal.GetReference(source);
        ref double y = ref MemoryMarshal.GetReference(target[..source.Length]);
        int j = 0;
        for (; j + Width <= source.Length; j += Width)
        {
            (Load(ref y, j) + Load(ref x, j) * factor).StoreUnsafe(ref y, (nuint)j);
        }

        for (; j < source.Length; j++)
        {
            Unsafe.Add(ref y, j) += source[j] * factor;
        }
    }

    public static void Scale(Span<double> values, double factor)
    {
        foreach (ref double value in values)
        {
            value *= factor;
        }
    }

    public static double[] Identity(int n)
    {
        var matrix = new double[n * n];
        for (int j = 0; j < n; j++)
        {
            matrix[j * (n + 1)] = 1;
        }

        return matrix;
    }

    /// <summary>A Givens rotation.</summary>
    public static void Rotate(ref double a, ref double b, double cos, double sin) =>
        (a, b) = (cos * a + sin * b, cos * b - sin * a);

    /// <summary>The largest magnitude, or NaN if there is one.</summary>
    public static double Largest(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (double value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    /// <summary>Replaces the lower triangle of a symmetric matrix by its Cholesky factor L.</summary>
    /// <returns>Whether the matrix was positive definite.</returns>
    public static bool Factor(Span<double> matrix, int n)
    {
        for (int i = 0; i < n; i++)
        {
            Span<double> row = matrix.Slice(i * n, n);
            for (int j = 0; j < i; j++)
            {
                row[j] = (row[j] - Dot(row[..j], matrix[(j * n)..])) / matrix[j * n + j];
            }

            double pivot = row[i] - Dot(row[..i], row);
            if (!(pivot > LeastPivot * row[i] && pivot < double.PositiveInfinity))
            {
                return false;
            }

            row[i] = Math.Sqrt(pivot);
        }

        return true;
    }

    /// <summary>Replaces b by L⁻¹b, given a Cholesky factor L.</summary>
    public static void SolveLower(ReadOnlySpan<double> factor, int n, Span<double> b)
    {
        for (int i = 0; i < n; i++)
        {
            b[i] = (b[i] - Dot(b[..i], factor[(i * n)..])) / factor[i * n + i];
        }
    }

    /// <summary>Replaces b by L⁻ᵀb.</summary>
    public static void SolveUpper(ReadOnlySpan<double> factor, int n, Span<double> b)
    {
        for (int i = n - 1; i >= 0; i--)
        {
            b[i] /= factor[i * n + i];
            AddScaled(b, -b[i], factor.Slice(i * n, i));
        }
    }

    /// <summary>Writes L⁻¹, given a Cholesky factor L.</summary>
    public static void Invert(ReadOnlySpan<double> factor, Span<double> inverse, int n)
    {
        inverse.Clear();
        for (int i = 0; i < n; i++)
        {
            Span<double> row = inverse.Slice(i * n, i + 1);
            row[i] = 1;
            for (int j = 0; j < i; j++)
            {
                AddScaled(row, -factor[i * n + j], inverse.Slice(j * n, j + 1));
            }

            Scale(row, 1 / factor[i * n + i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Load(ref double row, nint j) => Vector256.LoadUnsafe(ref row, (nuint)j);
}
