using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Tangents of the functions at earlier iterates. Beside a kink they tell what lies on its other side.
/// </summary>
internal sealed class Bundle(int capacity)
{
    // A change that the trapezoid rule misses by this share of the change of slope is not that of a quadratic. The
    // second share, of the slope itself, allows for the errors of differences.
    private const double KinkShare = 0.2;
    private const double ErrorShare = 1e-4;

    public List<Cut> Cuts { get; } = [];

    public static bool HasKink(int function, Iterate from, Iterate to, double[] move)
    {
        (double before, double after) = (Dot(move, from.Gradient(function)), Dot(move, to.Gradient(function)));
        double miss = to.Values[function] - from.Values[function] - 0.5 * (before + after);
        return Math.Abs(miss) > KinkShare * Math.Abs(after - before) + ErrorShare * Math.Abs(before);
    }

    public bool Has(int function) => Cuts.Exists(cut => cut.Function == function);

    public void Add(int function, Iterate at)
    {
        if (Cuts.Count == capacity)
        {
            Cuts.Remove(Cuts.MaxBy(cut => cut.Idle)!);
        }

        double[] gradient = [.. at.Gradient(function)];
        Cuts.Add(new(function, gradient, at.Values[function] - Dot(gradient, at.Step)));
    }

    internal sealed record Cut(int Function, double[] Gradient, double Intercept)
    {
        /// <summary>For how many iterations it has had no effect.</summary>
        public int Idle { get; set; }

        /// <summary>
        /// How far it is taken to pass below its function at an iterate. One that passes above, since the function is
        /// not convex, is put as far below.
        /// </summary>
        public double Depth(Iterate at) => Math.Abs(at.Values[Function] - Intercept - Dot(Gradient, at.Step));
    }
}
