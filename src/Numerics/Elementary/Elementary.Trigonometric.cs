using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace IABC.Distributed.Numerics;

internal static partial class Elementary
{
    // An angle is a whole number of steps of π/64, and a rest.
    private const int StepBits = 7;
    private const int StepsInATurn = 1 << StepBits;
    private const int StepsInAHalfTurn = StepsInATurn / 2;
    private const int StepsInARightAngle = StepsInATurn / 4;

    private static Extended Pi => new(Tables.PiHigh + Tables.PiMiddle, Tables.PiLow);

    public static double Sin(double x)
    {
        if (Math.Abs(x) < Tiny)
        {
            return x;
        }

        return double.IsFinite(x) ? Sine(Reduce(x, out int steps), steps).Value : double.NaN;
    }

    public static double Cos(double x) =>
        double.IsFinite(x) ? Sine(Reduce(x, out int steps), steps + StepsInARightAngle).Value : double.NaN;

    public static double Tan(double x)
    {
        if (Math.Abs(x) < Tiny)
        {
            return x;
        }

        if (!double.IsFinite(x))
        {
            return double.NaN;
        }

        Extended rest = Reduce(x, out int steps);
        return (Sine(rest, steps) / Sine(rest, steps + StepsInARightAngle)).Value;
    }

    /// <summary>For a of so many steps, sin(a + r) = sin a + r cos a + (cos r − 1) sin a + (sin r − r) cos a.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Extended Sine(Extended rest, int steps)
    {
        Extended sin = Entry(Tables.Sines, steps & (StepsInATurn - 1));
        Extended cos = Entry(Tables.Sines, (steps + StepsInARightAngle) & (StepsInATurn - 1));
        double r = rest.Value;
        double r2 = r * r;
        double r4 = r2 * r2;
        double cosTail = r2 * (r2 * (1.0 / 24) - 1.0 / 2) + r4 * r2 * (r2 * (1.0 / 40320) - 1.0 / 720);
        double sinTail = r * r2 * (r2 * (1.0 / 120) - 1.0 / 6 - r4 * (1.0 / 5040));
        Extended split = rest.Split();
        Extended line = Extended.OrderedSum(sin.High, cos.High * split.High);
        double lineRest = line.Low + (sin.Low + cos.Low * r + cos.High * split.Low);
        return new(line.High, lineRest + (sin.Value * cosTail + cos.Value * sinTail));
    }

    /// <summary>What is left of an angle beyond the nearest whole number of steps.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Extended Reduce(double x, out int steps)
    {
        // Below 2²⁰ the count has 25 bits, and its products with the first two parts of π are exact. The rest is then
        // within 2⁻¹⁰⁶·x, which will do unless nearly all of x cancels.
        double size = Math.Abs(x);
        double k = Nearest(x * (StepsInAHalfTurn / Math.PI), out steps);
        Extended near = Extended.OrderedSum(
            x - k * (Tables.PiHigh / StepsInAHalfTurn),
            k * (-Tables.PiMiddle / StepsInAHalfTurn)
        );
        Extended rest = new(near.High, near.Low - k * (Tables.PiLow / StepsInAHalfTurn));
        if (size >= 1 << 20 || Math.Abs(near.High) < size * (1.0 / (1L << 40)))
        {
            (rest, steps) = ReduceInIntegers(x);
        }

        return rest;
    }

    /// <summary>
    /// The method of Payne and Hanek. Of x = m·2ᵉ, the share of a turn depends only on the bits of 1/2π past the eth.
    /// No double above 1 is within 2⁻⁶⁴ turns of a right angle's multiple, so 128 bits of that share are enough.
    /// </summary>
    private static (Extended Remainder, int Steps) ReduceInIntegers(double x)
    {
        long bits = BitConverter.DoubleToInt64Bits(Math.Abs(x));
        ulong m = (ulong)((bits & FractionMask) | (FractionMask + 1));
        int e = (int)(bits >> FractionBits) - ExponentBias - FractionBits;
        UInt128 share = m * new UInt128(TurnBits(e), TurnBits(e + 64)) + (Math.BigMul(m, TurnBits(e + 128)) >> 64);

        // Read with a sign, the bits below those of the steps are the distance from the nearest step.
        var distance = (Int128)(share << StepBits);
        int steps = (int)(share >> (128 - StepBits)) + (Int128.IsNegative(distance) ? 1 : 0);

        // A double holds each of three pieces exactly.
        const int Piece = 43;
        const long Mask = (1L << Piece) - 1;
        Extended sum = Extended.OrderedSum(
            (long)(distance >> (2 * Piece)) * TwoTo(2 * Piece),
            ((long)(distance >> Piece) & Mask) * TwoTo(Piece)
        );
        sum = Extended.Sum(sum.High, sum.Low + ((long)distance & Mask));
        Extended rest = sum * Pi * (TwoTo(-128) / StepsInAHalfTurn);
        return x < 0 ? (-rest, -steps) : (rest, steps);
    }

    /// <summary>The 64 bits of 1/2π that follow so many binary places, which may be as few as −64.</summary>
    [MethodImpl(AggressiveInlining)]
    private static ulong TurnBits(int places)
    {
        int word = (places >> 6) + 1;
        var pair = new UInt128(Tables.TurnsInARadian[word], Tables.TurnsInARadian[word + 1]);
        return (ulong)(pair >> (64 - (places & 63)));
    }
}
