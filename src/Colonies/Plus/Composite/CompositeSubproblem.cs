using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The subproblem of a <see cref="CompositeModel"/>. It is SQP with a move limit and an ℓ1 merit function, whose
/// Hessian begins as Gauss and Newton's and goes on by BFGS. Where a function is not about quadratic, its earlier
/// tangents stay as cuts, as in a bundle method (Schramm and Zowe 1992), so that it finds the bottom of a kink too.
/// </summary>
/// <remarks>
/// The program's rows are the constraints, the planes and the cuts. Its variables are the move, in radii, and what the
/// objective's cuts add to its tangent.
/// </remarks>
internal sealed class CompositeSubproblem : Subproblem
{
    // The iterations of a small model, and those that a large one gets for so much work, but at least.
    private const int BaseIterations = 40;
    private const int IterationsForACoordinate = 10;
    private const long MostWork = 40_000_000;
    private const int FewestIterations = 10;

    // A move that promises less than this share of what has been gained is the last.
    private const double GainTolerance = 1e-8;
    private const double RoughGainTolerance = 1e-3;

    // The shares of its promise for which a move is taken, and for which the next may be longer.
    private const double SufficientGain = 0.05;
    private const double GoodGain = 0.5;

    // The move limit in radii at first, and its factors after a move that is not taken and one that has no value.
    private const double WidestLimit = 2;
    private const double Contraction = 0.7;
    private const double FastContraction = 0.25;

    private readonly CompositeModel _model;
    private readonly ConstraintSet _constraintSet;
    private readonly int _d;
    private readonly int _m;
    private readonly int _firstCut;
    private readonly int _rows;
    private readonly QuadraticProgram _program;
    private readonly Bundle _bundle;
    private readonly Curvature _curvature;
    private readonly double[] _normals;
    private readonly double[] _rowNorms;
    private readonly double[] _gradient;

    // In the functions' own units. The last multiplier is the objective's weight.
    private readonly double[] _multipliers;
    private readonly double[] _weights;
    private IReadOnlyList<Plane> _planes = [];
    private Iterate _here;
    private Iterate _trial;
    private double _radius;
    private double _limit;

    // The slope of the objective that counts as 1 in the program.
    private double _unit;
    private bool _isElastic;

    // Whether the models give their curvature, so that BFGS need not learn it.
    private bool _isBent;

    public CompositeSubproblem(CompositeModel model, ConstraintSet constraintSet, int d)
        : base(d, constraintSet.Count)
    {
        _model = model;
        _constraintSet = constraintSet;
        _d = d;
        _m = constraintSet.Count;
        _firstCut = _m + HiddenConstraints.MostPlanes;
        _rows = _firstCut + 2 * (d + 5);
        _program = new(d + 1, _rows, new());
        _bundle = new(_rows - _firstCut);
        _curvature = new(d);
        _normals = new double[_rows * (d + 1)];
        _rowNorms = new double[_rows];
        _gradient = new double[d + 1];
        _multipliers = new double[_m + 1];
        _weights = new double[_m];
        _here = new(d, _m + 1);
        _trial = new(d, _m + 1);
    }

    /// <summary>With this, a step ends at the first point that meets the constraints.</summary>
    public bool IgnoresObjective { get; set; }

    /// <summary>Whether the models are too rough to be worth a precise solution.</summary>
    public bool IsRough { get; init; }

    public override bool IsElastic => _isElastic;

    public override double Multiplier(int constraint) =>
        Math.Abs(_multipliers[constraint]) * Norms[constraint] / ObjectiveNorm;

    public override void Solve(Span<double> step, double radius, IReadOnlyList<Plane> planes)
    {
        (_radius, _planes, _limit) = (radius, planes, WidestLimit);
        Begin(step);
        double gained = 0;
        int most = IsRough ? BaseIterations : BaseIterations + IterationsForACoordinate * _d;
        long left = Math.Clamp(MostWork / _model.Work, FewestIterations, most);
        for (; left > 0 && _radius * _limit > StepTolerance * Largest(_here.Step); left--)
        {
            _unit = IgnoresObjective ? 1 : Math.Max(Largest(_here.Gradient(_m)), 1e-30 * ObjectiveNorm);
            _isBent = _model.TryBend(_radius, _multipliers, _curvature.Diagonal);
            _curvature.Factor(_radius / _unit);
            Try(_here.Values);
            TakeMultipliers();
            double length = Largest(_program.Solution.AsSpan(0, _d));
            double promised = Promise();
            bool hasSettled = IsRough
                ? promised <= RoughGainTolerance * gained && (_isElastic || !BreaksAny(_here))
                : promised <= GainTolerance * gained && !BreaksAny(_here);
            if (hasSettled || _radius * length <= StepTolerance * Largest(_here.Step))
            {
                (_here, _trial) = Gain() >= 0 ? (_trial, _here) : (_here, _trial);
                break;
            }

            if (Gain() < SufficientGain * promised && BreaksAny(_trial) && !_isElastic)
            {
                Correct();
            }

            gained += Conclude(length, promised);
        }

        _here.Step.CopyTo(step);
    }

    // From the given step, or from the centre if that has no value.
    private void Begin(ReadOnlySpan<double> step)
    {
        _bundle.Cuts.Clear();
        Array.Clear(_multipliers);
        Array.Clear(_weights);
        Array.Clear(_here.Step);
        Visit(_here);
        ObjectiveNorm = Largest(_here.Gradient(_m)) is var norm and > 0 ? norm : 1;
        if (step.ContainsAnyExcept(0))
        {
            step.CopyTo(_trial.Step);
            _model.Evaluate(_trial.Step, _trial.Values);
            Visit(_trial.HasValues ? _trial : _here);
            (_here, _trial) = _trial.HasValues ? (_trial, _here) : (_here, _trial);
        }

        _multipliers[_m] = IgnoresObjective ? 0 : 1;
        _model.Curve(_radius, _multipliers, _curvature.Hessian);
    }

    private void Visit(Iterate point)
    {
        _model.Evaluate(point.Step, point.Values);
        _model.Differentiate(_radius, point.Gradients);
    }

    private Span<double> Normal(int row) => _normals.AsSpan(row * (_d + 1), _d + 1);

    // A known constraint is kept without its tolerance.
    private double Edge(int i)
    {
        double edge = _model.IsKnown(i) ? 0 : _constraintSet.ToleranceOf(i) - Margins[i];
        return _constraintSet.IsEquality(i) ? Math.Max(0, edge) : edge;
    }

    private double Excess(int i, double value) =>
        Math.Max(0, (_constraintSet.IsEquality(i) ? Math.Abs(value) : value) - Edge(i));

    private bool BreaksAny(Iterate point) =>
        Enumerable.Range(0, _m).Any(i => Norms[i] > 0 && Excess(i, point.Values[i]) > 0);

    // By how much the trial lowers the merit function; NaN if it has no values.
    private double Gain() =>
        _trial.HasValues
            ? Gain(_multipliers[_m] * (_here.Values[_m] - _trial.Values[_m]), i => _trial.Values[i])
            : double.NaN;

    // The same by the program's account.
    private double Promise() =>
        Math.Max(0, Gain(-Dot(_gradient, _program.Solution) * _unit * _radius, i => _here.Values[i] + LinearChange(i)));

    private double Gain(double ofObjective, Func<int, double> constraintAfter)
    {
        double gain = ofObjective;
        for (int i = 0; i < _m; i++)
        {
            gain += _weights[i] * (Excess(i, _here.Values[i]) - Excess(i, constraintAfter(i)));
        }

        foreach ((int k, Plane plane) in _planes.Index())
        {
            double mended = Math.Max(0, plane.Excess(_here.Step)) - Math.Max(0, plane.Excess(_trial.Step));
            gain += 2 * _program.Multipliers[_m + k] * _unit * mended;
        }

        return gain;
    }

    private double LinearChange(int i) => _radius * Dot(_here.Gradient(i), _program.Solution);

    // Solves the program for constraints that have these values here, and evaluates the trial.
    private void Try(double[] values)
    {
        Array.Clear(_normals);
        Array.Clear(_gradient);
        Array.Fill(_program.Lower, double.NegativeInfinity);
        Array.Fill(_program.Upper, double.PositiveInfinity);
        AddScaled(_gradient, _multipliers[_m] / _unit, _here.Gradient(_m));
        _gradient[_d] = 1;
        for (int i = 0; i < _m; i++)
        {
            Norms[i] = SetRow(i, _here.Gradient(i), Edge(i) - values[i]);
            if (_constraintSet.IsEquality(i) && Norms[i] > 0)
            {
                _program.Lower[i] = (-Edge(i) - values[i]) / (Norms[i] * _radius);
            }
        }

        foreach ((int k, Plane plane) in _planes.Index())
        {
            plane.Normal.CopyTo(Normal(_m + k));
            _program.Upper[_m + k] = -plane.Excess(_here.Step) / _radius;
        }

        foreach ((int k, Bundle.Cut cut) in _bundle.Cuts.Index())
        {
            SetCut(_firstCut + k, cut);
        }

        SetBounds(_program.Lower.AsSpan(_rows), _program.Upper.AsSpan(_rows), _here.Step, _radius, _limit);
        _program.Lower[_rows + _d] = 0;
        _program.Solve(_curvature.InverseFactor, _gradient, _normals, ElasticPenalty * (1 + _curvature.Stiffness));
        _here.Step.CopyTo(_trial.Step, 0);
        Move(_trial.Step, _radius, _program.Solution);
        _model.Evaluate(_trial.Step, _trial.Values);
    }

    // Returns the row's norm.
    private double SetRow(int row, ReadOnlySpan<double> gradient, double room)
    {
        double norm = _rowNorms[row] = Largest(gradient) is var largest && double.IsNormal(largest) ? largest : 0;
        if (norm > 0)
        {
            AddScaled(Normal(row), 1 / norm, gradient);
            _program.Upper[row] = room / (norm * _radius);
        }

        return norm;
    }

    private void SetCut(int row, Bundle.Cut cut)
    {
        if (cut.Function < _m)
        {
            SetRow(row, cut.Gradient, Edge(cut.Function) - _here.Values[cut.Function] + cut.Depth(_here));
            return;
        }

        AddScaled(Normal(row), 1 / _unit, cut.Gradient);
        AddScaled(Normal(row), -1, _gradient);
        _program.Upper[row] = cut.Depth(_here) / (_unit * _radius);
    }

    // A constraint that is not active is weighed like the objective, or any trial that breaks it could be taken.
    private void TakeMultipliers()
    {
        double OfRow(int row) => _rowNorms[row] > 0 ? _program.Multipliers[row] * _unit / _rowNorms[row] : 0;
        _isElastic = _program.IsElastic;
        for (int i = 0; i < _m; i++)
        {
            _multipliers[i] = OfRow(i);
        }

        foreach ((int k, Bundle.Cut cut) in _bundle.Cuts.Index())
        {
            cut.Idle = _program.Multipliers[_firstCut + k] != 0 ? 0 : cut.Idle + 1;
            _multipliers[cut.Function] += cut.Function < _m ? OfRow(_firstCut + k) : 0;
        }

        for (int i = 0; i < _m; i++)
        {
            double needed = 2 * Math.Abs(_multipliers[i]);
            _weights[i] =
                needed > 0
                    ? Math.Clamp(_weights[i] / 2, needed, 10 * needed)
                    : Math.Min(_unit / Norms[i], 1e100 * _unit);
        }
    }

    // A second-order correction: curved constraints spoil every full move, however near the answer.
    private void Correct()
    {
        (double[] step, double gain) = ([.. _trial.Step], Gain());
        Try([.. Enumerable.Range(0, _m).Select(i => _trial.Values[i] - LinearChange(i))]);
        if (!(Gain() > Math.Max(0, gain)))
        {
            step.CopyTo(_trial.Step, 0);
            _model.Evaluate(_trial.Step, _trial.Values);
        }
    }

    // Learns from the trial, and takes it if it is good enough. Returns what that gains.
    private double Conclude(double length, double promised)
    {
        if (!_trial.HasValues)
        {
            _limit = FastContraction * length;
            return 0;
        }

        double gain = Gain();
        bool isTaken = gain > SufficientGain * promised;
        _model.Differentiate(_radius, _trial.Gradients);
        Learn(isTaken);
        if (!isTaken)
        {
            _limit = Contraction * Math.Min(_limit, 2 * length);
            return 0;
        }

        _limit = gain > GoodGain * promised ? Math.Clamp(2 * length, _limit, WidestLimit) : _limit;
        (_here, _trial) = (_trial, _here);
        return gain;
    }

    // Between the two iterates the functions are either about quadratic, which teaches the Hessian, or get cuts.
    private void Learn(bool isTaken)
    {
        double[] move = [.. _trial.Step];
        AddScaled(move, -1, _here.Step);
        var change = new double[_d];
        bool isSmooth = !_isElastic && !_isBent;
        for (int i = 0; i <= _m; i++)
        {
            bool hasKink = Bundle.HasKink(i, _here, _trial, move);
            bool matters = _multipliers[i] != 0 || (i < _m && Excess(i, _trial.Values[i]) > 0);
            if (matters && (i == _m || !_constraintSet.IsEquality(i)) && (hasKink || !isTaken || _bundle.Has(i)))
            {
                _bundle.Add(i, isTaken ? _here : _trial);
            }

            isSmooth &= !hasKink || _multipliers[i] == 0;
            AddScaled(change, _multipliers[i], _trial.Gradient(i));
            AddScaled(change, -_multipliers[i], _here.Gradient(i));
        }

        if (isSmooth)
        {
            _curvature.Update(move, change);
        }
    }
}
