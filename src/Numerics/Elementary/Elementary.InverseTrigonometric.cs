using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace IABC.Distributed.Numerics;

internal static partial class Elementary
{
    // Below this ratio of its sides, an angle equals the ratio to 120 bits.
    private const double FlatRatio = 1.0 / (1L << 60);

    private static Extended RightAngle => new((Tables.PiHigh + Tables.PiMiddle) / 2, Tables.PiLow / 2);

    public static double Asin(double x)
    {
        double size = Math.Abs(x);
        if (size < Tiny)
        {
            return x;
        }

        return size <= 1 ? Math.CopySign(Angle(size, OtherSide(size)).Value, x) : double.NaN;
    }

    public static double Acos(double x)
    {
        double size = Math.Abs(x);
        return size <= 1 ? Mirrored(Angle(OtherSide(size), size), x) : double.NaN;
    }

    public static double Atan(double x)
    {
        double size = Math.Abs(x);
        if (size < Tiny)
        {
            return x;
        }

        return double.IsNaN(x) ? double.NaN : Math.CopySign(Angle(Math.Min(size, 1 / FlatRatio), 1).Value, x);
    }

    public static double Atan2(double y, double x) =>
        double.IsNaN(x) || double.IsNaN(y)
            ? double.NaN
            : Math.CopySign(Mirrored(AngleOfAnySides(Math.Abs(y), Math.Abs(x)), x), y);

    /// <summary>√(1 − x²).</summary>
    [MethodImpl(AggressiveInlining)]
    private static Extended OtherSide(double x) => (Extended.OrderedSum(1, -x) * Extended.OrderedSum(1, x)).Sqrt();

    /// <summary>An angle of the first quadrant, or its image in the second if x has a minus sign.</summary>
    [MethodImpl(AggressiveInlining)]
    private static double Mirrored(Extended angle, double x) => double.IsNegative(x) ? (Pi - angle).Value : angle.Value;

    private static Extended AngleOfAnySides(double y, double x)
    {
        if (y == x)
        {
            return y == 0 ? 0 : Angle(1, 1);
        }

        double ratio = y / x;
        if (ratio is < FlatRatio or > 1 / FlatRatio)
        {
            return ratio < 1 ? ratio : RightAngle;
        }

        // The parts of very large or small sides would overflow or lose bits.
        double scale = TwoTo(x > 1 ? -512 : 512);
        return Angle(y * scale, x * scale);
    }

    /// <summary>atan(y/x), for sides that are not negative, and of which the longer has a moderate size.</summary>
    private static Extended Angle(Extended y, Extended x)
    {
        bool isSteep = y.Value > x.Value;
        Extended near = (isSteep ? y : x).Split();
        Extended far = (isSteep ? x : y).Split();

        // Turning back by the angle whose tangent is c leaves one whose tangent is at most 1/128. The products of c
        // and the first parts are exact.
        double c = Nearest(64 * far.Value / near.Value, out int j) / 64;
        Extended tangent = (far - new Extended(c * near.High, c * near.Low))
            / (near + new Extended(c * far.High, c * far.Low));
        double t = tangent.Value;
        double t2 = t * t;
        double tail = t * t2 * (t2 * (1.0 / 5) - 1.0 / 3 + t2 * t2 * (t2 * (1.0 / 9) - 1.0 / 7));
        Extended angle = Entry(Tables.Arctangents, j) + new Extended(tangent.High, tangent.Low + tail);
        return isSteep ? RightAngle - angle : angle;
    }
}
