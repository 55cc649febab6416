using System.Numerics;

namespace IABC.Distributed.Numerics.Tests;

/// <summary>A number Mantissa·2^Exponent.</summary>
internal readonly record struct Precise(BigInteger Mantissa, int Exponent)
{
    /// <summary>The least n for which the number is below 2ⁿ.</summary>
    public int Magnitude => (int)BigInteger.Abs(Mantissa).GetBitLength() + Exponent;

    public static Precise Of(double x)
    {
        int exponent = x == 0 ? 0 : Math.ILogB(x) - 52;
        return new((long)Math.ScaleB(x, -exponent), exponent);
    }

    /// <summary>The number times 2^places.</summary>
    public BigInteger ToFixed(int places) => Mantissa << (Exponent + places);

    /// <summary>How far off a double is, in units of this number's last place as a double.</summary>
    public double UlpsFrom(double value)
    {
        if (!double.IsFinite(value))
        {
            bool overflows = Magnitude > 1024 && value == Mantissa.Sign * double.PositiveInfinity;
            return overflows ? 0 : double.PositiveInfinity;
        }

        int places = 20 - (Mantissa.IsZero ? -1074 : Math.Max(Magnitude - 53, -1074));
        return Math.Abs((double)(Of(value).ToFixed(places) - ToFixed(places))) / (1 << 20);
    }
}

/// <summary>
/// The elementary functions to 80 bits or more, by plain series in fixed point. It shares no table or code with
/// <see cref="Elementary"/>.
/// </summary>
internal static class Reference
{
    private const int Places = 160;
    private const int PlacesOfPi = 1024 + 2 * Places;

    // Below 2⁻⁴¹, each odd function here equals its argument to 80 bits.
    private const int Linear = -41;

    private static readonly BigInteger One = BigInteger.One << Places;
    private static readonly BigInteger LongPi = 16 * Arccot(5) - 4 * Arccot(239);
    private static readonly BigInteger Pi = LongPi >> (PlacesOfPi - Places);
    private static readonly BigInteger Ln2 = 2 * OddSeries(One / 3, 1, Places);
    private static readonly BigInteger Ln10 = Ln(Precise.Of(10));

    public static Precise Exp(double x) => Exp(Fixed(x));

    public static Precise Log(double x) => Result(Ln(Precise.Of(x)));

    public static Precise Log2(double x) => Ratio(Ln(Precise.Of(x)), Ln2);

    public static Precise Log10(double x) => Ratio(Ln(Precise.Of(x)), Ln10);

    public static Precise Pow(double x, double y)
    {
        Precise power = Precise.Of(y);
        Precise size = Exp((Ln(Precise.Of(Math.Abs(x))) * power.Mantissa) << power.Exponent);
        return Signed(size, y % 2 == 0 ? 1 : x);
    }

    public static Precise Cbrt(double x) => Signed(Exp(Ln(Precise.Of(Math.Abs(x))) / 3), x);

    public static Precise Sin(double x) => Odd(x, a => Result(Sine(a, 0)));

    public static Precise Cos(double x) => Result(Sine(x, 1));

    public static Precise Tan(double x) => Odd(x, a => Ratio(Sine(a, 0), Sine(a, 1)));

    public static Precise Asin(double x) => Odd(x, a => Result(Angle(Fixed(a), Sqrt(One - Square(a)))));

    public static Precise Acos(double x) => Result(Angle(Sqrt(One - Square(x)), Fixed(x)));

    public static Precise Atan(double x) => Atan2(x, 1);

    public static Precise Atan2(double y, double x)
    {
        (Precise rise, Precise run) = (Precise.Of(Math.Abs(y)), Precise.Of(x));
        if (x > 0 && rise.Magnitude - run.Magnitude < Linear)
        {
            return Signed(Ratio(rise, run), y);
        }

        int places = Places - Math.Max(rise.Magnitude, run.Magnitude);
        return Signed(Result(Angle(rise.ToFixed(places), run.ToFixed(places))), y);
    }

    public static Precise Sinh(double x) => Odd(x, a => Result((FixedExp(a) - FixedExp(-a)) / 2));

    public static Precise Cosh(double x) => Result((FixedExp(x) + FixedExp(-x)) / 2);

    public static Precise Tanh(double x) => Ratio(Sinh(x), Cosh(x));

    public static Precise Asinh(double x) => Odd(x, a => Result(Ln(Result(Fixed(a) + Sqrt(Square(a) + One)))));

    public static Precise Acosh(double x) => Result(Ln(Result(Fixed(x) + Sqrt(Square(x) - One))));

    public static Precise Atanh(double x) => Odd(x, a => Result(Ln(Ratio(One + Fixed(a), One - Fixed(a))) / 2));

    private static BigInteger Fixed(double x) => Precise.Of(x).ToFixed(Places);

    private static BigInteger FixedExp(double x) => Exp(x).ToFixed(Places);

    private static BigInteger Square(double x) => (Fixed(x) * Fixed(x)) >> Places;

    private static Precise Result(BigInteger x) => new(x, -Places);

    private static Precise Ratio(BigInteger a, BigInteger b) => Result((a << Places) / b);

    private static Precise Ratio(Precise a, Precise b) =>
        new((a.Mantissa << (2 * Places)) / b.Mantissa, a.Exponent - b.Exponent - 2 * Places);

    private static Precise Signed(Precise size, double sign) =>
        sign < 0 ? size with { Mantissa = -size.Mantissa } : size;

    private static Precise Odd(double x, Func<double, Precise> ofSize) =>
        x == 0 || Math.ILogB(x) < Linear ? Precise.Of(x) : Signed(ofSize(Math.Abs(x)), x);

    private static Precise Exp(BigInteger x)
    {
        // Far beyond the range of doubles, one result is as good as another.
        var twos = BigInteger.DivRem(BigInteger.Clamp(x, -2000 * One, 2000 * One), Ln2, out BigInteger rest);
        BigInteger sum = 0;
        BigInteger term = One;
        for (int n = 1; !term.IsZero; n++)
        {
            sum += term;
            term = ((term * rest) >> Places) / n;
        }

        return new(sum, (int)twos - Places);
    }

    private static BigInteger Ln(Precise x)
    {
        int twos = (x with { Mantissa = x.Mantissa * 3 }).Magnitude - 2;
        BigInteger m = x.ToFixed(Places - twos);
        return twos * Ln2 + 2 * OddSeries(((m - One) << Places) / (m + One), 1, Places);
    }

    private static BigInteger Sine(double x, int rightAngles)
    {
        BigInteger angle = Precise.Of(x).ToFixed(PlacesOfPi) + rightAngles * LongPi / 2;
        var halfTurns = BigInteger.DivRem(angle, LongPi, out BigInteger rest);
        BigInteger term = rest >> (PlacesOfPi - Places);
        BigInteger square = (term * term) >> Places;
        BigInteger sum = 0;
        for (int n = 2; !term.IsZero; n += 2)
        {
            sum += term;
            term = ((term * square) >> Places) / (-n * (n + 1));
        }

        return halfTurns.IsEven ? sum : -sum;
    }

    // For y ≥ 0. The cases bring the angle within π/8 of 0.
    private static BigInteger Angle(BigInteger y, BigInteger x)
    {
        if (x.Sign < 0)
        {
            return Pi - Angle(y, -x);
        }

        return 12 * y > 5 * x ? Pi / 4 + Angle(y - x, y + x) : OddSeries((y << Places) / x, -1, Places);
    }

    private static BigInteger Arccot(int n) => OddSeries((BigInteger.One << PlacesOfPi) / n, -1, PlacesOfPi);

    // x ± x³/3 + x⁵/5 ± …, which is atanh or atan.
    private static BigInteger OddSeries(BigInteger x, int sign, int places)
    {
        BigInteger ratio = sign * ((x * x) >> places);
        BigInteger sum = 0;
        for (int n = 1; BigInteger.Abs(x) > 1; n += 2)
        {
            sum += x / n;
            x = (x * ratio) >> places;
        }

        return sum;
    }

    // Newton's method, from above.
    private static BigInteger Sqrt(BigInteger x)
    {
        BigInteger square = x << Places;
        BigInteger root = BigInteger.One << (int)(square.GetBitLength() / 2 + 1);
        while (root * root > square)
        {
            root = (root + square / root) / 2;
        }

        return root;
    }
}
