using static IABC.Distributed.Numerics.Elementary;
using static IABC.Distributed.Problems.SuiteProblem;

namespace IABC.Distributed.Problems;

/// <summary>
/// The suite of Ma and Wang (2019), with 15 variables. The first place a point along the front, and the rest give its
/// distance g, which is 1 on the front without constraints.
/// </summary>
internal abstract class Mw(int number, int objectives, int inequalities, double upper = 1)
    : FrontProblem($"mw{number}", objectives, inequalities, Box(N, 0, upper))
{
    protected const int N = 15;
    protected const double Root2 = 1.4142135623730951;

    private readonly int _first = objectives - 1;

    /// <summary>By squaring, for a positive whole exponent.</summary>
    protected static double Power(double x, int n) =>
        n == 1 ? x : Square(Power(x, n / 2)) * (n % 2 == 1 ? x : 1);

    /// <summary>The paper's l: the place along a front that falls at 45°.</summary>
    protected static double Along(Span<double> f) => Root2 * (f[1] - f[0]);

    /// <summary>Puts a point on a quarter circle with the radius g·r.</summary>
    protected static void OnCircle(double x, double g, double r, Span<double> f) =>
        (f[0], f[1]) = (g * x, g * Math.Sqrt(r * r - x * x));

    /// <summary>g1, which is biased.</summary>
    protected double Biased(ReadOnlySpan<double> x)
    {
        double g = 1;
        for (int i = _first; i < N; i++)
        {
            g += 1 - Exp(-10 * Square(Power(x[i], N - _first - 1) - 0.5 - i / (2.0 * N)));
        }

        return g;
    }

    /// <summary>g2, which has many optima.</summary>
    protected double Multimodal(ReadOnlySpan<double> x)
    {
        double g = 1;
        for (int i = _first; i < N; i++)
        {
            double z = 1 - Exp(-10 * Square(x[i] - (double)i / N));
            g += 1.5 + 0.1 / N * z * z - 1.5 * Cos(2 * Math.PI * z);
        }

        return g;
    }

    /// <summary>g3, which links each variable to the one before.</summary>
    protected double Linked(ReadOnlySpan<double> x)
    {
        double g = 1;
        for (int i = _first; i < N; i++)
        {
            g += 2 * Square(x[i] + Square(x[i - 1] - 0.5) - 1);
        }

        return g;
    }
}

internal sealed class Mw1() : Mw(1, 2, 1)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        (f[0], f[1]) = (x[0], Biased(x) - 0.85 * x[0]);
        c[0] = f[0] + f[1] - 1 - 0.5 * Power(Sin(2 * Math.PI * Along(f)), 8);
    }
}

internal sealed class Mw2() : Mw(2, 2, 1)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        (f[0], f[1]) = (x[0], Multimodal(x) - x[0]);
        c[0] = f[0] + f[1] - 1 - 0.5 * Power(Sin(3 * Math.PI * Along(f)), 8);
    }
}

internal sealed class Mw3() : Mw(3, 2, 2)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        (f[0], f[1]) = (x[0], Linked(x) - x[0]);
        double wave = Square(Sin(0.75 * Math.PI * Along(f)));
        c[0] = f[0] + f[1] - 1.05 - 0.45 * Cube(wave);
        c[1] = 0.85 + 0.3 * wave - f[0] - f[1];
    }
}

internal sealed class Mw4() : Mw(4, 3, 1)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        double g = Biased(x);
        (f[0], f[1], f[2]) = (g * (1 - x[0]) * (1 - x[1]), g * (1 - x[0]) * x[1], g * x[0]);
        c[0] = f[0] + f[1] + f[2] - 1 - 0.4 * Power(Sin(2.5 * Math.PI * (f[2] - f[1] - f[0])), 8);
    }
}

internal sealed class Mw5() : Mw(5, 2, 3)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        OnCircle(x[0], Biased(x), 1, f);
        double square = Dense.Dot(f, f), angle = Atan2(f[1], f[0]);
        double wave = Sin(6 * Cube(Math.PI / 2 - 2 * Math.Abs(angle - Math.PI / 4)));
        c[0] = square - Square(1.7 - 0.2 * Sin(2 * angle));
        c[1] = Square(1 + 0.5 * wave) - square;
        c[2] = Square(1 - 0.45 * wave) - square;
    }
}

internal sealed class Mw6() : Mw(6, 2, 1, 1.1)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        OnCircle(x[0], Multimodal(x), 1.1, f);
        double wave = Power(Cos(6 * Power(Atan2(f[1], f[0]), 4)), 10);
        c[0] = Square(f[0] / (1 + 0.15 * wave)) + Square(f[1] / (1 + 0.75 * wave)) - 1;
    }
}

internal sealed class Mw7() : Mw(7, 2, 2)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        OnCircle(x[0], Linked(x), 1, f);
        double square = Dense.Dot(f, f), wave = Power(Sin(4 * Atan2(f[1], f[0])), 8);
        c[0] = square - Square(1.2 + 0.4 * wave * wave);
        c[1] = Square(1.15 - 0.2 * wave) - square;
    }
}

internal sealed class Mw8() : Mw(8, 3, 1)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        double g = Multimodal(x), up = Math.PI / 2 * x[0], around = Math.PI / 2 * x[1];
        (f[0], f[1], f[2]) = (g * Cos(up) * Cos(around), g * Cos(up) * Sin(around), g * Sin(up));
        c[0] = g * g - Square(1.25 - 0.5 * Square(Sin(6 * up)));
    }
}

internal sealed class Mw9() : Mw(9, 2, 1)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        double g = Biased(x), u = f[0] = g * x[0], v = f[1] = g * (1 - Pow(x[0], 0.6));
        c[0] = Math.Min(
            (1 - 0.64 * u * u - v) * (1 - 0.36 * u * u - v),
            (Square(1.35) - Square(u + 0.35) - v) * (Square(1.15) - Square(u + 0.15) - v));
    }
}

internal sealed class Mw10() : Mw(10, 2, 3)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        double g = Multimodal(x), place = Power(x[0], N);
        double uu = Square(f[0] = g * place), v = f[1] = g * (1 - place * place);
        c[0] = -(2 - 4 * uu - v) * (2 - 8 * uu - v);
        c[1] = (2 - 2 * uu - v) * (2 - 16 * uu - v);
        c[2] = (1 - uu - v) * (1.2 - 1.2 * uu - v);
    }
}

internal sealed class Mw11() : Mw(11, 2, 4, Root2)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        OnCircle(x[0], Linked(x), Root2, f);
        double uu = Square(f[0]), v = f[1];
        c[0] = -(3 - uu - v) * (3 - 2 * uu - v);
        c[1] = (3 - 0.625 * uu - v) * (3 - 7 * uu - v);
        c[2] = -(1.62 - 0.18 * uu - v) * (1.125 - 0.125 * uu - v);
        c[3] = (2.07 - 0.23 * uu - v) * (0.63 - 0.07 * uu - v);
    }
}

internal sealed class Mw12() : Mw(12, 2, 2)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        double g = Biased(x), u = f[0] = g * x[0];
        double v = f[1] = g * (0.85 - 0.8 * x[0] - 0.08 * Math.Abs(Sin(3.2 * Math.PI * x[0])));
        c[0] = -Above(1, 0.625, 1.6) * Above(1.4, 0.875, 1.6);
        c[1] = Above(1, 0.8, 1.5) * Above(1.8, 1.125, 1.6);

        double Above(double top, double slope, double length) =>
            top - slope * u - v + 0.08 * Sin(2 * Math.PI * (v / top - u / length));
    }
}

internal sealed class Mw13() : Mw(13, 2, 2, 1.5)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        double g = Multimodal(x), u = f[0] = g * x[0];
        f[1] = g * (5 - Exp(x[0]) - 0.5 * Math.Abs(Sin(3 * Math.PI * x[0])));
        double room = 5 - 0.5 * Sin(3 * Math.PI * u) - f[1];
        c[0] = -(room - 1 - u - 0.5 * u * u) * (room - 1 - 0.7 * u);
        c[1] = (room - Exp(u)) * (room - 1 - 0.4 * u);
    }
}

internal sealed class Mw14() : Mw(14, 3, 1, 1.5)
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        double waves = 1.5 * (Sin(1.1 * Math.PI * x[0] * x[0]) + Sin(1.1 * Math.PI * x[1] * x[1]));
        (f[0], f[1], f[2]) = (x[0], x[1], Linked(x) * (12 - Exp(x[0]) - Exp(x[1]) - waves) / 2);
        c[0] = f[2] - (10.2 - x[0] - x[1] - (x[0] * x[0] + x[1] * x[1]) / 2 - waves) / 2;
    }
}
