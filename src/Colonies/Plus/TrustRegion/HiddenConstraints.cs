using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Cutting planes for the constraints that have no value to model: failures and flags. Each is the plane of widest
/// margin between one forbidden point and the hull of the allowed ones, found by Gilbert's (1966) algorithm.
/// </summary>
internal sealed class HiddenConstraints(int d)
{
    public const int MostPlanes = 16;

    private const int Iterations = 30;

    // Only points within so many radii take part: a boundary is flat only locally.
    private const double Reach = 3;

    // A forbidden point nearer than this share of its distance to the hull lies in a hole, and is kept from the centre
    // alone.
    private const double LeastGap = 0.03;

    /// <summary>normal·step ≤ Allowed holds at the allowed points; the forbidden one lies Gap beyond.</summary>
    public List<(double[] Normal, double Allowed, double Gap)> Planes { get; } = [];

    /// <param name="neighbourhood">The points.</param>
    /// <param name="radius">The trust region's.</param>
    /// <param name="isRuledOut">Whether the models already keep steps from a point, so that it needs no plane.</param>
    public void Fit(Neighbourhood neighbourhood, double radius, Predicate<double[]> isRuledOut)
    {
        Planes.Clear();
        double reach = Reach * radius * Math.Sqrt(d);
        double[][] allowed =
        [
            new double[d],
            .. neighbourhood
                .Answered.Where(point => !point.IsForbidden && point.Distance <= reach)
                .Select(point => point.Step),
        ];
        foreach (Neighbour point in neighbourhood.Forbidden)
        {
            if (
                Planes.Count < MostPlanes
                && point.Distance <= reach
                && Excess(point.Step, 1) < 0
                && !isRuledOut(point.Step)
            )
            {
                Planes.Add(Separate(point, allowed));
            }
        }
    }

    /// <summary>
    /// How far a step passes the planes, each moved by a share of its gap; negative if it keeps them all.
    /// </summary>
    public double Excess(ReadOnlySpan<double> step, double share)
    {
        double excess = double.NegativeInfinity;
        foreach ((double[] normal, double allowed, double gap) in Planes)
        {
            excess = Math.Max(excess, Dot(step, normal) - allowed - share * gap);
        }

        return excess;
    }

    private (double[], double, double) Separate(Neighbour forbidden, double[][] allowed)
    {
        // From the nearest point of the hull to the forbidden one.
        double[] normal = [.. forbidden.Step];
        var edge = new double[d];
        for (int i = 0; i < Iterations; i++)
        {
            normal.CopyTo(edge, 0);
            AddScaled(edge, -1, forbidden.Step);
            AddScaled(edge, 1, allowed.MaxBy(point => Dot(point, normal)));
            double share = Dot(normal, edge) / Dot(edge, edge);
            if (!(share > 0))
            {
                break;
            }

            AddScaled(normal, -Math.Min(1, share), edge);
        }

        Scale(normal, 1 / Math.Sqrt(Dot(normal, normal)));
        double farthest = allowed.Max(point => Dot(point, normal));
        double gap = Dot(forbidden.Step, normal) - farthest;
        return gap > LeastGap * forbidden.Distance
            ? (normal, farthest, gap)
            : (Array.ConvertAll(forbidden.Step, value => value / forbidden.Distance), 0, forbidden.Distance);
    }
}
