namespace IABC.Distributed.Numerics.Tests;

/// <summary>One elementary function in its three forms. A function of one argument ignores the second.</summary>
/// <param name="Draw">Arguments that cover the domain, and crowd where the function is hard to compute.</param>
internal sealed record Function(
    string Name,
    Func<double, double, double> Ours,
    Func<double, double, double> Platform,
    Func<double, double, Precise> Exact,
    Func<Random, (double, double)> Draw
)
{
    public static readonly Function[] All =
    [
        Unary("exp", Elementary.Exp, Math.Exp, Reference.Exp, Arguments.Exponent),
        Unary("log", Elementary.Log, Math.Log, Reference.Log, Arguments.Positive),
        Unary("log2", Elementary.Log2, Math.Log2, Reference.Log2, Arguments.Positive),
        Unary("log10", Elementary.Log10, Math.Log10, Reference.Log10, Arguments.Positive),
        new("pow", Elementary.Pow, Math.Pow, Reference.Pow, Arguments.Power),
        Unary("cbrt", Elementary.Cbrt, Math.Cbrt, Reference.Cbrt, Arguments.Any),
        Unary("sin", Elementary.Sin, Math.Sin, Reference.Sin, Arguments.Angle),
        Unary("cos", Elementary.Cos, Math.Cos, Reference.Cos, Arguments.Angle),
        Unary("tan", Elementary.Tan, Math.Tan, Reference.Tan, Arguments.Angle),
        Unary("asin", Elementary.Asin, Math.Asin, Reference.Asin, Arguments.WithinOne),
        Unary("acos", Elementary.Acos, Math.Acos, Reference.Acos, Arguments.WithinOne),
        Unary("atan", Elementary.Atan, Math.Atan, Reference.Atan, Arguments.Any),
        new("atan2", Elementary.Atan2, Math.Atan2, Reference.Atan2, Arguments.Sides),
        Unary("sinh", Elementary.Sinh, Math.Sinh, Reference.Sinh, Arguments.Exponent),
        Unary("cosh", Elementary.Cosh, Math.Cosh, Reference.Cosh, Arguments.Exponent),
        Unary("tanh", Elementary.Tanh, Math.Tanh, Reference.Tanh, Arguments.Exponent),
        Unary("asinh", Elementary.Asinh, Math.Asinh, Reference.Asinh, Arguments.Any),
        Unary("acosh", Elementary.Acosh, Math.Acosh, Reference.Acosh, random => 1 + Math.Abs(Arguments.Any(random))),
        Unary("atanh", Elementary.Atanh, Math.Atanh, Reference.Atanh, Arguments.WithinOne),
    ];

    public IEnumerable<(double X, double Y)> Edges =>
        Name is "pow" or "atan2"
            ? Arguments.Landmarks.SelectMany(x => Arguments.Landmarks.Select(y => (x, y)))
            : Arguments.Edges.Select(x => (x, 1.0));

    public static Function Named(string name) => All.Single(function => function.Name == name);

    public IEnumerable<(double X, double Y)> Seeded(int count)
    {
        var random = new Random(1);
        return Enumerable.Range(0, count).Select(_ => Draw(random));
    }

    /// <summary>Whether C99 fixes the result: at a zero, an infinity or a pole, or outside the domain.</summary>
    public bool IsSpecial(double x, double y) =>
        x == 0
        || y == 0
        || !double.IsFinite(x)
        || !double.IsFinite(y)
        || double.IsNaN(Platform(x, y))
        || (Name == "atanh" && Math.Abs(x) == 1);

    /// <summary>The largest errors in ulp, at the edges and so many seeded arguments, and where ours is.</summary>
    public (double Ours, (double X, double Y) At, double Platform) LargestErrors(int count)
    {
        (double Ours, (double, double) At, double Platform) largest = default;
        foreach ((double x, double y) in Edges.Concat(Seeded(count)).Where(at => !IsSpecial(at.X, at.Y)))
        {
            Precise exact = Exact(x, y);
            double error = exact.UlpsFrom(Ours(x, y));
            largest.At = error > largest.Ours ? (x, y) : largest.At;
            largest.Ours = Math.Max(largest.Ours, error);
            largest.Platform = Math.Max(largest.Platform, exact.UlpsFrom(Platform(x, y)));
        }

        return largest;
    }

    private static Function Unary(
        string name,
        Func<double, double> ours,
        Func<double, double> platform,
        Func<double, Precise> exact,
        Func<Random, double> draw
    ) => new(name, (x, _) => ours(x), (x, _) => platform(x), (x, _) => exact(x), random => (draw(random), 1));
}
