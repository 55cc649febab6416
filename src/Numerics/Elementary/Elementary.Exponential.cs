using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace IABC.Distributed.Numerics;

internal static partial class Elementary
{
    // Up to the first size of x, eˣ is a normal number. Past the second, it is 0 or infinite even when halved.
    private const double NormalExp = 708;
    private const double LargestExp = 746;

    private const int LeastPowerOfTen = -323;
    private const int GreatestPowerOfTen = 308;

    public static double Exp(double x) => Exp(new Extended(x, 0));

    /// <summary>A whole power of ten is the very number that its literal, such as 1e-7, stands for.</summary>
    public static double Pow(double x, double y)
    {
        if (!IsPositiveAndFinite(x) || !double.IsFinite(y))
        {
            return SpecialPow(x, y);
        }

        return x == 10 && y is >= LeastPowerOfTen and <= GreatestPowerOfTen && double.IsInteger(y)
            ? Tables.PowersOfTen[(int)y - LeastPowerOfTen]
            : Exp(PreciseLog(x).Normalized() * y);
    }

    public static double Cbrt(double x)
    {
        // The double that is nearest to a third falls short by a third of 2⁻⁵⁴.
        var third = new Extended(1.0 / 3, 1.0 / 3 / (1L << 54));
        double size = Math.Abs(x);
        return IsPositiveAndFinite(size) ? Math.CopySign(Exp(PreciseLog(size) * third), x) : Unchanged(x);
    }

    private static double SpecialPow(double x, double y)
    {
        if (y == 0 || x == 1 || (x == -1 && double.IsInfinity(y)))
        {
            return 1;
        }

        double size = Math.Abs(x);
        bool isOrdinary = IsPositiveAndFinite(size) && double.IsFinite(y);
        if (double.IsNaN(x) || double.IsNaN(y) || (isOrdinary && !double.IsInteger(y)))
        {
            return double.NaN;
        }

        double limit = (size > 1) == (y > 0) ? double.PositiveInfinity : 0;
        double power = isOrdinary ? Pow(size, y) : limit;
        return double.IsNegative(x) && double.IsInteger(y) && !double.IsInteger(y / 2) ? -power : power;
    }

    [MethodImpl(AggressiveInlining)]
    private static double Exp(Extended x) =>
        Math.Abs(x.High) < NormalExp ? ScaledExp(x, out int exponent).Value * TwoTo(exponent) : ExtremeExp(x, 0);

    /// <summary>eˣ·2^shift, which may be subnormal or overflow.</summary>
    private static double ExtremeExp(Extended x, int shift)
    {
        if (Math.Abs(x.High) < LargestExp)
        {
            return Math.ScaleB(ScaledExp(x, out int exponent).Value, exponent + shift);
        }

        return x.High < 0 ? 0 : Unchanged(x.High * double.PositiveInfinity);
    }

    /// <summary>eˣ / 2^exponent, which is about 1 to 2, within 2⁻⁵⁹. The second part of x is below 2⁻¹⁴.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Extended ScaledExp(Extended x, out int exponent)
    {
        // x = k·ln 2/128 + r, where |r| ≤ 0.0028. As k has 18 bits, its product with the first part is exact.
        double k = Nearest(x.High * (128 * Tables.Log2EHigh), out int steps);
        double r = x.High - k * (Tables.Ln2High / 128) + (x.Low - k * (Tables.Ln2Low / 128));
        double r2 = r * r;
        double growth = r + r2 * (1.0 / 2 + r * (1.0 / 6) + r2 * (1.0 / 24 + r * (1.0 / 120)));
        exponent = steps >> 7;
        Extended power = Entry(Tables.PowersOfTwo, steps & 127);
        return new(power.High, power.Low + power.High * growth);
    }
}
