namespace IABC.Distributed.Problems;

// Six classic design problems. Their formulations differ in print.

/// <summary>A design problem: success is within a millionth of the best known objective.</summary>
internal abstract class DesignProblem : SuiteProblem
{
    protected DesignProblem(string name, double bestKnown, int inequalities, params Variable[] variables)
        : base(name, bestKnown, variables, inequalities, 0) => SuccessTolerance = 1e-6 * bestKnown;
}

internal sealed class PressureVessel() : DesignProblem(
    "pressure-vessel",
    6059.714335048,
    4,
    Variable.Stepped("shell", 0.0625, 6.1875, 0.0625),
    Variable.Stepped("head", 0.0625, 6.1875, 0.0625),
    new("radius", 10, 200),
    new("length", 10, 200))
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double shell = x[0], head = x[1], radius = x[2], length = x[3];
        c[0] = 0.0193 * radius - shell;
        c[1] = 0.00954 * radius - head;
        c[2] = 1296000 - Math.PI * radius * radius * length - 4.0 / 3 * Math.PI * Cube(radius);
        c[3] = length - 240;
        return 0.6224 * shell * radius * length + 1.7781 * head * radius * radius
            + 3.1661 * shell * shell * length + 19.84 * shell * shell * radius;
    }
}

internal sealed class WeldedBeam() : DesignProblem(
    "welded-beam", 1.724852, 7, new("h", 0.1, 2), new("l", 0.1, 10), new("t", 0.1, 10), new("b", 0.1, 2))
{
    private const double Load = 6000, Span = 14, Young = 30e6, Shear = 12e6;

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double h = x[0], l = x[1], t = x[2], b = x[3];
        double radius = Math.Sqrt(l * l / 4 + Square((h + t) / 2));
        double inertia = 2 * Math.Sqrt(2) * h * l * (l * l / 12 + Square((h + t) / 2));
        double primary = Load / (Math.Sqrt(2) * h * l), secondary = Load * (Span + l / 2) * radius / inertia;
        double buckling = 4.013 * Young * (t * Cube(b) / 6) / (Span * Span)
            * (1 - t / (2 * Span) * Math.Sqrt(Young / (4 * Shear)));
        double bar = 0.04811 * t * b * (Span + l);
        c[0] = Math.Sqrt(primary * primary + primary * secondary * l / radius + secondary * secondary) - 13600;
        c[1] = 6 * Load * Span / (b * t * t) - 30000;
        c[2] = h - b;
        c[3] = 0.10471 * h * h + bar - 5;
        c[4] = 0.125 - h;
        c[5] = 4 * Load * Cube(Span) / (Young * Cube(t) * b) - 0.25;
        c[6] = Load - buckling;
        return 1.10471 * h * h * l + bar;
    }
}

internal sealed class Spring() : DesignProblem(
    "spring", 0.012665232788, 4, new("wire", 0.05, 2), new("coil", 0.25, 1.3), new("turns", 2, 15))
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double wire = x[0], coil = x[1], turns = x[2];
        c[0] = 1 - Cube(coil) * turns / (71785 * Square(wire * wire));
        c[1] = (4 * coil * coil - wire * coil) / (12566 * Cube(wire) * (coil - wire)) + 1 / (5108 * wire * wire) - 1;
        c[2] = 1 - 140.45 * wire / (coil * coil * turns);
        c[3] = (wire + coil) / 1.5 - 1;
        return (turns + 2) * coil * wire * wire;
    }
}

internal sealed class SpeedReducer() : DesignProblem(
    "speed-reducer",
    2996.348165,
    11,
    new("x1", 2.6, 3.6),
    new("x2", 0.7, 0.8),
    Variable.Whole("x3", 17, 28),
    new("x4", 7.3, 8.3),
    new("x5", 7.8, 8.3),
    new("x6", 2.9, 3.9),
    new("x7", 5, 5.5))
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double x1 = x[0], x2 = x[1], x3 = x[2], x4 = x[3], x5 = x[4], x6 = x[5], x7 = x[6];
        c[0] = 27 / (x1 * x2 * x2 * x3) - 1;
        c[1] = 397.5 / (x1 * Square(x2 * x3)) - 1;
        c[2] = 1.93 * Cube(x4) / (x2 * x3 * Square(x6 * x6)) - 1;
        c[3] = 1.93 * Cube(x5) / (x2 * x3 * Square(x7 * x7)) - 1;
        c[4] = Math.Sqrt(Square(745 * x4 / (x2 * x3)) + 16.9e6) / (110 * Cube(x6)) - 1;
        c[5] = Math.Sqrt(Square(745 * x5 / (x2 * x3)) + 157.5e6) / (85 * Cube(x7)) - 1;
        c[6] = x2 * x3 / 40 - 1;
        c[7] = 5 * x2 / x1 - 1;
        c[8] = x1 / (12 * x2) - 1;
        c[9] = (1.5 * x6 + 1.9) / x4 - 1;
        c[10] = (1.1 * x7 + 1.9) / x5 - 1;
        return 0.7854 * x1 * x2 * x2 * (3.3333 * x3 * x3 + 14.9334 * x3 - 43.0934) - 1.508 * x1 * (x6 * x6 + x7 * x7)
            + 7.4777 * (Cube(x6) + Cube(x7)) + 0.7854 * (x4 * x6 * x6 + x5 * x7 * x7);
    }
}

internal sealed class GearTrain() : DesignProblem(
    "gear-train",
    2.7008571489e-12,
    0,
    Variable.Whole("a", 12, 60),
    Variable.Whole("b", 12, 60),
    Variable.Whole("c", 12, 60),
    Variable.Whole("d", 12, 60))
{
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c) =>
        Square(1 / 6.931 - x[0] * x[1] / (x[2] * x[3]));
}

internal sealed class ThreeBarTruss() : DesignProblem(
    "three-bar-truss", 263.89584338, 3, new("outer", 0, 1), new("middle", 0, 1))
{
    private const double Length = 100, Load = 2, Stress = 2;

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> c)
    {
        double outer = x[0], middle = x[1], stiffness = Math.Sqrt(2) * outer * outer + 2 * outer * middle;
        c[0] = (Math.Sqrt(2) * outer + middle) / stiffness * Load - Stress;
        c[1] = middle / stiffness * Load - Stress;
        c[2] = 1 / (Math.Sqrt(2) * middle + outer) * Load - Stress;
        return (2 * Math.Sqrt(2) * outer + middle) * Length;
    }
}
