using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Minimizes the objective's model under the constraints' models and the cutting planes, within a box around the
/// centre. It is SQP with the models' exact Hessians, made convex, and a move limit. It keeps nothing between solves.
/// </summary>
internal sealed class TrustRegionSubproblem
{
    private const int MostIterations = 25;
    private const double ElasticPenalty = 1e4;

    // In radii: a shorter step ends the iterations.
    private const double StepTolerance = 1e-7;

    // In radii: a step this near to a limit was meant to end on it.
    private const double BoundTolerance = 1e-12;
    private const double LeastShift = 1e-6;
    private const double ActiveWeight = 3;

    private readonly Quadratic _objective;
    private readonly Quadratic[] _constraints;
    private readonly HiddenConstraints _hidden;
    private readonly ConstraintSet _constraintSet;
    private readonly int _d;
    private readonly int _m;
    private readonly int _rows;
    private readonly QuadraticProgram _program;
    private readonly double[] _normals;
    private readonly double[] _gradient;
    private readonly double[] _hessian;
    private readonly double[] _factor;
    private readonly double[] _inverseFactor;
    private readonly double[] _multipliers;
    private double _radius;
    private double _objectiveNorm;

    public TrustRegionSubproblem(
        Quadratic objective,
        Quadratic[] constraints,
        HiddenConstraints hidden,
        ConstraintSet constraintSet,
        int d
    )
    {
        _objective = objective;
        _constraints = constraints;
        _hidden = hidden;
        _constraintSet = constraintSet;
        _d = d;
        _m = constraintSet.Count;
        _rows = _m + HiddenConstraints.MostPlanes;
        _program = new(d, _rows, new());
        _normals = new double[_rows * d];
        _gradient = new double[d];
        _hessian = new double[d * d];
        _factor = new double[d * d];
        _inverseFactor = new double[d * d];
        _multipliers = new double[_m];
        Lower = new double[d];
        Upper = new double[d];
        Margins = new double[_m];
        Norms = new double[_m];
    }

    /// <summary>The limits of the step, for the caller to fill in.</summary>
    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>How far inside each constraint to aim, for the caller to fill in.</summary>
    public double[] Margins { get; }

    /// <summary>Each constraint's largest derivative within the radius.</summary>
    public double[] Norms { get; }

    /// <summary>
    /// Whether the constraints' models cannot all be met, so that the step only comes as near as it can.
    /// </summary>
    public bool IsElastic => _program.IsElastic;

    /// <summary>
    /// The size of a constraint's multiplier, as a multiple of the ratio of the objective's norm to its own.
    /// </summary>
    public double Multiplier(int constraint) => Math.Abs(_multipliers[constraint]);

    /// <summary>Improves a step that lies within the limits.</summary>
    /// <param name="step">The start, and then the solution.</param>
    /// <param name="radius">The scale of the limits.</param>
    /// <param name="gapShare">How far into the gap of each cutting plane the step may go.</param>
    public void Solve(Span<double> step, double radius, double gapShare)
    {
        _radius = radius;
        _objectiveNorm = _objective.NormWithin(radius) is var norm and > 0 ? norm : 1;
        for (int i = 0; i < _m; i++)
        {
            Norms[i] = _constraints[i].NormWithin(radius);
        }

        Array.Clear(_multipliers);
        double limit = 2;
        (double Objective, double Violation) last = default,
            beforeLast = default;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            (double Objective, double Violation) now = Linearize(step, gapShare);

            // One rise of the merit is let pass, since a curved constraint spoils every full step at first.
            double weight = 1 + 2 * Largest(_multipliers);
            if (iteration > 1 && Exceeds(now, last, weight) && Exceeds(now, beforeLast, weight))
            {
                limit = 0.5 * Largest(_program.Solution);
            }

            beforeLast = last;
            last = now;
            for (int j = 0; j < _d; j++)
            {
                _program.Lower[_rows + j] = Math.Max(-limit, (Lower[j] - step[j]) / radius);
                _program.Upper[_rows + j] = Math.Min(limit, (Upper[j] - step[j]) / radius);
            }

            FactorHessian(step, iteration > 0);
            _program.Solve(_inverseFactor, _gradient, _normals, ElasticPenalty);
            _program.Multipliers.AsSpan(0, _m).CopyTo(_multipliers);
            for (int j = 0; j < _d; j++)
            {
                double moved = Math.Clamp(step[j] + radius * _program.Solution[j], Lower[j], Upper[j]);
                double nearest = moved - Lower[j] < Upper[j] - moved ? Lower[j] : Upper[j];
                step[j] = Math.Abs(moved - nearest) <= BoundTolerance * radius ? nearest : moved;
            }

            if (radius * Largest(_program.Solution) <= StepTolerance * Largest(step))
            {
                return;
            }
        }
    }

    private static bool Exceeds(
        (double Objective, double Violation) a,
        (double Objective, double Violation) b,
        double weight
    ) => a.Objective - b.Objective + weight * (a.Violation - b.Violation) > 0;

    private Span<double> Normal(int row) => _normals.AsSpan(row * _d, _d);

    // Sets the program's gradient and rows, in radii and norms.
    private (double Objective, double Violation) Linearize(ReadOnlySpan<double> step, double gapShare)
    {
        double objective = _objective.Change(step, _gradient) / (_objectiveNorm * _radius);
        Scale(_gradient, 1 / _objectiveNorm);
        Array.Fill(_program.Lower, double.NegativeInfinity);
        Array.Fill(_program.Upper, double.PositiveInfinity);
        double violation = 0;
        for (int i = 0; i < _m; i++)
        {
            if (Norms[i] > 0)
            {
                double value = _constraints[i].Value + _constraints[i].Change(step, Normal(i));
                Scale(Normal(i), 1 / Norms[i]);
                bool isBand = _constraintSet.IsEquality(i);
                double edge = _constraintSet.ToleranceOf(i) - Margins[i];
                edge = isBand ? Math.Max(0, edge) : edge;
                _program.Upper[i] = (edge - value) / (Norms[i] * _radius);
                _program.Lower[i] = isBand ? (-edge - value) / (Norms[i] * _radius) : double.NegativeInfinity;
                violation += Math.Max(0, Math.Max(-_program.Upper[i], _program.Lower[i]));
            }
        }

        for (int k = 0; k < _hidden.Planes.Count; k++)
        {
            (double[] normal, double allowed, double gap) = _hidden.Planes[k];
            normal.CopyTo(Normal(_m + k));
            _program.Upper[_m + k] = (allowed + gapShare * gap - Dot(step, normal)) / _radius;
        }

        return (objective, violation);
    }

    // The Lagrangian's Hessian need only be convex along the active constraints, so it is first stiffened across them.
    private void FactorHessian(ReadOnlySpan<double> step, bool knowsActiveSet)
    {
        Array.Clear(_hessian);
        AddScaled(_hessian, _radius / _objectiveNorm, _objective.Hessian);
        for (int i = 0; i < _m; i++)
        {
            if (_multipliers[i] != 0)
            {
                AddScaled(_hessian, _multipliers[i] * _radius / Norms[i], _constraints[i].Hessian);
            }
        }

        double size = Largest(_hessian);
        if (!TryFactor(LeastShift) && knowsActiveSet)
        {
            for (int j = 0; j < _d; j++)
            {
                _hessian[j * _d + j] += step[j] == Lower[j] || step[j] == Upper[j] ? ActiveWeight * size : 0;
                for (int i = 0; i < _m; i++)
                {
                    if (_multipliers[i] != 0)
                    {
                        AddScaled(_hessian.AsSpan(j * _d), ActiveWeight * size * Normal(i)[j], Normal(i));
                    }
                }
            }
        }

        double shift = LeastShift;
        while (!TryFactor(shift) && double.IsFinite(shift))
        {
            shift = Math.Max(4 * shift, 0.01 * size);
        }

        Invert(_factor, _inverseFactor, _d);
    }

    private bool TryFactor(double shift)
    {
        _hessian.CopyTo(_factor, 0);
        for (int j = 0; j < _d; j++)
        {
            _factor[j * _d + j] += shift;
        }

        return Factor(_factor, _d);
    }
}
