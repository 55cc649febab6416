using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The gradients of the objective and the constraints at one point, in a subspace's units. Each is kept as a direction
/// whose largest entry is 1 and its maximum norm, so that outputs of any size give the same algebra.
/// </summary>
internal sealed class Jacobian(int n, int constraints, bool isSparse = false)
{
    private double[] _normals = new double[isSparse ? 0 : constraints * n];
    private double _objectiveNorm;

    /// <summary>Which entries the normals hold, or null if all.</summary>
    public SparsityPattern? Pattern { get; } = isSparse ? new(n, constraints) : null;

    public double[] Objective { get; } = new double[n];

    public double ObjectiveNorm => _objectiveNorm;

    /// <summary>A row for each constraint.</summary>
    public double[] Normals => _normals;

    /// <summary>0 for a constraint that the subspace's coordinates do not move.</summary>
    public double[] Norms { get; } = new double[constraints];

    /// <summary>The coordinates whose difference failed. A step leaves them alone.</summary>
    public bool[] IsUnknown { get; } = new bool[n];

    /// <summary>
    /// 1 or −1 where a failure or a jump lies just above or below a coordinate, else 0. A step does not go that way.
    /// </summary>
    public sbyte[] Barriers { get; } = new sbyte[n];

    public Span<double> Normal(int constraint) =>
        Pattern is null ? Normals.AsSpan(constraint * n, n) : Normals.AsSpan(Pattern.Rows[constraint]);

    /// <summary>The coordinate of an entry of a normal.</summary>
    public int ColumnOf(int constraint, int place) =>
        Pattern is null ? place : Pattern.Rows.Columns[Pattern.Rows.Starts[constraint] + place];

    /// <summary>A constraint's normal times a step.</summary>
    public double Along(int constraint, ReadOnlySpan<double> step) =>
        Pattern is null ? Dot(step, Normal(constraint)) : Pattern.Rows.Dot(constraint, Normals, step);

    /// <summary>Adds a multiple of a constraint's normal to the target.</summary>
    public void AddNormal(Span<double> target, double factor, int constraint)
    {
        if (Pattern is null)
        {
            AddScaled(target, factor, Normal(constraint));
        }
        else
        {
            Pattern.Rows.AddScaled(target, factor, constraint, Normals);
        }
    }

    /// <summary>The place of an entry of the pattern, which lies in column k.</summary>
    public ref double Entry(int entry, int k) => ref entry < Normals.Length ? ref Normals[entry] : ref Objective[k];

    /// <summary>The value of an entry of the pattern, with its row's norm.</summary>
    public double Derivative(int row, int entry) =>
        Entry(entry, Pattern!.Rows.Columns[entry]) * (row < constraints ? Norms[row] : _objectiveNorm);

    /// <summary>Begins a Jacobian with the pattern's slopes, of which those that vary are still to be set.</summary>
    public void SetConstants(ReadOnlySpan<double> units)
    {
        SparseRows rows = Pattern!.Rows;
        Array.Resize(ref _normals, rows.Starts[constraints]);
        Array.Clear(Objective);
        Array.Clear(IsUnknown);
        for (int e = 0; e < rows.Columns.Length; e++)
        {
            Entry(e, rows.Columns[e]) = Pattern.Slopes[e] * units[rows.Columns[e]];
        }
    }

    /// <summary>Makes a coordinate's derivatives unknown.</summary>
    public void Forget(int k)
    {
        IsUnknown[k] = true;
        Objective[k] = 0;
        for (int i = 0; i < (Pattern?.Columns[k].Length ?? constraints); i++)
        {
            Entry(Pattern?.Columns[k][i].Entry ?? i * n + k, k) = 0;
        }
    }

    /// <summary>Notes a barrier on the side of an offset, unless the coordinate has one.</summary>
    /// <returns>Whether it is new.</returns>
    public bool AddBarrier(int k, double offset)
    {
        bool isNew = Barriers[k] == 0;
        Barriers[k] = isNew ? (sbyte)(offset > 0 ? 1 : -1) : Barriers[k];
        return isNew;
    }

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

        IsUnknown[k] = false;
        if (!known)
        {
            Forget(k);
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
        Pattern?.Serialize(stream);
        Array.Resize(ref _normals, Pattern is null ? _normals.Length : stream.SerializeCount(_normals.Length));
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
