using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The subproblem whose functions are all quadratics. It is SQP with their exact Hessians, made convex, and a move
/// limit.
/// </summary>
internal sealed class TrustRegionSubproblem : Subproblem
{
    private const int MostIterations = 25;
    private const double LeastShift = 1e-6;
    private const double ActiveWeight = 3;

    private readonly Quadratic _objective;
    private readonly Quadratic[] _constraints;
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

    public TrustRegionSubproblem(Quadratic objective, Quadratic[] constraints, ConstraintSet constraintSet, int d)
        : base(d, constraintSet.Count)
    {
        _objective = objective;
        _constraints = constraints;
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
    }

    public override bool IsElastic => _program.IsElastic;

    public override double Multiplier(int constraint) => Math.Abs(_multipliers[constraint]);

    public override void Solve(Span<double> step, double radius, IReadOnlyList<Plane> planes)
    {
        _radius = radius;
        ObjectiveNorm = _objective.NormWithin(radius) is var norm and > 0 ? norm : 1;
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
            (double Objective, double Violation) now = Linearize(step, planes);

            // One rise of the merit is let pass, since a curved constraint spoils every full step at first.
            double weight = 1 + 2 * Largest(_multipliers);
            if (iteration > 1 && Exceeds(now, last, weight) && Exceeds(now, beforeLast, weight))
            {
                limit = 0.5 * Largest(_program.Solution);
            }

            beforeLast = last;
            last = now;
            SetBounds(_program.Lower.AsSpan(_rows), _program.Upper.AsSpan(_rows), step, radius, limit);
            FactorHessian(step, iteration > 0);
            _program.Solve(_inverseFactor, _gradient, _normals, ElasticPenalty);
            _program.Multipliers.AsSpan(0, _m).CopyTo(_multipliers);
            Move(step, radius, _program.Solution);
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
    private (double Objective, double Violation) Linearize(ReadOnlySpan<double> step, IReadOnlyList<Plane> planes)
    {
        double objective = _objective.Change(step, _gradient) / (ObjectiveNorm * _radius);
        Scale(_gradient, 1 / ObjectiveNorm);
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

        foreach ((int k, Plane plane) in planes.Index())
        {
            plane.Normal.CopyTo(Normal(_m + k));
            _program.Upper[_m + k] = -plane.Excess(step) / _radius;
        }

        return (objective, violation);
    }

    // The Lagrangian's Hessian need only be convex along the active constraints, so it is first stiffened across them.
    private void FactorHessian(ReadOnlySpan<double> step, bool knowsActiveSet)
    {
        Array.Clear(_hessian);
        AddScaled(_hessian, _radius / ObjectiveNorm, _objective.Hessian);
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
