using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Moves any point to a canonical one nearby that keeps the known constraints. The result depends on that point alone,
/// so nothing of this is saved.
/// </summary>
internal sealed class Projection
{
    // After a failure the repair begins again, each time halfway nearer to a point that is known to keep them. The
    // rounding of discrete coordinates is random, so those first have some more tries where they are.
    private const int Halvings = 8;
    private const int DiscreteTries = 3;

    // What is left of an equality's unit normal, once the others are taken out, if it says anything new.
    private const double Independence = 1e-5;

    private readonly KnownConstraints _known;
    private readonly SearchContext _context;
    private readonly SearchSpace _space;
    private readonly ConstraintSet _tolerances;
    private readonly Repair _repair;
    private readonly double[] _anchor;

    private Projection(KnownConstraints known, SearchContext context)
    {
        _known = known;
        _context = context;
        _space = context.Space;
        _tolerances = known.Tolerances();
        _repair = new(known, _space);
        _anchor = _space.Encode(known.Anchor!);
    }

    /// <summary>Null if no constraint is known.</summary>
    public static Projection? For(SearchContext context) =>
        context.Statement?.Known is { } known ? new(known, context) : null;

    public bool Keeps(ReadOnlySpan<double> position) => _known.BrokenAt(_space.Decode(position), _tolerances) is [];

    public void Move(Span<double> position)
    {
        _space.Normalize(position);
        if (_repair.IsInside(position))
        {
            return;
        }

        var random = new RandomSource((long)KeySet.KeyOf(position), 0);
        var trial = new double[position.Length];
        for (int attempt = _space.IsDiscrete.Contains(true) ? -DiscreteTries : 0; attempt <= Halvings; attempt++)
        {
            double share = Math.ScaleB(1, -Math.Max(0, attempt));
            for (int j = 0; j < trial.Length; j++)
            {
                trial[j] =
                    share == 1 || (_space.IsDiscrete[j] && random.NextDouble() < share) ? position[j]
                    : _space.IsDiscrete[j] ? _anchor[j]
                    : _anchor[j] + share * (position[j] - _anchor[j]);
            }

            MixOrders(position, share, trial, random);
            if (_repair.TryMend(trial, random))
            {
                _space.Normalize(trial);
                trial.CopyTo(position);
                return;
            }
        }

        _anchor.CopyTo(position);
    }

    /// <summary>Moves a point that would otherwise have been run as it is, and counts it if it broke any.</summary>
    public void Spare(Span<double> position)
    {
        _context.Findings.Moved += Keeps(position) ? 0 : 1;
        Move(position);
    }

    /// <summary>
    /// Gives a row that was evaluated where it was moved to the known constraints' values at its own position. A search
    /// that knows nothing of the move so learns where they lie.
    /// </summary>
    public void Restate(ReadOnlySpan<double> position, Batch batch, int row)
    {
        if (!batch.Score(row).IsFailed)
        {
            _known.Box.KnownAt(_space.Decode(position), batch.Constraints(row));
            batch.Score(row) = _context.ConstraintSet.ScoreOf(batch.Score(row).Objective, batch.Constraints(row));
        }
    }

    /// <summary>The directions, in ranges and at right angles, in which the equalities let no point move.</summary>
    /// <param name="position">Where.</param>
    /// <param name="held">Such directions that are known already, and come first.</param>
    public List<double[]> FixedDirections(ReadOnlySpan<double> position, List<double[]> held)
    {
        List<double[]> normals = [.. held];
        foreach (double[] normal in _repair.EqualityNormals(position))
        {
            normals.ForEach(other => AddScaled(normal, -Dot(normal, other), other));
            if (Math.Sqrt(Dot(normal, normal)) is var length and > Independence)
            {
                Scale(normal, 1 / length);
                normals.Add(normal);
            }
        }

        return normals;
    }

    // Each place keeps the position's item with a chance, and else swaps it for the anchor's.
    private void MixOrders(ReadOnlySpan<double> position, double share, double[] trial, RandomSource random)
    {
        foreach ((int first, int count) in _space.Permutations)
        {
            position.Slice(first, count).CopyTo(trial.AsSpan(first));
            for (int j = first; j < first + count; j++)
            {
                int other = random.NextDouble() < share ? j : Array.IndexOf(trial, _anchor[j], first);
                (trial[j], trial[other]) = (trial[other], trial[j]);
            }
        }
    }
}
