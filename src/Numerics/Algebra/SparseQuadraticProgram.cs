using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Numerics;

/// <summary>
/// Solves large sparse quadratic programs. Each solve starts from the last one's active set, and mends it by a few
/// steps of the primal-dual active-set method (Hintermüller, Ito and Kunisch 2002). Where that does not settle, an
/// <see cref="InteriorPoint"/> method finds the new one.
/// </summary>
/// <remarks>A limit is a row or, after the rows, a variable's pair of bounds.</remarks>
internal sealed class SparseQuadraticProgram(int n, int rows, FlopCounter flops) : IQuadraticProgram
{
    private const int MostGuesses = 4;
    private const int GuessesAfterInteriorPoint = 2;
    private const int MostRefinements = 6;

    // The active limits are held by the method of multipliers, with a penalty of this many times B's size. A bound's
    // is larger still, which costs no precision.
    private const double Penalty = 1e9;
    private const double BoundFactor = 1e3;

    // A dual of the wrong sign counts as a move of its value over this many times the gradient.
    private const double Stiffness = 100;

    // As shares of the step: by how much a limit may be missed, where refining ends, and how near to an active bound a
    // variable is put on it.
    private const double Tolerance = 1e-10;
    private const double Rounding = 1e-14;
    private const double NearBound = 1e-7;

    private readonly InteriorPoint _interior = new(n, rows, flops);
    private readonly double[] _duals = new double[rows + n];
    private readonly sbyte[] _sides = new sbyte[rows + n];
    private readonly double[] _values = new double[rows + n];
    private readonly double[] _weights = new double[rows + n];
    private readonly double[] _forces = new double[rows + n];
    private readonly double[] _gradient = new double[n];
    private readonly double[] _direction = new double[n + rows];

    public double[] Lower { get; } = new double[rows + n];

    public double[] Upper { get; } = new double[rows + n];

    public double[] Solution { get; } = new double[n];

    public double[] Multipliers { get; } = new double[rows];

    public bool IsElastic { get; private set; }

    /// <summary>Whether the last solve needed no more than its first active set and a few changes.</summary>
    public bool WasWarm { get; private set; }

    /// <summary>Makes the next solve start with no active limit.</summary>
    public void Forget() => Array.Clear(_duals);

    /// <summary>Solves the program. Rows should be of about unit length.</summary>
    public void Solve(KktSystem system, ReadOnlySpan<double> gradient)
    {
        WasWarm = TryActiveSet(system, gradient, MostGuesses);
        if (!WasWarm)
        {
            _interior.Solve(system, gradient, Lower, Upper, areRowsSoft: false);
            _interior.Duals.CopyTo(_duals, 0);

            // An interior point is never quite on its bounds.
            if (Misses(system, _interior.Solution) || !TryActiveSet(system, gradient, GuessesAfterInteriorPoint))
            {
                _interior.Duals.CopyTo(_duals, 0);
                _interior.Solution.CopyTo(Solution, 0);
            }
        }

        Conclude(isElastic: Misses(system, Solution));
    }

    /// <summary>Minimizes ½pᵀBp plus half the rows' squared violations, within the bounds.</summary>
    public void SolveLeastSquares(KktSystem system)
    {
        Array.Clear(_gradient);
        _interior.Solve(system, _gradient, Lower, Upper, areRowsSoft: true);
        _interior.Duals.CopyTo(_duals, 0);
        _interior.Solution.CopyTo(Solution, 0);
        Conclude(isElastic: true);
    }

    /// <summary>By how much a limit is passed at a value: negative below its lower side.</summary>
    public double Excess(int limit, double value) =>
        Math.Max(0, value - Upper[limit]) + Math.Min(0, value - Lower[limit]);

    /// <summary>All that one solve leaves for the next, for the caller to save and restore.</summary>
    public Span<double> State => _duals;

    // Unlike Math.Sign, it takes NaN.
    private static sbyte SideOf(double value) => (sbyte)((value > 0 ? 1 : 0) - (value < 0 ? 1 : 0));

    private double BoundOf(int limit) => _sides[limit] > 0 ? Upper[limit] : Lower[limit];

    private bool Misses(KktSystem system, ReadOnlySpan<double> step)
    {
        system.ValuesOf(step, _values);
        double shortfall = 0;
        for (int i = 0; i < _values.Length; i++)
        {
            shortfall = Math.Max(shortfall, Math.Abs(Excess(i, _values[i])));
        }

        return !IQuadraticProgram.IsNegligible(shortfall, step);
    }

    // Starts from the limits that have a dual, and gives up as soon as the changes do not become fewer.
    private bool TryActiveSet(KktSystem system, ReadOnlySpan<double> linear, int guesses)
    {
        for (int i = 0; i < _duals.Length; i++)
        {
            _sides[i] = Lower[i] == Upper[i] ? (sbyte)1 : SideOf(_duals[i]);
            _sides[i] = double.IsFinite(BoundOf(i)) ? _sides[i] : default;
        }

        for (int before = int.MaxValue; guesses > 0 && HoldActive(system, linear); guesses--)
        {
            int changes = Reclassify(system.Hessian.Size, Largest(linear));
            if (changes == 0 || changes >= before)
            {
                return changes == 0;
            }

            before = changes;
        }

        return false;
    }

    // Solves with the active limits as equalities and without the others. Returns whether they could be met.
    private bool HoldActive(KktSystem system, ReadOnlySpan<double> linear)
    {
        double penalty = Penalty * system.Hessian.Size;
        for (int i = 0; i < _duals.Length; i++)
        {
            _weights[i] = _sides[i] == 0 ? 0 : penalty * (i < rows ? 1 : BoundFactor);
            _duals[i] = _sides[i] == 0 ? 0 : _duals[i];
        }

        if (!system.Factor(_weights))
        {
            return false;
        }

        for (int j = 0; j < n; j++)
        {
            Solution[j] = _sides[rows + j] == 0 ? 0 : BoundOf(rows + j);
        }

        system.Evaluate(Solution, linear, _values, _gradient);
        double before = double.PositiveInfinity;
        for (int refinements = 0; refinements < MostRefinements; refinements++)
        {
            for (int i = 0; i < _duals.Length; i++)
            {
                _forces[i] = _sides[i] == 0 ? 0 : _duals[i] + _weights[i] * (_values[i] - BoundOf(i));
            }

            system.Solve(_gradient, _forces, _direction);
            AddScaled(Solution, 1, _direction.AsSpan(0, n));
            _direction.AsSpan(n).CopyTo(_duals);
            for (int j = 0; j < n; j++)
            {
                _duals[rows + j] = _forces[rows + j] + _weights[rows + j] * _direction[j];
                Solution[j] = _sides[rows + j] == 0 ? Solution[j] : BoundOf(rows + j);
            }

            system.Evaluate(Solution, linear, _values, _gradient);
            double residual = 0;
            for (int i = 0; i < rows; i++)
            {
                residual = Math.Max(residual, _sides[i] == 0 ? 0 : Math.Abs(_values[i] - BoundOf(i)));
            }

            if (refinements > 0 && (residual <= Rounding * Largest(Solution) || !(residual < before / 2)))
            {
                return residual <= Tolerance * Largest(Solution);
            }

            before = residual;
        }

        return before <= Tolerance * Largest(Solution);
    }

    // Activates the limits that are broken and frees those whose dual has the wrong sign. Returns how many changed.
    private int Reclassify(double size, double slope)
    {
        double room = Tolerance * Largest(Solution);
        double least = Tolerance * (slope + size * Largest(Solution));
        int changes = 0;
        double flip = 1 / (Stiffness * (size + slope));
        for (int i = 0; i < _duals.Length; i++)
        {
            // A narrow band goes straight to its other side.
            double excess = Excess(i, _values[i] + _duals[i] * flip);
            if (_sides[i] == 0 ? Math.Abs(excess) > room : _sides[i] * _duals[i] < -least && Lower[i] < Upper[i])
            {
                _sides[i] = SideOf(excess);
                changes++;
            }
        }

        return changes;
    }

    private void Conclude(bool isElastic)
    {
        double near = NearBound * Largest(Solution);
        for (int j = 0, i = rows; j < n; j++, i++)
        {
            double bound = _duals[i] > 0 ? Upper[i] : Lower[i];
            Solution[j] = Solution[j] switch
            {
                double.NaN => 0,
                var value when _duals[i] != 0 && Math.Abs(value - bound) <= near => bound,
                var value => Math.Max(Lower[i], Math.Min(Upper[i], value)),
            };
        }

        IsElastic = isElastic || !double.IsFinite(Largest(_duals));
        if (IsElastic)
        {
            Forget();
        }

        _duals.AsSpan(0, rows).CopyTo(Multipliers);
    }
}
