using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace IABC.Distributed.Numerics;

internal static partial class Elementary
{
    // Below this, too much of eˣ − e⁻ˣ cancels, and Taylor's series takes its place.
    private const double SeriesLimit = 1.0 / 8;

    // Above this, e⁻ˣ is under 2⁻⁶³ of eˣ.
    private const double OneSided = 22;

    // Above this, √(x² ± 1) equals x to 60 bits.
    private const double Huge = 1 << 30;

    public static double Sinh(double x)
    {
        double size = Math.Abs(x);
        if (size < SeriesLimit)
        {
            double x2 = x * x;
            double series = 1.0 / 120 + x2 * (1.0 / 5040 + x2 * (1.0 / 362880 + x2 * (1.0 / 39916800)));
            return x + x * x2 * (1.0 / 6 + x2 * series);
        }

        double sinh = size < OneSided ? (PreciseExp(size) - PreciseExp(-size)).Value / 2 : ExtremeExp(size, -1);
        return Unchanged(Math.CopySign(sinh, x));
    }

    public static double Cosh(double x)
    {
        double size = Math.Abs(x);
        return size < OneSided ? (PreciseExp(size) + PreciseExp(-size)).Value / 2 : ExtremeExp(size, -1);
    }

    public static double Tanh(double x)
    {
        double size = Math.Abs(x);
        if (size < SeriesLimit)
        {
            double x2 = x * x;
            double late = 1382.0 / 155925 - x2 * (21844.0 / 6081075 - x2 * (929569.0 / 638512875));
            double series = 1.0 / 3 - x2 * (2.0 / 15 - x2 * (17.0 / 315 - x2 * (62.0 / 2835 - x2 * late)));
            return Math.CopySign(size - size * x2 * series, x);
        }

        if (size < OneSided)
        {
            Extended square = PreciseExp(2 * size);
            return Math.CopySign(((square - 1) / (square + 1)).Value, x);
        }

        return double.IsNaN(x) ? double.NaN : Math.CopySign(1, x);
    }

    public static double Asinh(double x)
    {
        double size = Math.Abs(x);
        if (size < Tiny || !double.IsFinite(x))
        {
            return Unchanged(x);
        }

        double asinh = size < Huge ? PreciseLog(((Extended)size * size + 1).Sqrt() + size).Value : LogOfTwice(size);
        return Math.CopySign(asinh, x);
    }

    public static double Acosh(double x) =>
        x switch
        {
            >= 1 and < Huge => PreciseLog((Extended.OrderedSum(x, -1) * Extended.OrderedSum(x, 1)).Sqrt() + x).Value,
            >= Huge and <= double.MaxValue => LogOfTwice(x),
            double.PositiveInfinity => x,
            _ => double.NaN,
        };

    public static double Atanh(double x) =>
        Math.Abs(x) switch
        {
            < Tiny => x,
            < 1 => (PreciseLog(new Extended(1, x)) - PreciseLog(new Extended(1, -x))).Value / 2,
            1 => x * double.PositiveInfinity,
            _ => double.NaN,
        };

    [MethodImpl(AggressiveInlining)]
    private static Extended PreciseExp(double x)
    {
        Extended scaled = ScaledExp(x, out int exponent);
        return new(scaled.High * TwoTo(exponent), scaled.Low * TwoTo(exponent));
    }

    private static double LogOfTwice(double x) => (PreciseLog(x) + new Extended(Tables.Ln2High, Tables.Ln2Low)).Value;
}
