using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The known constraints' slopes at a point, and the shortest step that meets them. Steps are in ranges, and each row
/// is scaled to a largest slope of 1. A discrete coordinate's slope is over one step of its grid, and a choice's is
/// that to an alternative drawn at random. The members of a permutation have none.
/// </summary>
internal sealed class KnownLinearization
{
    // The algebra grows with the cube of this. Of more coordinates, a step moves some that bear on a broken constraint.
    private const int MostCoordinates = 200;

    // A difference as a share of the coordinate's size, which is at least the second share of its range; and the least
    // as a share of its value.
    private const double Difference = 1e-7;
    private const double LeastSize = 1e-3;
    private const double LeastDifference = 1e-12;

    private const double ElasticPenalty = 1e4;

    // A smaller miss is an error of the differences, and a discrete move this near to its grid is on it.
    private const double Slack = 1e-6;

    // The share of its terms by which rounding may miss a constraint.
    private const double Rounding = 4e-16;

    // In ranges.
    private const double WidestMargin = 0.05;
    private const double MarginGrowth = 3;

    private readonly KnownConstraints _known;
    private readonly SearchSpace _space;
    private readonly ConstraintSet _tolerances;
    private readonly int[] _rows;
    private readonly int _n;
    private readonly double[] _ranges;
    private readonly QuadraticProgram _program;
    private readonly double[] _identity;
    private readonly double[] _normals;
    private readonly double[] _norms;
    private readonly double[] _margins;
    private readonly bool[] _isSmooth;
    private readonly double[] _values;

    // The block's coordinates, each with the value at which its slope was taken.
    private readonly List<(int J, double Other)> _block = [];
    private double[] _position = [];

    public KnownLinearization(KnownConstraints known, SearchSpace space, ConstraintSet tolerances)
    {
        _known = known;
        _space = space;
        _tolerances = tolerances;
        _rows = known.Box.Known;
        _n = Math.Min(space.Dimension, MostCoordinates);
        SearchSpace box = space.WithInitialBox();
        _ranges =
        [
            .. Enumerable.Range(0, box.Dimension).Select(j => box.IsChoice[j] ? 1 : box.Upper[j] - box.Lower[j]),
        ];
        _program = new(_n, _rows.Length, new());
        _identity = Identity(_n);
        _normals = new double[_rows.Length * _n];
        _norms = new double[_rows.Length];
        _margins = new double[_rows.Length];
        _isSmooth = new bool[_rows.Length];
        _values = new double[tolerances.Count];
    }

    public bool IsPartial => _n < _space.Dimension;

    /// <summary>Whether the point last taken is where the steps aim, but for rounding errors.</summary>
    public bool IsSettled =>
        Enumerable
            .Range(0, _rows.Length)
            .All(r => Room(r, _values) is var (lower, upper) && Math.Max(lower, -upper) <= Noise(r));

    public void ClearMargins() => Array.Clear(_margins);

    /// <summary>
    /// Aims farther inside each inequality that some values break, and that a continuous coordinate can mend.
    /// </summary>
    /// <returns>False if there is none, or their margins can grow no more.</returns>
    public bool TryWiden(double[] values)
    {
        int[] rows =
        [
            .. Enumerable
                .Range(0, _rows.Length)
                .Where(r => _isSmooth[r] && !_tolerances.IsEquality(_rows[r]) && values[_rows[r]] > 0),
        ];
        foreach (int r in rows)
        {
            double least = Math.Max(Noise(r), values[_rows[r]] / _norms[r] / 2);
            _margins[r] = Math.Min(WidestMargin, MarginGrowth * Math.Max(_margins[r], least));
        }

        return Array.Exists(rows, r => _margins[r] < WidestMargin);
    }

    /// <returns>False if a constraint has no value there.</returns>
    public bool TryTake(double[] position, RandomSource random)
    {
        _position = [.. position];
        double[] x = _space.Decode(position);
        _known.Box.KnownAt(x, _values);
        _known.Size(_tolerances, x);
        _block.Clear();
        Array.Clear(_normals);
        Array.Clear(_isSmooth);
        int first = IsPartial ? random.Next(position.Length) : 0;
        for (int k = 0; k < position.Length && _block.Count < _n; k++)
        {
            TakeColumn((first + k) % position.Length, random);
        }

        for (int r = 0; r < _rows.Length; r++)
        {
            _norms[r] = Largest(Normal(r));
            Scale(Normal(r), _norms[r] > 0 ? 1 / _norms[r] : 0);
        }

        return Array.TrueForAll(_rows, i => double.IsFinite(_values[i]));
    }

    /// <summary>Each equality's slopes along the coordinates that have an order.</summary>
    public IEnumerable<double[]> EqualityNormals() =>
        Enumerable
            .Range(0, _rows.Length)
            .Where(r => _tolerances.IsEquality(_rows[r]))
            .Select(r => _block.Select((column, k) => _space.IsChoice[column.J] ? 0 : _normals[r * _n + k]).ToArray());

    /// <summary>Where the shortest step leads. It moves discrete coordinates only if the rest cannot do it.</summary>
    /// <param name="isHeld">The coordinates that stay.</param>
    /// <param name="random">Rounds.</param>
    public (double[] Position, bool IsMet) Solve(bool[] isHeld, RandomSource random)
    {
        for (int r = 0; r < _rows.Length; r++)
        {
            (_program.Lower[r], _program.Upper[r]) = Room(r, _values);
        }

        // A slight miss is mended without the coordinates that lie on a bound, if that can be.
        bool isSlight =
            _program.Upper.Take(_rows.Length).Min() > -Slack && _program.Lower.Take(_rows.Length).Max() < Slack;
        SolveWith(j => !isHeld[j] && !_space.IsDiscrete[j] && !(isSlight && IsOnBound(j)));
        if (isSlight && _program.IsElastic)
        {
            SolveWith(j => !isHeld[j] && !_space.IsDiscrete[j]);
        }

        if (!IsMet(0) && _space.IsDiscrete.Contains(true))
        {
            SolveWith(j => !isHeld[j]);
            Dive(random);
        }

        double[] next = [.. _position];
        foreach ((int k, (int j, double other)) in _block.Index())
        {
            double move = _program.Solution[k] * _ranges[j];
            double value = _space.IsChoice[j] ? (move > 0.5 ? other : next[j]) : next[j] + move;

            // A step that was meant to end on a bound must not miss it by the error of a difference.
            double slip = Slack * Math.Abs(move);
            next[j] =
                _space.IsDiscrete[j] ? Math.Round(value)
                : value - slip <= _space.LowerLimit[j] ? _space.LowerLimit[j]
                : value + slip >= _space.UpperLimit[j] ? _space.UpperLimit[j]
                : value;
        }

        return (next, IsMet(Slack));
    }

    /// <summary>The sum of the squared distances to where the last step aimed.</summary>
    public double ViolationAt(double[] position)
    {
        double[] values = ValuesAt(position);
        double sum = 0;
        for (int r = 0; r < _rows.Length; r++)
        {
            (double lower, double upper) = Room(r, values);
            double miss = Math.Max(0, Math.Max(lower, -upper));
            sum += miss * miss;
        }

        return sum;
    }

    private bool IsOnBound(int j) => _position[j] == _space.LowerLimit[j] || _position[j] == _space.UpperLimit[j];

    // By how much rounding errors may change a row.
    private double Noise(int row)
    {
        double terms = 0;
        for (int k = 0; k < _block.Count && _isSmooth[row]; k++)
        {
            terms += Math.Abs(Normal(row)[k] * _position[_block[k].J] / _ranges[_block[k].J]);
        }

        return Rounding * terms;
    }

    private Span<double> Normal(int row) => _normals.AsSpan(row * _n, _n);

    // How far a row may move each way from some values. Only a grid needs the tolerance.
    private (double Lower, double Upper) Room(int row, double[] values)
    {
        int i = _rows[row];
        bool isEquality = _tolerances.IsEquality(i);
        double edge =
            !_isSmooth[row] ? _tolerances.ToleranceOf(i)
            : isEquality ? 0
            : -_margins[row] * _norms[row];
        double unit = _norms[row] > 0 ? _norms[row] : 1;
        return (isEquality ? (-edge - values[i]) / unit : double.NegativeInfinity, (edge - values[i]) / unit);
    }

    // Differences are central, so that all the members of a tied maximum or minimum have a slope.
    private void TakeColumn(int j, RandomSource random)
    {
        double here = _position[j];
        double size = Math.Clamp(Math.Abs(here), LeastSize * _ranges[j], _ranges[j]);
        double step = Math.Max(Difference * size, LeastDifference * Math.Abs(here));
        (double from, double to) =
            _space.IsOrder[j] ? (here, here)
            : _space.IsDiscrete[j] ? (here, here + Sampling.UnitStep(_space, j, here, random))
            : (Math.Max(here - step, _space.LowerLimit[j]), Math.Min(here + step, _space.UpperLimit[j]));
        (double[] before, double[] after) = (ValuesWith(j, from), ValuesWith(j, to));
        bool BearsOn(int i) => after[i] != before[i] && (_tolerances.IsEquality(i) || _values[i] > 0);
        if (IsPartial && !Array.Exists(_rows, BearsOn))
        {
            return;
        }

        for (int r = 0; r < _rows.Length; r++)
        {
            double slope = (after[_rows[r]] - before[_rows[r]]) * (_space.IsChoice[j] ? 1 : _ranges[j] / (to - from));
            _normals[r * _n + _block.Count] = double.IsFinite(slope) ? slope : 0;
            _isSmooth[r] |= double.IsFinite(slope) && slope != 0 && !_space.IsDiscrete[j];
        }

        _block.Add((j, to));
    }

    private double[] ValuesWith(int j, double coordinate)
    {
        double here = _position[j];
        _position[j] = coordinate;
        double[] values = coordinate == here ? _values : ValuesAt(_position);
        _position[j] = here;
        return values;
    }

    private double[] ValuesAt(double[] position)
    {
        var values = new double[_values.Length];
        _known.Box.KnownAt(_space.Decode(position), values);
        return values;
    }

    private void SolveWith(Predicate<int> isFree)
    {
        _program.Lower.AsSpan(_rows.Length).Clear();
        _program.Upper.AsSpan(_rows.Length).Clear();
        foreach ((int k, (int j, _)) in _block.Index().Where(column => isFree(column.Item.J)))
        {
            (_program.Lower[_rows.Length + k], _program.Upper[_rows.Length + k]) = _space.IsChoice[j]
                ? (0, 1)
                : (
                    (_space.LowerLimit[j] - _position[j]) / _ranges[j],
                    (_space.UpperLimit[j] - _position[j]) / _ranges[j]
                );
        }

        SolveAgain();
    }

    private void SolveAgain() => _program.Solve(_identity, new double[_n], _normals, ElasticPenalty);

    // With no slack, a row that only a grid can mend must hold in full.
    private bool IsMet(double slack)
    {
        int r = 0;
        while (
            r < _rows.Length
            && Dot(_program.Solution, Normal(r)) is var move
            && Math.Max(move - _program.Upper[r], _program.Lower[r] - move) <= (_isSmooth[r] ? Slack : slack)
        )
        {
            r++;
        }

        return r == _rows.Length;
    }

    // Rounds one coordinate after another at random, or the other way where the rest cannot make up for it.
    private void Dive(RandomSource random)
    {
        double Fraction(int k) =>
            _space.IsDiscrete[_block[k].J] && _program.Solution[k] * _ranges[_block[k].J] is var move
                ? move - Math.Floor(move)
                : 0;
        for (int left = _n; left > 0; left--)
        {
            int[] open = [.. Enumerable.Range(0, _block.Count).Where(k => Fraction(k) is > Slack and < 1 - Slack)];
            if (open is [])
            {
                return;
            }

            int k = open[random.Next(open.Length)];
            double range = _ranges[_block[k].J];
            double below = Math.Floor(_program.Solution[k] * range);
            int up = random.NextDouble() < Fraction(k) ? 1 : 0;
            bool wasMet = IsMet(Slack);
            _program.Fix(k, (below + up) / range);
            if (wasMet && !IsMet(Slack))
            {
                _program.Lower[_rows.Length + k] = _program.Upper[_rows.Length + k] = (below + 1 - up) / range;
                SolveAgain();
            }
        }
    }
}
