using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The archive's points nearest to a centre, as steps from it. A point that lies too close to one already taken is left
/// out: it adds little, and a cluster would crowd out the directions that it does not span.
/// </summary>
internal sealed class Neighbourhood(SearchContext context, Archive archive, Subspace subspace)
{
    // Points are kept apart by this share of their distance from the centre, or of the radius if that is larger.
    private const double Separation = 0.03;

    // So many times the coefficients of a quadratic are taken, but the work grows with the cube of the count.
    private const double Oversampling = 1.5;
    private const int MostPoints = 180;
    private const int SparePoints = 4;

    // Many outputs say so much at each point that fewer points will do.
    private const int MostValues = 80_000;

    private readonly Cliffs _cliffs = new(archive, subspace.Count, context.Outputs);
    private readonly int _d = subspace.Count;

    public int Capacity { get; } =
        Math.Min(
            (int)(Oversampling * subspace.Count * (subspace.Count + 3) / 2) + SparePoints,
            Math.Clamp(MostValues / (context.Outputs + 1), 2 * subspace.Count + SparePoints, MostPoints)
        );

    /// <summary>The nearest points that gave values, nearest first.</summary>
    public List<Neighbour> Answered { get; } = [];

    /// <summary>The nearest points that failed, raised a flag or lie beyond a cliff, nearest first.</summary>
    public List<Neighbour> Forbidden { get; } = [];

    public void Gather(EvaluatedPoint centre, double radius, bool ignoresFlags)
    {
        var step = new double[_d];
        var order = new (double Square, long Number)[archive.End - archive.Start];
        for (int i = 0; i < order.Length; i++)
        {
            subspace.Between(centre.Position, archive.Position(archive.Start + i), step);
            order[i] = (Dot(step, step), archive.Start + i);
        }

        Array.Sort(order);
        _cliffs.Clear();
        bool seeksCliffs = context.Has(PlusParts.Cliffs);
        do
        {
            Take(order, centre, radius, ignoresFlags);
        } while (seeksCliffs && _cliffs.FindLevels(centre, Answered));

        List<Neighbour> jumps = seeksCliffs ? _cliffs.Jumps(centre, Answered) : [];
        Answered.RemoveAll(jumps.Contains);
        Forbidden.AddRange(jumps.Select(point => point with { IsForbidden = true }));
        Forbidden.Sort((a, b) => (a.Distance, a.Number).CompareTo((b.Distance, b.Number)));
    }

    private void Take((double Square, long Number)[] order, EvaluatedPoint centre, double radius, bool ignoresFlags)
    {
        var step = new double[_d];
        Answered.Clear();
        Forbidden.Clear();
        for (int i = 0; i < order.Length && Answered.Count < Capacity; i++)
        {
            long number = order[i].Number;
            double distance = Math.Sqrt(order[i].Square);
            double gap = Separation * Math.Max(distance, radius);
            subspace.Between(centre.Position, archive.Position(number), step);
            bool isBeyond = _cliffs.IsBeyond(number);
            bool isForbidden = isBeyond || archive.IsForbidden(number, ignoresFlags);
            if (
                isForbidden
                && distance > 0
                && !archive.Traits.IsOnFailingBound(archive.Position(number))
                && IsApart(step, distance, gap, Forbidden)
            )
            {
                Forbidden.Add(new(number, [.. step], distance, isForbidden));
            }

            if (
                !isBeyond
                && !archive.IsForbidden(number, ignoresFlags: true)
                && distance >= gap
                && IsApart(step, distance, gap, Answered)
            )
            {
                Answered.Add(new(number, [.. step], distance, isForbidden));
            }
        }
    }

    private static bool IsApart(ReadOnlySpan<double> step, double distance, double gap, List<Neighbour> taken)
    {
        for (int i = taken.Count - 1; i >= 0 && distance - taken[i].Distance < gap; i--)
        {
            Neighbour other = taken[i];
            if (distance * distance + other.Distance * other.Distance - 2 * Dot(step, other.Step) < gap * gap)
            {
                return false;
            }
        }

        return true;
    }
}

/// <summary>A point of the archive, with the step from the centre to it and that step's length.</summary>
internal sealed record Neighbour(long Number, double[] Step, double Distance, bool IsForbidden);
