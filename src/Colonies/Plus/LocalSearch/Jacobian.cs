using static IABC.Distributed.Colonies.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The gradients of the objective and the constraints at one point, in a subspace's units. Each is kept as a direction
/// whose largest entry is 1 and its maximum norm, so that outputs of any size give the same algebra.
/// </summary>
internal sealed class Jacobian(int n, int constraints)
{
    private double _objectiveNorm;

    public double[] Objective { get; } = new double[n];

    public double ObjectiveNorm => _objectiveNorm;

    /// <summary>A row for each constraint.</summary>
    public double[] Normals { get; } = new double[constraints * n];

    /// <summary>0 for a constraint that the subspace's coordinates do not move.</summary>
    public double[] Norms { get; } = new double[constraints];

    /// <summary>The coordinates whose difference failed. A step leaves them alone.</summary>
    public bool[] IsUnknown { get; } = new bool[n];

    /// <summary>
    /// 1 or −1 where a failure or a jump lies just above or below a coordinate, else 0. A step does not go that way.
    /// </summary>
    public sbyte[] Barriers { get; } = new sbyte[n];

    public Span<double> Normal(int constraint) => Normals.AsSpan(constraint * n, n);

    /// <summary>
    /// Sets the derivatives along one coordinate to a weighted sum of the changes from the centre to two points.
    /// They are unknown if a point failed, or if the objective is steeper than <paramref name="jump"/>.
    /// </summary>
    public void Set(
        int k,
        EvaluatedPoint centre,
        Batch batch,
        (int Point, double Weight) a,
        (int Point, double Weight) b,
        double jump = double.MaxValue
    )
    {
        double f = centre.Score.Objective;
        Objective[k] =
            a.Weight * (batch.Score(a.Point).Objective - f) + b.Weight * (batch.Score(b.Point).Objective - f);
        ReadOnlySpan<double> c = centre.Constraints;
        ReadOnlySpan<double> first = batch.Constraints(a.Point);
        ReadOnlySpan<double> second = batch.Constraints(b.Point);
        bool known = Math.Abs(Objective[k]) <= jump;
        for (int i = 0; i < c.Length; i++)
        {
            known &= double.IsFinite(Normals[i * n + k] = a.Weight * (first[i] - c[i]) + b.Weight * (second[i] - c[i]));
        }

        IsUnknown[k] = !known;
        if (!known)
        {
            Objective[k] = 0;
            for (int i = 0; i < constraints; i++)
            {
                Normals[i * n + k] = 0;
            }
        }
    }

    /// <summary>Splits the gradients, once all are set, into directions and norms.</summary>
    public void Normalize()
    {
        _objectiveNorm = Normalize(Objective);
        for (int i = 0; i < constraints; i++)
        {
            Norms[i] = Normalize(Normal(i));
        }
    }

    /// <summary>Joins them again, so that some can be set anew.</summary>
    public void Denormalize()
    {
        Scale(Objective, _objectiveNorm);
        for (int i = 0; i < constraints; i++)
        {
            Scale(Normal(i), Norms[i]);
        }
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(Objective.AsSpan());
        stream.Serialize(ref _objectiveNorm);
        stream.Serialize(Normals.AsSpan());
        stream.Serialize(Norms.AsSpan());
        stream.Serialize(IsUnknown.AsSpan());
        stream.Serialize(Barriers.AsSpan());
    }

    private static double Normalize(Span<double> row)
    {
        double largest = Largest(row);
        largest = double.IsNormal(largest) ? largest : 0;
        Scale(row, largest > 0 ? 1 / largest : 0);
        return largest;
    }
}
