using static IABC.Distributed.Problems.SuiteProblem;

namespace IABC.Distributed.Problems;

/// <summary>Binh and Korn (1997).</summary>
internal sealed class Bnh() : FrontProblem("bnh", 2, 2, Box([0, 0], [5, 3]))
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        f[0] = 4 * (Square(x[0]) + Square(x[1]));
        f[1] = Square(x[0] - 5) + Square(x[1] - 5);
        c[0] = Square(x[0] - 5) + Square(x[1]) - 25;
        c[1] = 7.7 - Square(x[0] - 8) - Square(x[1] + 3);
    }
}

/// <summary>Osyczka and Kundu (1995).</summary>
internal sealed class Osy() : FrontProblem("osy", 2, 6, Box([0, 0, 1, 0, 1, 0], [10, 10, 5, 6, 5, 10]))
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        f[0] = -25 * Square(x[0] - 2) - Square(x[1] - 2) - Square(x[2] - 1) - Square(x[3] - 4) - Square(x[4] - 1);
        f[1] = Dense.Dot(x, x);
        c[0] = 2 - x[0] - x[1];
        c[1] = x[0] + x[1] - 6;
        c[2] = x[1] - x[0] - 2;
        c[3] = x[0] - 3 * x[1] - 2;
        c[4] = Square(x[2] - 3) + x[3] - 4;
        c[5] = 4 - Square(x[4] - 3) - x[5];
    }
}

/// <summary>Tanaka, Watanabe, Furukawa and Tanino (1995).</summary>
internal sealed class Tnk() : FrontProblem("tnk", 2, 2, Box(2, 0, Math.PI))
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        x.CopyTo(f);
        c[0] = 1 + 0.1 * Elementary.Cos(16 * Elementary.Atan2(x[0], x[1])) - Square(x[0]) - Square(x[1]);
        c[1] = Square(x[0] - 0.5) + Square(x[1] - 0.5) - 0.5;
    }
}

/// <summary>The welded beam's cost against its deflection, as in Deb and Sundar (2006).</summary>
internal sealed class BeamFront() : FrontProblem(
    "beam-front", 2, 4, [new("h", 0.125, 5), new("l", 0.1, 10), new("t", 0.1, 10), new("b", 0.125, 5)])
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        double h = x[0], l = x[1], t = x[2], b = x[3];
        double throat = Math.Sqrt(2) * h * l, radius = Math.Sqrt(l * l + Square(h + t)) / 2;
        double primary = 6000 / throat;
        double secondary = primary * (14 + l / 2) * radius / (l * l / 12 + Square(h + t) / 4);
        f[0] = 1.10471 * h * h * l + 0.04811 * t * b * (14 + l);
        f[1] = 2.1952 / (Cube(t) * b);
        c[0] = Math.Sqrt(Square(primary) + Square(secondary) + primary * secondary * l / radius) - 13600;
        c[1] = 504000 / (t * t * b) - 30000;
        c[2] = h - b;
        c[3] = 6000 - 64746.022 * (1 - 0.0282346 * t) * t * Cube(b);
    }
}

/// <summary>
/// A car's weight, the force on a passenger and the speed of the pillar in a side impact, as in Jain and Deb (2014).
/// </summary>
internal sealed class SideImpact() : FrontProblem(
    "side-impact", 3, 10, Box([0.5, 0.45, 0.5, 0.5, 0.875, 0.4, 0.4], [1.5, 1.35, 1.5, 1.5, 2.625, 1.2, 1.2]))
{
    public override void Evaluate(ReadOnlySpan<double> x, Span<double> f, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2], x4 = x[3], x5 = x[4], x6 = x[5], x7 = x[6];
        double pillar = 10.58 - 0.674 * x1 * x2 - 0.67275 * x2, door = 16.45 - 0.489 * x3 * x7 - 0.843 * x5 * x6;
        f[0] = 1.98 + Dense.Dot(x, [4.9, 6.67, 6.98, 4.01, 1.78, 0.00001, 2.73]);
        f[1] = 4.72 - 0.5 * x4 - 0.19 * x2 * x3;
        f[2] = (pillar + door) / 2;
        c[0] = 1.16 - 0.3717 * x2 * x4 - 0.0092928 * x3 - 1;
        c[1] = 0.261 - 0.0159 * x1 * x2 - 0.06486 * x1 - 0.019 * x2 * x7 + 0.0144 * x3 * x5 + 0.0154464 * x6 - 0.32;
        c[2] = 0.214 + 0.00817 * x5 - 0.0587118 * x1 + 0.03099 * x2 * x6 - 0.018 * x2 * x7 + 0.030408 * x3
            - 0.00364 * x5 * x6 - 0.018 * x2 * x2 - 0.32;
        c[3] = 0.74 - 0.61 * x2 - 0.031296 * x3 - 0.031872 * x7 + 0.227 * x2 * x2 - 0.32;
        c[4] = 28.98 + 3.818 * x3 - 4.2 * x1 * x2 + 1.27296 * x6 - 2.68065 * x7 - 32;
        c[5] = 33.86 + 2.95 * x3 - 5.057 * x1 * x2 - 3.795 * x2 - 3.4431 * x7 + 1.45728 - 32;
        c[6] = 46.36 - 9.9 * x2 - 4.4505 * x1 - 32;
        c[7] = f[1] - 4;
        c[8] = pillar - 9.9;
        c[9] = door - 15.7;
    }
}
