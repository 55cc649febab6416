namespace IABC.Distributed.Numerics.Tests;

/// <summary>Arguments for the functions. They are made by plain operations, so every machine draws the same.</summary>
internal static class Arguments
{
    private const double LeastNormal = 2.2250738585072014e-308;

    /// <summary>Those whose every pair is tried.</summary>
    public static readonly double[] Landmarks = WithNeighboursAndSigns(
        [
            .. new[] { 0, LeastNormal, 1e-200, 1e-19, 0.5, 1, 2, 3, 10, 1024, 1075, 1L << 52, 1L << 53, 1e200 },
            double.MaxValue,
            // The base that is farthest from its entry in the table of logarithms, and a power that magnifies that.
            1 - 1.0 / 1024,
            720_000,
        ]
    );

    /// <summary>Where a result overflows, vanishes or cancels, and where a function may change its method.</summary>
    public static readonly double[] Edges = WithNeighboursAndSigns(
        [
            .. Landmarks.Where(x => x > 0),
            .. Enumerable.Range(-64, 129).Select(n => Math.ScaleB(1, n)),
            .. Enumerable.Range(0, 129).Select(n => n * Math.PI / 64),
            22,
            708,
            708.3964185322641,
            709.782712893384,
            710.4758600739439,
            745.1332191019411,
            746,
            1e22,
            // Of all doubles, the nearest to a multiple of π/2.
            Math.ScaleB(6381956970095103, 797),
        ]
    );

    public static double Any(Random random) => Signed(random, Positive(random));

    public static double Positive(Random random) =>
        random.Next(4) switch
        {
            0 => Sized(random, -1074, 1023),
            1 => Sized(random, -32, 32),
            2 => 1 + Signed(random, Sized(random, -53, -2)),
            _ => Sized(random, -3, 2),
        };

    public static double Exponent(Random random) =>
        Signed(random, random.Next(3) == 0 ? 746 * random.NextDouble() : Sized(random, random.Next(-60, 1), 4));

    public static double Angle(Random random) =>
        random.Next(3) == 0
            ? Signed(random, Math.Round(Sized(random, 0, 30)) * (Math.PI / 2) + Signed(random, Sized(random, -60, -1)))
            : Any(random);

    public static double WithinOne(Random random)
    {
        double size = Sized(random, random.Next(2) == 0 ? -53 : -4, -1);
        return Signed(random, random.Next(3) == 0 ? 1 - size : size);
    }

    /// <summary>Most of these powers lie within the range of doubles, however near to 1 the base is.</summary>
    public static (double, double) Power(Random random)
    {
        double x = random.Next(3) == 0 ? 1 + Signed(random, Sized(random, -11, -7)) : Positive(random);
        double roughLog = x is > 0.5 and < 2 ? 2 * (x - 1) / (x + 1) : 0.7 * (Math.ILogB(x) + 0.5);
        double y = Exponent(random) / roughLog;
        return random.Next(4) == 0 ? (-x, Math.Ceiling(y)) : (x, y);
    }

    public static (double, double) Sides(Random random)
    {
        double y = Any(random);
        return (y, random.Next(2) == 0 ? Any(random) : y * Signed(random, Sized(random, -7, 6)));
    }

    private static double Sized(Random random, int leastExponent, int greatestExponent) =>
        Math.ScaleB(random.NextInt64(1L << 52, 1L << 53), random.Next(leastExponent, greatestExponent + 1) - 52);

    private static double Signed(Random random, double size) => random.Next(2) == 0 ? size : -size;

    private static double[] WithNeighboursAndSigns(double[] sizes) =>
        [
            double.NaN,
            .. sizes.SelectMany(x => new[] { Math.BitDecrement(x), x, Math.BitIncrement(x) })
                .Distinct()
                .SelectMany(x => new[] { x, -x }),
        ];
}
