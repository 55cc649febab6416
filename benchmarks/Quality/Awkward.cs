using IABC.Distributed;

namespace Benchmarks.Quality;

/// <summary>
/// Problems that differences serve badly, or that are large. By construction each has the optimum 1, on its one
/// constraint.
/// </summary>
internal static class Awkward
{
    private delegate double Bowl(ReadOnlySpan<double> z);

    public static IReadOnlyList<Problem> Rough { get; } =
    [
        new Tilted("kinked-sum", 10, z => Chain(z, (a, b) => Math.Abs(a) + Math.Abs(a - 2 * b))),
        new Tilted("kinked-max", 10, Highest),
        new Tilted("stepped", 10, z => Chain(z, (a, b) => Math.Floor(10 * Math.Abs(a + 0.5 * b)) / 10)),
        new Tilted("noisy", 10, z => Ellipse(z) + 1e-4 * Hash(z)),
        new Tilted("very-noisy", 10, z => Ellipse(z) * (1 + 0.2 * Hash(z))),
        new Tilted("rippled", 10, z => Chain(z, (a, _) => a * a + 3 * (1 - Math.Cos(2 * Math.PI * a)))),
    ];

    public static IReadOnlyList<Problem> Large { get; } =
    [
        new Tilted("smooth-100", 100, Ellipse),
        new Tilted("valley-100", 100, z => Chain(z, (a, b) => a * a + 10 * Math.Pow(b - a * (a + 1), 2))),
        new Tilted("kinked-100", 100, z => Chain(z, (a, _) => Math.Abs(a))),
        new Tilted("smooth-1000", 1000, Ellipse),
    ];

    private static double Ellipse(ReadOnlySpan<double> z) => Chain(z, (a, b) => a * a + 4 * (a - b) * (a - b));

    private static double Highest(ReadOnlySpan<double> z)
    {
        double highest = 0;
        for (int j = 0; j < z.Length; j++)
        {
            highest = Math.Max(highest, Math.Abs(z[j] + 0.5 * z[(j + 1) % z.Length]));
        }

        return highest;
    }

    // A sum over each coordinate and the next.
    private static double Chain(ReadOnlySpan<double> z, Func<double, double, double> term)
    {
        double sum = term(z[^1], z[0]);
        for (int j = 1; j < z.Length; j++)
        {
            sum += term(z[j - 1], z[j]);
        }

        return sum;
    }

    // Noise in [0, 1) that is a function of the point, so that a run repeats.
    private static double Hash(ReadOnlySpan<double> z)
    {
        ulong bits = 0;
        foreach (double value in z)
        {
            bits = SplitMix.Mix(bits + BitConverter.DoubleToUInt64Bits(value));
        }

        return (bits >> 11) / (double)(1L << 53);
    }

    /// <summary>
    /// Minimizes 1 + bowl(z) + mean(z) subject to mean(z) ≥ 0, where z is x less a fixed point inside [−5, 5].
    /// </summary>
    private sealed class Tilted : Problem
    {
        private readonly double[] _centre;
        private readonly Bowl _bowl;

        public Tilted(string name, int dimension, Bowl bowl)
            : base(name, Enumerable.Range(1, dimension).Select(j => new Variable($"x{j}", -5, 5)), [new("mean")])
        {
            _centre = [.. Enumerable.Range(1, dimension).Select(j => 3 * Math.Sin(j))];
            _bowl = bowl;
            BestKnown = 1;
        }

        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            Span<double> z = stackalloc double[x.Length];
            double sum = 0;
            for (int j = 0; j < z.Length; j++)
            {
                sum += z[j] = x[j] - _centre[j];
            }

            constraints[0] = -sum / z.Length;
            return 1 + _bowl(z) + sum / z.Length;
        }
    }
}
