using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Numerics;

/// <summary>
/// Solves small dense quadratic programs by the dual active-set method of Goldfarb and Idnani (1983). It has an elastic
/// mode: a row whose multiplier reaches the penalty is relaxed, and pays that penalty for each unit of violation (an ℓ1
/// penalty). It keeps nothing between two solves.
/// </summary>
/// <remarks>Side 2i is the upper limit of row i and side 2i + 1 its lower one. The bounds follow the rows.</remarks>
internal sealed class QuadraticProgram(int n, int rows, FlopCounter flops) : IQuadraticProgram
{
    private readonly ActiveSet _set = new(n);
    private readonly int[] _sides = new int[n];
    private readonly double[] _duals = new double[n];
    private readonly bool[] _isActive = new bool[rows + n];

    // A relaxed side is reversed: it counts as violated when it holds with room to spare, since its multiplier must
    // then fall below the penalty.
    private readonly bool[] _isRelaxed = new bool[2 * (rows + n)];
    private double[] _normals = [];
    private double _penalty;
    private double _reach;

    public double[] Lower { get; } = new double[rows + n];

    public double[] Upper { get; } = new double[rows + n];

    public double[] Solution { get; } = new double[n];

    public double[] Multipliers { get; } = new double[rows];

    public bool IsElastic { get; private set; }

    /// <summary>Solves the program. Rows should be of about unit length.</summary>
    /// <param name="inverseFactor">L⁻¹, where B = L Lᵀ.</param>
    /// <param name="gradient">g.</param>
    /// <param name="normals">The rows, one after another.</param>
    /// <param name="penalty">The largest multiplier of a row.</param>
    public void Solve(
        ReadOnlySpan<double> inverseFactor,
        ReadOnlySpan<double> gradient,
        double[] normals,
        double penalty
    )
    {
        _normals = normals;
        _penalty = penalty;
        Array.Clear(_isActive);
        Array.Clear(_isRelaxed);
        Array.Clear(Solution);
        _set.Reset(inverseFactor);
        _set.Probe(gradient, 1);
        AddScaled(Solution, -1, _set.Direction);
        _reach = Largest(Solution);
        Pivot();
    }

    /// <summary>Holds a variable that is not at a bound to a value, and goes on from the last solve.</summary>
    public void Fix(int variable, double value)
    {
        Lower[rows + variable] = Upper[rows + variable] = value;
        Pivot();
    }

    private void Pivot()
    {
        // Rounding can make a degenerate program cycle. The point in hand is then nearly the answer.
        int pivots = 0;
        int limit = 8 * n + 2 * Math.Min(rows, 4 * n) + 10;
        while (pivots < limit && MostViolated() is var side and >= 0)
        {
            pivots += Enforce(side);
        }

        Conclude();
        flops.Add((pivots + 1L) * n * (3 * n + rows));
    }

    private double Value(int row) => row < rows ? Dot(Solution, _normals.AsSpan(row * n)) : Solution[row - rows];

    private double Sign(int side) => (side & 1) == 0 != _isRelaxed[side] ? 1 : -1;

    private double Excess(int side, double value) =>
        Sign(side) * (value - ((side & 1) == 0 ? Upper : Lower)[side >> 1]);

    private double PenaltyOf(int side) => side < 2 * rows ? _penalty : double.PositiveInfinity;

    private int MostViolated()
    {
        int worst = -1;
        double most = 1e-14 * _reach;
        for (int row = 0; row < _isActive.Length; row++)
        {
            if (!_isActive[row] && !(double.IsPositiveInfinity(Upper[row]) && double.IsNegativeInfinity(Lower[row])))
            {
                double value = Value(row);
                double above = value - Upper[row];
                double below = Lower[row] - value;
                bool isUpper = _isRelaxed[2 * row] || (!_isRelaxed[2 * row + 1] && above > below);
                int side = isUpper ? 0 : 1;
                double excess = isUpper ? above : below;
                if (_isRelaxed[2 * row + side])
                {
                    excess = -excess;
                }
                if (excess > most)
                {
                    worst = 2 * row + side;
                    most = excess;
                }
            }
        }

        return worst;
    }

    // Raises the side's multiplier until it holds or is relaxed, dropping each active side whose own reaches 0 or its
    // penalty.
    private int Enforce(int side)
    {
        int row = side >> 1;
        double dual = 0;
        for (int pivots = 1; ; pivots++)
        {
            double rate =
                row < rows ? _set.Probe(_normals.AsSpan(row * n, n), Sign(side)) : _set.Probe(row - rows, Sign(side));
            double toHold = rate > 0 ? Math.Max(0, Excess(side, Value(row))) / rate : double.PositiveInfinity;
            double step = Math.Min(toHold, PenaltyOf(side) - dual);
            int blocking = FirstToBlock(ref step);
            if (!double.IsFinite(step))
            {
                _isActive[row] = true;
                return pivots;
            }

            dual += step;
            AddScaled(_duals, -step, _set.Exchange.AsSpan(0, _set.Count));
            if (rate > 0)
            {
                AddScaled(Solution, -step, _set.Direction);
                _reach = Math.Max(_reach, Largest(Solution));
            }

            if (blocking >= 0)
            {
                Release(blocking);
                continue;
            }

            if (step == toHold)
            {
                _sides[_set.Count] = side;
                _duals[_set.Count] = dual;
                _isActive[row] = true;
                _set.Add();
            }
            else
            {
                _isRelaxed[side] ^= true;
            }

            return pivots;
        }
    }

    private int FirstToBlock(ref double step)
    {
        int blocking = -1;
        for (int k = 0; k < _set.Count; k++)
        {
            double fall = _set.Exchange[k];
            double room = Math.Max(0, fall > 0 ? _duals[k] : PenaltyOf(_sides[k]) - _duals[k]);
            if (room < step * Math.Abs(fall))
            {
                blocking = k;
                step = room / Math.Abs(fall);
            }
        }

        return blocking;
    }

    private void Release(int place)
    {
        _isRelaxed[_sides[place]] ^= _set.Exchange[place] < 0;
        _isActive[_sides[place] >> 1] = false;
        _set.Drop(place);
        Array.Copy(_sides, place + 1, _sides, place, _set.Count - place);
        Array.Copy(_duals, place + 1, _duals, place, _set.Count - place);
    }

    private void Conclude()
    {
        IsElastic = false;
        for (int row = 0; row < rows; row++)
        {
            Multipliers[row] = (Upper: _isRelaxed[2 * row], Lower: _isRelaxed[2 * row + 1]) switch
            {
                { Upper: true } => _penalty,
                { Lower: true } => -_penalty,
                _ => 0,
            };
            IsElastic |= Multipliers[row] != 0;
        }

        // The path from a distant unconstrained minimum leaves rounding errors far larger than a short step.
        Span<double> residuals = _set.Exchange;
        for (int k = 0; k < _set.Count; k++)
        {
            int row = _sides[k] >> 1;
            residuals[k] = Excess(_sides[k], Value(row));
            if (row < rows)
            {
                Multipliers[row] += Sign(_sides[k]) * _duals[k];
            }
        }

        _set.Cancel(residuals, Solution);
        for (int j = 0; j < n; j++)
        {
            Solution[j] = double.IsNaN(Solution[j])
                ? 0
                : Math.Max(Lower[rows + j], Math.Min(Upper[rows + j], Solution[j]));
        }
    }
}
