using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace IABC.Distributed.Numerics;

internal static partial class Elementary
{
    public static double Log(double x)
    {
        if (!IsPositiveAndFinite(x))
        {
            return SpecialLog(x);
        }

        Extended start = StartLog(x, out double r);
        double r2 = r * r;
        return start.High + (start.Low + r2 * (r * LogSeries(r, r2) - 0.5));
    }

    public static double Log2(double x) =>
        IsPositiveAndFinite(x)
            ? (PreciseLog(x) * new Extended(Tables.Log2EHigh, Tables.Log2ELow)).Value
            : SpecialLog(x);

    public static double Log10(double x) =>
        IsPositiveAndFinite(x)
            ? (PreciseLog(x) * new Extended(Tables.Log10EHigh, Tables.Log10ELow)).Value
            : SpecialLog(x);

    private static double SpecialLog(double x)
    {
        if (x == 0)
        {
            return double.NegativeInfinity;
        }

        return x > 0 ? x : double.NaN;
    }

    /// <summary>ln x within 2⁻⁶⁷ of its size, since a power magnifies the error up to 745 times.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Extended PreciseLog(double x)
    {
        Extended start = StartLog(x, out double r);
        double r2 = r * r;
        double leading = Extended.LeadingHalf(r);
        Extended sum = Extended.OrderedSum(start.High, -0.5 * leading * leading);
        double rest = r2 * r * LogSeries(r, r2) - 0.5 * (r - leading) * (r + leading);
        return new(sum.High, start.Low + sum.Low + rest);
    }

    [MethodImpl(AggressiveInlining)]
    private static Extended PreciseLog(Extended x)
    {
        Extended near = x.Normalized();
        Extended log = PreciseLog(near.High);
        return new(log.High, log.Low + near.Low / near.High);
    }

    /// <summary>Writes x as 2ᵉ·(1 + r)/c, where |r| &lt; 2⁻⁸, and gives e·ln 2 − ln c + r.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Extended StartLog(double x, out double r)
    {
        const int IndexShift = FractionBits - 8;
        long bits = BitConverter.DoubleToInt64Bits(x);
        if (bits <= FractionMask)
        {
            bits = BitConverter.DoubleToInt64Bits(x * TwoTo(FractionBits)) - ((long)FractionBits << FractionBits);
        }

        // The nearest entry is taken, so that e = 0 and c = 1 on both sides of 1, and nothing cancels there.
        long rounded = bits + (1L << (IndexShift - 1));
        long e = (rounded >> FractionBits) - ExponentBias;
        int row = 3 * ((int)(rounded >> IndexShift) & 255);
        double m = BitConverter.Int64BitsToDouble(bits - (e << FractionBits));

        // With the few bits of c, and of the first parts of the logarithms, r and the first sum are exact.
        double c = Tables.Logarithms[row];
        double leading = Extended.LeadingHalf(m);
        r = leading * c - 1 + (m - leading) * c;
        Extended sum = Extended.OrderedSum(e * Tables.Ln2High + Tables.Logarithms[row + 1], r);
        return new(sum.High, sum.Low + (e * Tables.Ln2Low + Tables.Logarithms[row + 2]));
    }

    /// <summary>(ln(1 + r) − r + r²/2) / r³.</summary>
    [MethodImpl(AggressiveInlining)]
    private static double LogSeries(double r, double r2) =>
        1.0 / 3 - r * (1.0 / 4) + r2 * (1.0 / 5 - r * (1.0 / 6) + r2 * (1.0 / 7 - r * (1.0 / 8)));
}
