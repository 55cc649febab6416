using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace IABC.Distributed.Numerics;

/// <summary>
/// The elementary functions, with the same bits on every machine: they use only operations whose results IEEE 754
/// fixes. Special values are those of C99, and every NaN is <see cref="double.NaN"/>.
/// </summary>
/// <remarks>
/// Each function takes its argument close to an entry of <see cref="Tables"/>, bridges the gap by Taylor's series, and
/// rounds at the end. The error before that is under a tenth of the last place. So a result that a double can hold is
/// exact, and the whole error is under 1 ulp even for a subnormal result, which is rounded twice.
/// </remarks>
internal static partial class Elementary
{
    private const int FractionBits = 52;
    private const int ExponentBias = 1023;
    private const long FractionMask = (1L << FractionBits) - 1;

    // Below this, x + x³/3 rounds to x.
    private const double Tiny = 1.0 / (1 << 27);

    /// <summary>The whole number that is nearest to a value below 2³¹.</summary>
    [MethodImpl(AggressiveInlining)]
    private static double Nearest(double value, out int whole)
    {
        // A sum of this size has no fraction, and holds the whole number in its lowest bits.
        const double Rounder = 3L << (FractionBits - 1);
        double sum = value + Rounder;
        whole = (int)BitConverter.DoubleToInt64Bits(sum);
        return sum - Rounder;
    }

    /// <summary>2ⁿ, which must be a normal number.</summary>
    [MethodImpl(AggressiveInlining)]
    private static double TwoTo(int n) => BitConverter.Int64BitsToDouble((long)(n + ExponentBias) << FractionBits);

    [MethodImpl(AggressiveInlining)]
    private static bool IsPositiveAndFinite(double x) =>
        BitConverter.DoubleToUInt64Bits(x) - 1 < BitConverter.DoubleToUInt64Bits(double.MaxValue);

    [MethodImpl(AggressiveInlining)]
    private static Extended Entry(ReadOnlySpan<double> pairs, int index) => new(pairs[2 * index], pairs[2 * index + 1]);

    // Processors differ in which NaN their arithmetic gives.
    private static double Unchanged(double x) => double.IsNaN(x) ? double.NaN : x;
}
