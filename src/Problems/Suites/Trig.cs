using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace IABC.Distributed.Problems;

/// <summary>
/// Four sines or cosines at once, within 4e-16 of the true values. Unlike <c>Vector256.Sin</c> and the C runtime,
/// this fuses no operation, so every processor gives the same bits.
/// </summary>
internal static class Trig
{
    /// <summary>For a method that calls these. Until it is optimized, they are several times slower.</summary>
    public const MethodImplOptions Caller = MethodImplOptions.AggressiveOptimization;

    // π in three parts. The first two have 27 bits, so that their products with a count of half turns are exact.
    private const double Pi1 = 3.141592651605606,
        Pi2 = 1.9841871479187034e-09,
        Pi3 = 1.1442377452219664e-17;
    private const double LargestArgument = 1e6;

    // Adding this leaves the nearest whole number in the lowest bits of the sum.
    private const double Rounder = 6755399441055744;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Sin(Vector256<double> x) => Shifted(x, Vector256<double>.Zero);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Cos(Vector256<double> x) => Shifted(x, Vector256.Create(0.5));

    /// <summary>sin(x + π·shift), where each shift is 0 for a sine or ½ for a cosine.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Shifted(Vector256<double> x, Vector256<double> shift)
    {
        if (!Vector256.LessThanAll(Vector256.Abs(x), Vector256.Create(LargestArgument)))
        {
            return OneByOne(x, shift);
        }

        // Take out k half turns, which leaves r in [−π/2, π/2] and the sign (−1)^k.
        Vector256<double> rounded = x * (1 / Math.PI) + shift + Vector256.Create(Rounder),
            turns = rounded - Vector256.Create(Rounder) - shift;
        Vector256<double> r = x - turns * Pi1 - turns * Pi2 - turns * Pi3,
            r2 = r * r,
            r4 = r2 * r2,
            r8 = r4 * r4;

        // Taylor's series to r^21, its terms paired so that they do not wait for each other.
        Vector256<double> tail =
            Pair(-1 / 6.0, 1 / 120.0, r2)
            + r4 * Pair(-1 / 5040.0, 1 / 362880.0, r2)
            + r8
                * (
                    Pair(-1 / 39916800.0, 1 / 6227020800.0, r2)
                    + r4 * Pair(-1 / 1307674368000.0, 1 / 355687428096000.0, r2)
                    + r8 * Pair(-1 / 121645100408832000.0, 1 / 51090942171709440000.0, r2)
                );
        return (r + r * r2 * tail) ^ (rounded.AsUInt64() << 63).AsDouble();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Pair(double a, double b, Vector256<double> r2) => Vector256.Create(a) + r2 * b;

    private static Vector256<double> OneByOne(Vector256<double> x, Vector256<double> shift)
    {
        for (int i = 0; i < Vector256<double>.Count; i++)
        {
            x = x.WithElement(i, shift[i] == 0 ? Elementary.Sin(x[i]) : Elementary.Cos(x[i]));
        }

        return x;
    }
}
