using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Numerics;

/// <summary>
/// Minimizes c·p subject to limits on p and on each row of A p, by the dual simplex method on a full tableau. Every
/// limit is finite, so any basis can be made dual feasible, and a solve after a change of limits takes a few pivots.
/// </summary>
/// <remarks>Variables 0 to n − 1 are p, and the rows' values follow them.</remarks>
internal sealed class DualSimplex
{
    private const double FeasibilityTolerance = 1e-9;
    private const double CostTolerance = 1e-10;
    private const double LeastPivot = 1e-7;

    private readonly int _n;
    private readonly int _rows;
    private readonly FlopCounter _flops;

    // Each basic variable, and then the objective, as a combination of the nonbasic ones.
    private readonly double[] _tableau;
    private readonly int[] _basic;
    private readonly int[] _nonbasic;

    /// <summary>
    /// A program whose rows, costs and limits are all 0, for the caller to fill in before the first solve.
    /// </summary>
    public DualSimplex(int n, int rows, FlopCounter flops)
    {
        _n = n;
        _rows = rows;
        _flops = flops;
        _tableau = new double[(rows + 1) * n];
        _basic = [.. Enumerable.Range(n, rows)];
        _nonbasic = [.. Enumerable.Range(0, n)];
        Lower = new double[n + rows];
        Upper = new double[n + rows];
        Values = new double[n + rows];
        flops.Add(_tableau.Length);
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] Values { get; }

    /// <summary>The objective at <see cref="Values"/>. No point within the limits has a lower one.</summary>
    public double Objective { get; private set; }

    public Span<double> Costs => Row(_rows);

    public Span<double> Row(int i) => _tableau.AsSpan(i * _n, _n);

    /// <returns>Whether it found a solution whose objective is below the cutoff.</returns>
    public bool Solve(double cutoff)
    {
        for (int c = 0; c < _n; c++)
        {
            int j = _nonbasic[c];
            bool isHigh = Math.Abs(Costs[c]) > CostTolerance ? Costs[c] < 0 : Values[j] >= Upper[j];
            Shift(c, (isHigh ? Upper[j] : Lower[j]) - Values[j]);
            Values[j] = isHigh ? Upper[j] : Lower[j];
        }

        // Rounding can make a degenerate program cycle.
        for (int pivots = 0; pivots < 4 * (_n + _rows) && Objective < cutoff; pivots++)
        {
            _flops.Add(FlopCounter.SparseCost * (6L * _n + 4 * _rows));
            if (MostViolated() is not (>= 0 and var r))
            {
                return true;
            }

            int leaving = _basic[r];
            double limit = Math.Clamp(Values[leaving], Lower[leaving], Math.Max(Lower[leaving], Upper[leaving]));
            if (Entering(Row(r), limit > Values[leaving] ? 1 : -1) is not (>= 0 and var c))
            {
                return false;
            }

            Shift(c, (limit - Values[leaving]) / Row(r)[c]);
            Values[leaving] = limit;
            Exchange(r, c);
        }

        return false;
    }

    // Moves a nonbasic variable, and the basic ones with it.
    private void Shift(int c, double change)
    {
        if (change != 0)
        {
            Values[_nonbasic[c]] += change;
            Objective += change * Costs[c];
            for (int r = 0; r < _rows; r++)
            {
                Values[_basic[r]] += change * _tableau[r * _n + c];
            }

            _flops.Add(FlopCounter.SparseCost * _rows);
        }
    }

    private int MostViolated()
    {
        int worst = -1;
        double most = FeasibilityTolerance;
        for (int r = 0; r < _rows; r++)
        {
            int j = _basic[r];
            double excess = Values[j] > Upper[j] ? Values[j] - Upper[j] : Lower[j] - Values[j];
            (worst, most) = excess > most ? (r, excess) : (worst, most);
        }

        return worst;
    }

    // The ratio test: of the columns that can move the row's value the way it must go, the one that costs least for it.
    // Near ties go to the larger pivot.
    private int Entering(ReadOnlySpan<double> row, int sign)
    {
        ReadOnlySpan<double> costs = Costs;
        int entering = -1;
        double least = double.PositiveInfinity;
        for (int c = 0; c < row.Length; c++)
        {
            double size = Math.Abs(row[c]);
            double cost = Math.Abs(costs[c]) + CostTolerance;
            if (size > LeastPivot && cost < least * size)
            {
                int j = _nonbasic[c];
                bool canMove = sign * row[c] > 0 ? Values[j] < Upper[j] : Values[j] > Lower[j];
                (entering, least) = canMove ? (c, cost / size) : (entering, least);
            }
        }

        return entering;
    }

    private void Exchange(int r, int c)
    {
        Span<double> pivotRow = Row(r);
        double inverse = 1 / pivotRow[c];
        Scale(pivotRow, -inverse);
        pivotRow[c] = inverse;
        for (int i = 0; i <= _rows; i++)
        {
            double factor = _tableau[i * _n + c];
            if (i != r && Math.Abs(factor) > 1e-14)
            {
                _tableau[i * _n + c] = 0;
                AddScaled(Row(i), factor, pivotRow);
                _flops.Add(_n);
            }
        }

        (_basic[r], _nonbasic[c]) = (_nonbasic[c], _basic[r]);
    }
}
