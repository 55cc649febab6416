using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The archive's points nearest to a centre, as steps from it. A point that lies too close to one already taken is left
/// out: it adds little, and a cluster would crowd out the directions that it does not span.
/// </summary>
internal sealed class Neighbourhood(Archive archive, Subspace subspace)
{
    // Points are kept apart by this share of their distance from the centre, or of the radius if that is larger.
    private const double Separation = 0.03;

    // So many times the coefficients of a quadratic are taken, but the work grows with the cube of the count.
    private const double Oversampling = 1.5;
    private const int MostPoints = 180;
    private const int SparePoints = 4;

    // A near point lies across a jump if its difference quotient is so many times those of the far points, of which
    // there must be so many.
    private const double JumpFactor = 8;
    private const int JumpEvidence = 8;

    private readonly int _d = subspace.Count;

    public int Capacity { get; } =
        Math.Min(MostPoints, (int)(Oversampling * subspace.Count * (subspace.Count + 3) / 2) + SparePoints);

    /// <summary>The nearest points that gave values, nearest first.</summary>
    public List<Neighbour> Answered { get; } = [];

    /// <summary>The nearest points that failed or raised a flag, nearest first.</summary>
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
        Answered.Clear();
        Forbidden.Clear();
        for (int i = 0; i < order.Length && Answered.Count < Capacity; i++)
        {
            long number = order[i].Number;
            double distance = Math.Sqrt(order[i].Square);
            double gap = Separation * Math.Max(distance, radius);
            subspace.Between(centre.Position, archive.Position(number), step);
            bool isForbidden = archive.IsForbidden(number, ignoresFlags);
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
                !archive.IsForbidden(number, ignoresFlags: true)
                && distance >= gap
                && IsApart(step, distance, gap, Answered)
            )
            {
                Answered.Add(new(number, [.. step], distance, isForbidden));
            }
        }

        MoveJumps(centre);
    }

    // Across a jump the difference quotient grows as the distance shrinks, so it dwarfs those of the far points.
    private void MoveJumps(EvaluatedPoint centre)
    {
        int near = Answered.Count / 2;
        var isJump = new bool[near];
        for (int output = -1; output < centre.Constraints.Length && near >= JumpEvidence; output++)
        {
            double[] quotients = [.. Answered.Select(point => Rise(centre, point.Number, output) / point.Distance)];
            double[] far = [.. quotients[near..].Select(Math.Abs).Order()];
            double upperQuartile = far[far.Length * 3 / 4];
            for (int i = 0; i < near && upperQuartile > 0; i++)
            {
                isJump[i] |=
                    quotients[i] > JumpFactor * upperQuartile
                    && (output < 0 || archive.Constraints(Answered[i].Number)[output] > 0);
            }
        }

        for (int i = near - 1; i >= 0; i--)
        {
            if (isJump[i])
            {
                Forbidden.Add(Answered[i]);
                Answered.RemoveAt(i);
            }
        }

        Forbidden.Sort((a, b) => (a.Distance, a.Number).CompareTo((b.Distance, b.Number)));
    }

    // Output −1 is the objective.
    private double Rise(EvaluatedPoint centre, long number, int output) =>
        output < 0
            ? archive.ScoreOf(number).Objective - centre.Score.Objective
            : archive.Constraints(number)[output] - centre.Constraints[output];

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
