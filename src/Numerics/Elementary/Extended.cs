using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace IABC.Distributed.Numerics;

/// <summary>
/// A number as the sum of a double and a much smaller one. Its arithmetic keeps some 75 bits. It needs no fused
/// multiply-add, since the leading halves of two doubles have an exact product.
/// </summary>
internal readonly struct Extended(double high, double low)
{
    public readonly double High = high;
    public readonly double Low = low;

    /// <summary>The nearest double.</summary>
    public double Value => High + Low;

    public static implicit operator Extended(double value) => new(value, 0);

    public static Extended operator -(Extended a) => new(-a.High, -a.Low);

    [MethodImpl(AggressiveInlining)]
    public static Extended operator +(Extended a, Extended b)
    {
        Extended sum = Sum(a.High, b.High);
        return new(sum.High, sum.Low + (a.Low + b.Low));
    }

    [MethodImpl(AggressiveInlining)]
    public static Extended operator -(Extended a, Extended b) => a + -b;

    [MethodImpl(AggressiveInlining)]
    public static Extended operator *(Extended a, Extended b)
    {
        Extended x = a.Split();
        Extended y = b.Split();
        return new(x.High * y.High, x.High * y.Low + x.Low * b.Value);
    }

    [MethodImpl(AggressiveInlining)]
    public static Extended operator /(Extended a, Extended b)
    {
        double reciprocal = 1 / b.Value;
        double quotient = LeadingHalf(a.Value * reciprocal);
        Extended y = b.Split();
        return new(quotient, (a.High - quotient * y.High + (a.Low - quotient * y.Low)) * reciprocal);
    }

    /// <summary>The exact sum: the rounded one and its error (Knuth's two-sum).</summary>
    [MethodImpl(AggressiveInlining)]
    public static Extended Sum(double a, double b)
    {
        double sum = a + b;
        double fromB = sum - a;
        return new(sum, a - (sum - fromB) + (b - fromB));
    }

    /// <summary>The same in half the steps, if a is a multiple of b's last place, as 0 or a larger number is.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Extended OrderedSum(double a, double b)
    {
        double sum = a + b;
        return new(sum, a - sum + b);
    }

    /// <summary>The first 26 bits. As a vector, the number stays in its register.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double LeadingHalf(double value) =>
        (Vector128.CreateScalarUnsafe(value) & Vector128.Create(-1L << 27).AsDouble()).ToScalar();

    /// <summary>The same number with 26 bits in its first part.</summary>
    [MethodImpl(AggressiveInlining)]
    public Extended Split()
    {
        double leading = LeadingHalf(High);
        return new(leading, High - leading + Low);
    }

    /// <summary>The same number with the nearest double as its first part.</summary>
    [MethodImpl(AggressiveInlining)]
    public Extended Normalized() => OrderedSum(High, Low);

    [MethodImpl(AggressiveInlining)]
    public Extended Sqrt()
    {
        double root = Math.Sqrt(Value);
        double leading = LeadingHalf(root);
        return root == 0 ? root : new Extended(leading, (High - leading * leading + Low) / (root + leading));
    }
}
