using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// What the refiner believes of the problem near its point, and the steps that follow from that. It evaluates nothing.
/// </summary>
internal sealed class SqpModel
{
    // A correction aims this share of its distance past the boundary, so that it ends inside in spite of the model's
    // error.
    private const double Overshoot = 0.05;

    // A gradient this many times the first one makes the Hessian and the weights useless.
    private const double StaleUnit = 1e6;

    private readonly Subspace _subspace;
    private readonly IQuadraticModel _hessian;
    private readonly QpSubproblem _subproblem;

    // Of the constraints in the Lagrangian, in their own units, and then of the objective.
    private readonly double[] _weights;
    private readonly double[] _lagrangian;
    private readonly double[] _gradient;
    private readonly double[] _offset;
    private double _objectiveUnit;
    private bool _isElastic;
    private bool _keepsOffBounds;

    public SqpModel(Subspace subspace, ConstraintSet constraintSet, FlopCounter flops)
    {
        int n = subspace.Count;
        _subspace = subspace;
        Jacobian = new(n, constraintSet.Count, subspace.IsSparse);
        _hessian = Jacobian.Pattern is { } pattern
            ? new SparseQuadraticModel(constraintSet, Jacobian, pattern, flops)
            : new DenseQuadraticModel(Jacobian, flops);
        MeritFunction = new(constraintSet, isLeastSquares: subspace.IsSparse);
        _subproblem = new(subspace, constraintSet, Jacobian, _hessian, flops);
        Step = new double[n];
        _weights = new double[constraintSet.Count + 1];
        _lagrangian = new double[n];
        _gradient = new double[n];
        _offset = new double[n];
    }

    public Jacobian Jacobian { get; }

    public MeritFunction MeritFunction { get; }

    /// <summary>The step last planned, in the subspace's units.</summary>
    public double[] Step { get; }

    /// <summary>Whether that step cannot reach all the constraints, and so seeks feasibility alone.</summary>
    public bool IsElastic => _isElastic;

    /// <summary>The change of the objective that is 1 in the merit: the norm of its first gradient.</summary>
    public double ObjectiveUnit => _objectiveUnit;

    /// <summary>
    /// Whether steps stop short of the bounds, for functions such as log x that fail on the bound itself.
    /// </summary>
    public bool KeepsOffBounds
    {
        get => _keepsOffBounds;
        set => _keepsOffBounds = value;
    }

    private Span<double> Multipliers => _weights.AsSpan(..^1);

    private double Reach => _keepsOffBounds ? 0.9 : 1;

    /// <summary>Drops the curvature and the weights.</summary>
    public void Reset() => _objectiveUnit = 0;

    /// <summary>Takes in a new Jacobian, found at the end of the step last planned or of a part of it.</summary>
    public void Update(ReadOnlySpan<double> taken, bool wasShortened = false)
    {
        double norm = Jacobian.ObjectiveNorm;
        if (_objectiveUnit == 0 || norm > StaleUnit * _objectiveUnit)
        {
            _objectiveUnit = norm > 0 ? norm : 1;
            _hessian.Reset();
            MeritFunction.Reset();
        }
        else
        {
            LagrangianGradient(_gradient);
            AddScaled(_gradient, -1, _lagrangian);
            _weights[^1] = 1 / _objectiveUnit;
            _hessian.Update(taken, _isElastic ? [] : _gradient, _weights, wasShortened);
        }
    }

    /// <summary>Plans <see cref="Step"/> and suits the merit to it.</summary>
    /// <returns>The change of the merit that the step predicts.</returns>
    public double PlanStep(EvaluatedPoint from, double radius)
    {
        ObjectiveGradient(_gradient);
        Array.Clear(_offset);
        _subproblem.Solve(from, _gradient, _offset, radius, Reach, 0);
        _subproblem.Step.CopyTo(Step, 0);
        _isElastic = _subproblem.IsElastic;
        if (_isElastic)
        {
            MeritFunction.SeekFeasibility(Jacobian.Norms);
        }
        else
        {
            for (int i = 0; i < Multipliers.Length; i++)
            {
                Multipliers[i] = Jacobian.Norms[i] > 0 ? _subproblem.Multipliers[i] / Jacobian.Norms[i] : 0;
            }

            MeritFunction.UpdateWeights(Multipliers, _objectiveUnit);
            LagrangianGradient(_lagrangian);
        }

        return MeritFunction.PredictedChange(from, _subproblem, Jacobian.ObjectiveNorm * Dot(Jacobian.Objective, Step));
    }

    /// <summary>Writes the point so far along the step.</summary>
    public void Along(EvaluatedPoint from, double length, Span<double> point)
    {
        Array.Clear(_offset);
        AddScaled(_offset, length, Step);
        _subspace.Move(from.Position, _offset, point);
    }

    /// <summary>
    /// The second-order correction: the same subproblem, with the constraints' values as they turned out at a trial.
    /// </summary>
    /// <returns>Whether the point written should meet them.</returns>
    public bool Correct(EvaluatedPoint from, EvaluatedPoint trial, double radius, Span<double> point)
    {
        ObjectiveGradient(_gradient);
        _subspace.Between(from.Position, trial.Position, _offset);
        _hessian.AddProduct(_offset, _gradient);
        _subproblem.Solve(trial, _gradient, _offset, radius, Reach, Overshoot);
        _subspace.Move(trial.Position, _subproblem.Step, point);
        return !_subproblem.IsElastic;
    }

    /// <summary>
    /// Writes the nearest point that should be feasible, whatever its objective. Each attempt aims four times as deep.
    /// </summary>
    public void Restore(EvaluatedPoint from, int attempt, Span<double> point)
    {
        Array.Clear(_gradient);
        Array.Clear(_offset);
        _subproblem.Solve(from, _gradient, _offset, 1, Reach, Math.ScaleB(Overshoot, 2 * attempt));
        _subspace.Move(from.Position, _subproblem.Step, point);
    }

    public void Serialize(StateStream stream)
    {
        Jacobian.Serialize(stream);
        MeritFunction.Serialize(stream);
        _hessian.Serialize(stream);
        stream.Serialize(Step.AsSpan());
        stream.Serialize(Multipliers);
        stream.Serialize(_lagrangian.AsSpan());
        stream.Serialize(ref _objectiveUnit);
        stream.Serialize(ref _isElastic);
        stream.Serialize(ref _keepsOffBounds);
    }

    private void ObjectiveGradient(Span<double> gradient)
    {
        gradient.Clear();
        AddScaled(gradient, Jacobian.ObjectiveNorm / _objectiveUnit, Jacobian.Objective);
    }

    private void LagrangianGradient(Span<double> gradient)
    {
        ObjectiveGradient(gradient);
        for (int i = 0; i < Multipliers.Length; i++)
        {
            if (Multipliers[i] != 0)
            {
                Jacobian.AddNormal(gradient, Multipliers[i] * Jacobian.Norms[i], i);
            }
        }
    }
}
