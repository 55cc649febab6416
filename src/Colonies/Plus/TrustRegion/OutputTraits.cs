namespace IABC.Distributed.Colonies;

/// <summary>
/// Learns where a simulator's outputs say nothing of distance: constraints that are only flags, values at which a
/// constraint is clipped, and bounds on which every evaluation fails.
/// </summary>
internal sealed class OutputTraits(SearchContext context)
{
    // A constraint that has shown no more than two values at so many points is taken for a flag.
    private const int FlagEvidence = 4;

    // The earlier points among which a clipped value is looked for.
    private const int PlateauWindow = 64;

    private readonly SearchSpace _space = context.Space;
    private readonly ConstraintSet _constraintSet = context.ConstraintSet;

    // Nothing need be learned of a known constraint.
    private readonly bool[] _isKnown = context.Statement?.IsKnown ?? new bool[context.ConstraintSet.Count];

    // For each constraint: its first two values, and how many different ones it has shown, up to three.
    private readonly double[] _levels = new double[2 * context.ConstraintSet.Count];
    private readonly int[] _levelCounts = new int[context.ConstraintSet.Count];

    // For each constraint: the violated value at which it is clipped, or NaN.
    private readonly double[] _plateaus = [.. Enumerable.Repeat(double.NaN, context.ConstraintSet.Count)];

    // For each lower and upper bound: whether a point on it has failed, and whether one has given values.
    private readonly bool[] _hasFailed = new bool[2 * context.Space.Dimension];
    private readonly bool[] _hasAnswered = new bool[2 * context.Space.Dimension];
    private long _answered;

    /// <summary>Whether a constraint only says yes or no, and so has no gradient to model.</summary>
    public bool IsFlag(int constraint) =>
        _levelCounts[constraint] <= 2 && _answered >= FlagEvidence && !_isKnown[constraint];

    /// <summary>
    /// Whether a raw output's values are one of two whole numbers, as a status is. A formula may compare that with a
    /// constant, which no smooth model would ever equal.
    /// </summary>
    public static bool IsStatus(double[] values) =>
        values.Length >= FlagEvidence && Array.TrueForAll(values, double.IsInteger) && values.Distinct().Count() <= 2;

    /// <summary>Whether a point failed, raised a flag, or lies where a constraint is clipped.</summary>
    public bool IsForbidden(Score score, ReadOnlySpan<double> constraints, bool ignoresFlags = false)
    {
        bool isForbidden = score.IsFailed;
        for (int i = 0; i < constraints.Length && !score.IsFeasible && !isForbidden; i++)
        {
            isForbidden = IsFlag(i)
                ? !ignoresFlags && !_constraintSet.Holds(i, constraints[i])
                : constraints[i] == _plateaus[i];
        }

        return isForbidden;
    }

    public bool BreaksOnlyFlags(ReadOnlySpan<double> constraints)
    {
        int i = 0;
        while (i < constraints.Length && (IsFlag(i) || _constraintSet.Holds(i, constraints[i])))
        {
            i++;
        }

        return i == constraints.Length;
    }

    /// <summary>Whether every point on a bound has failed so far, as log x does on 0.</summary>
    public bool FailsOnBound(int coordinate, bool upper) => Fails(2 * coordinate + (upper ? 1 : 0));

    public bool IsOnFailingBound(ReadOnlySpan<double> position)
    {
        int j = 0;
        while (j < position.Length && !(BoundAt(j, position[j]) is { } bound && Fails(bound)))
        {
            j++;
        }

        return j < position.Length;
    }

    /// <summary>Takes in the archive's latest point.</summary>
    public void Note(Archive archive, long number)
    {
        bool isFailed = archive.ScoreOf(number).IsFailed;
        ReadOnlySpan<double> position = archive.Position(number);
        for (int j = 0; j < position.Length; j++)
        {
            if (BoundAt(j, position[j]) is { } bound)
            {
                (isFailed ? _hasFailed : _hasAnswered)[bound] = true;
            }
        }

        ReadOnlySpan<double> constraints = isFailed ? [] : archive.Constraints(number);
        _answered += isFailed ? 0 : 1;
        for (int i = 0; i < constraints.Length; i++)
        {
            double value = constraints[i];
            int count = _levelCounts[i];
            if (count <= 2 && !_levels.AsSpan(2 * i, count).Contains(value))
            {
                _levels[2 * i + Math.Min(count, 1)] = value;
                _levelCounts[i]++;
            }

            if (!_constraintSet.IsEquality(i) && !_constraintSet.Holds(i, value) && Recurs(archive, number, i))
            {
                _plateaus[i] = value;
            }
        }
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(ref _answered);
        stream.Serialize(_levels.AsSpan());
        stream.Serialize(_levelCounts.AsSpan());
        stream.Serialize(_plateaus.AsSpan());
        stream.Serialize(_hasFailed.AsSpan());
        stream.Serialize(_hasAnswered.AsSpan());
    }

    // Every coordinate must differ among the points with this value: the constraint may depend on one that does not.
    private static bool Recurs(Archive archive, long number, int constraint)
    {
        double value = archive.Constraints(number)[constraint];
        ReadOnlySpan<double> position = archive.Position(number);
        Span<bool> differs = stackalloc bool[position.Length];
        for (long other = Math.Max(archive.Start, number - PlateauWindow); other < number; other++)
        {
            for (int j = 0; archive.Constraints(other)[constraint] == value && j < position.Length; j++)
            {
                differs[j] |= archive.Position(other)[j] != position[j];
            }
        }

        return !differs.Contains(false);
    }

    private bool Fails(int bound) => _hasFailed[bound] && !_hasAnswered[bound];

    private int? BoundAt(int j, double value)
    {
        bool isOnBound = !_space.IsDiscrete[j] && (value == _space.LowerLimit[j] || value == _space.UpperLimit[j]);
        return isOnBound ? 2 * j + (value == _space.UpperLimit[j] ? 1 : 0) : null;
    }
}
