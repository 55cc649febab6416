namespace IABC.Distributed.Colonies;

/// <summary>
/// Newton's method for the known constraints: the shortest step that meets their linearization, again and again. It
/// ends with the inequalities at or below 0 and the equalities at 0 but for rounding, as the simulator gets the point.
/// Tolerances count only where that cannot be had. It keeps nothing between two points.
/// </summary>
internal sealed class Repair
{
    private const int MostIterations = 50;
    private const int MostHalvings = 10;

    // Newton's method needs no more than so many, but at a kink it only creeps, and must aim farther.
    private const int NewtonIterations = 8;

    // Iterations after which it is clear that the constraints' linearizations cannot be met from here.
    private const int MostMisses = 4;

    // Where there are permutations, their moves and Newton's method take so many turns each.
    private const int MostTurns = 3;

    private readonly KnownConstraints _known;
    private readonly SearchSpace _space;
    private readonly ConstraintSet _tolerances;
    private readonly KnownLinearization _linear;
    private readonly OrderRepair _orders;
    private readonly int[] _rows;
    private readonly double[] _values;

    public Repair(KnownConstraints known, SearchSpace space)
    {
        _known = known;
        _space = space;
        _tolerances = known.Tolerances();
        _linear = new(known, space, _tolerances);
        _orders = new(known, space);
        _rows = known.Box.Known;
        _values = new double[_tolerances.Count];
    }

    /// <summary>Whether no tolerance is needed at a position.</summary>
    public bool IsInside(ReadOnlySpan<double> position)
    {
        _known.Box.KnownAt(_known.Box.AsGiven(_space.Decode(position)), _values);
        return Array.TrueForAll(_rows, i =>
            _values[i] == 0 || (_values[i] is < 0 and > double.NegativeInfinity && !_tolerances.IsEquality(i))
        );
    }

    /// <inheritdoc cref="KnownLinearization.EqualityNormals"/>
    public IEnumerable<double[]> EqualityNormals(ReadOnlySpan<double> position) =>
        Array.Exists(_rows, _tolerances.IsEquality) && _linear.TryTake([.. position], new(0, 0))
            ? _linear.EqualityNormals()
            : [];

    /// <returns>Whether the position keeps them now. If not, it is anywhere.</returns>
    public bool TryMend(double[] position, RandomSource random)
    {
        bool TryRest() => _space.IsOrder.Contains(false) ? TryNewton(position, random) : Keeps(position);
        bool keeps = TryRest();
        for (int turn = 0; !keeps && turn < MostTurns && _orders.TryImprove(position, random); turn++)
        {
            keeps = TryRest();
        }

        return keeps;
    }

    private bool Keeps(ReadOnlySpan<double> position) => _known.BrokenAt(_space.Decode(position), _tolerances) is [];

    private bool TryNewton(double[] position, RandomSource random)
    {
        var isHeld = new bool[position.Length];
        double[]? tolerated = null;
        _linear.ClearMargins();
        for (int left = MostIterations, misses = 0; left > 0 && misses < MostMisses; left--)
        {
            if (IsInside(position))
            {
                return true;
            }

            if (!_linear.TryTake(position, random))
            {
                break;
            }

            if (left <= MostIterations - NewtonIterations)
            {
                _linear.TryWiden(_values);
            }

            if (!_linear.IsSettled)
            {
                (double[] next, bool isMet) = _linear.Solve(isHeld, random);
                misses += isMet || _linear.IsPartial ? 0 : 1;
                if (Advance(position, next))
                {
                    continue;
                }
            }

            // It has converged, and what is left comes from rounding: ours, or that of an input deck.
            double[] x = _space.Decode(position);
            int[] broken = _known.BrokenAt(x, _tolerances);
            tolerated = broken is [] ? [.. position] : tolerated;
            _known.Box.KnownAt(_known.Box.AsGiven(x), _values);
            if (Array.Exists(broken, _tolerances.IsEquality) && TryHold(position, isHeld))
            {
                left += 2;
            }
            else if (!_linear.TryWiden(_values))
            {
                break;
            }
        }

        tolerated?.CopyTo(position, 0);
        return Keeps(position);
    }

    // Holds one more coordinate at the value that a deck makes of it, so that the rest can make up for that.
    private bool TryHold(double[] position, bool[] isHeld)
    {
        double[] x = _space.Decode(position);
        double[] given = _space.PositionNear(_known.Box.AsGiven(x));
        double[] exact = _space.PositionNear(x);
        int j = Enumerable.Range(0, position.Length).FirstOrDefault(k => !isHeld[k] && given[k] != exact[k], -1);
        if (j >= 0)
        {
            (position[j], isHeld[j]) = (given[j], true);
        }

        return j >= 0;
    }

    // Goes as far as lowers the violation. A move on the grid is taken in any case, which leads out of its pits.
    private bool Advance(double[] position, double[] next)
    {
        bool isOnGrid = Enumerable.Range(0, next.Length).Any(j => _space.IsDiscrete[j] && next[j] != position[j]);
        double before = _linear.ViolationAt(position);
        for (int i = 0; i < MostHalvings && !next.SequenceEqual(position); i++)
        {
            if (isOnGrid || _linear.ViolationAt(next) < before)
            {
                next.CopyTo(position, 0);
                return true;
            }

            for (int j = 0; j < next.Length; j++)
            {
                next[j] = position[j] + 0.5 * (next[j] - position[j]);
            }
        }

        return false;
    }
}
