using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The constraints that have no value to model: failures, flags and cliffs. One smooth boundary explains what it can
/// of the forbidden points. Each other one gets a cutting plane, of widest margin between it and the hull of the
/// allowed ones, found by Gilbert's (1966) algorithm.
/// </summary>
internal sealed class HiddenConstraints(int d)
{
    /// <summary>The boundary's tangent among them.</summary>
    public const int MostPlanes = 16;

    /// <summary>The usual share of a cutting plane's gap that a step may enter.</summary>
    public const double MidGap = 0.5;

    private const int Iterations = 30;
    private const int MostForbidden = 100;

    // Only points within so many radii are heeded: a boundary is flat only locally.
    private const double Reach = 3;

    // The boundary explains a forbidden point to which it gives this risk. A poll takes the second without a thought.
    private const double ExplainedRisk = 0.3;
    private const double SlightRisk = 0.2;

    // A forbidden point nearer than this share of its distance to the hull lies in a hole, and is kept from the centre
    // alone.
    private const double LeastGap = 0.03;

    // normal·step ≤ Allowed holds at the allowed points; the forbidden one lies Gap beyond.
    private readonly List<(double[] Normal, double Allowed, double Gap)> _planes = [];

    /// <summary>Null if no forbidden point is near.</summary>
    public Boundary? Boundary { get; private set; }

    /// <param name="neighbourhood">The points.</param>
    /// <param name="radius">The trust region's.</param>
    /// <param name="isRuledOut">Whether the models already keep steps from a point, so that it needs no more.</param>
    public void Fit(Neighbourhood neighbourhood, double radius, Predicate<double[]> isRuledOut)
    {
        _planes.Clear();
        Boundary = null;
        double reach = Reach * radius * Math.Sqrt(d);
        IEnumerable<Neighbour> nearest = neighbourhood.Forbidden.Take(MostForbidden);
        if (nearest.TakeWhile(point => point.Distance <= reach).All(point => isRuledOut(point.Step)))
        {
            return;
        }

        Neighbour[] forbidden = [.. nearest.Where(point => !isRuledOut(point.Step))];
        Neighbour centre = new(-1, new double[d], 0, IsForbidden: false);
        Neighbour[] allowed = [centre, .. neighbourhood.Answered.Where(point => !point.IsForbidden)];
        Boundary = new([.. allowed.Concat(forbidden).OrderBy(point => point.Distance)], radius);
        double[][] near = [.. allowed.Where(point => point.Distance <= reach).Select(point => point.Step)];
        foreach (Neighbour point in forbidden.TakeWhile(point => point.Distance <= reach))
        {
            if (
                _planes.Count < MostPlanes - 1
                && Boundary.Risk(point.Step) < ExplainedRisk
                && Planes(1).TrueForAll(plane => plane.Excess(point.Step) < 0)
            )
            {
                _planes.Add(Separate(point, near));
            }
        }
    }

    /// <summary>The cutting planes, each moved by a share of its gap.</summary>
    public List<Plane> Planes(double share) =>
        _planes.ConvertAll(plane => new Plane(plane.Normal, plane.Allowed + share * plane.Gap));

    /// <summary>How far a step goes into the region that is likely to be forbidden; 0 if it stays out.</summary>
    public double Risk(double[] step) =>
        Planes(MidGap).Select(plane => plane.Excess(step)).Append(0).Max()
        + Math.Max(0, Boundary?.Risk(step) - SlightRisk ?? 0);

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
