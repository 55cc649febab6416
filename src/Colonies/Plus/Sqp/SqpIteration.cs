using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>Why an SQP run stopped, or that it has not.</summary>
internal enum SqpStatus
{
    Running,

    /// <summary>The model predicts no further decrease, or the steps have become too small to matter.</summary>
    Converged,

    /// <summary>The predicted decrease did not come, however short the step.</summary>
    LineSearchFailed,

    /// <summary>It has had its iterations, or a broken constraint does not respond.</summary>
    GaveUp,

    /// <summary>What is still to gain is far too little to beat the cutoff.</summary>
    CutOff,
}

/// <summary>
/// The iterations of sequential quadratic programming, as a state machine. Each takes a stencil, updates the model, and
/// searches along the planned step. A trial that the constraints' curvature has spoilt is corrected before it is
/// judged.
/// </summary>
internal sealed class SqpIteration(SearchContext context, Subspace subspace, SqpModel model, EvaluatedPoint current)
{
    /// <summary>A change of so many times the <see cref="Resolution"/> is clearly no noise.</summary>
    public const double ClearGain = 100;

    // A change within so many times the resolution may be noise.
    private const double NoiseBand = 10;
    private const int MostCorrections = 3;
    private const int MostShortSteps = 4;

    // A block is only a part of the problem, so its last digits are not worth having.
    private const int BlockIterations = 6;

    // A run is cut off when even this many times the predicted gain would leave it behind the cutoff.
    private const double CutoffFactor = 70;

    // Seeking feasibility ends where a step removes less than this share of the violation.
    private const double LeastRepair = 0.02;
    private const int BaseIterations = 100;
    private const int IterationsForACoordinate = 10;

    // No smooth function steepens by this factor over so short a step.
    private const double JumpFactor = 1e3;
    private const double JumpStep = 1e-4;

    // Corrections go on while each lowers the penalty to this share.
    private const double CorrectionDecrease = 0.5;

    // A trial is corrected if its penalty takes this share of the predicted gain, or its step is as short as the
    // second.
    private const double SpoiltShare = 0.1;
    private const double FinalStep = 1e-3;

    // A line search that ends below this length counts as a short step.
    private const double ShortLength = 0.01;

    // A coordinate that moves by more than this has left its barrier.
    private const double NoMove = 1e-9;

    // A gain that was promised passes this share of the objective, and so many times its noise.
    private const double Promising = 1e-6;
    private const double PromisingNoises = 1e4;

    private readonly FiniteDifferences _differences = new(subspace);
    private readonly GroupedDifferences? _grouped = model.Jacobian.Pattern is { } pattern
        ? new(context, subspace, model.Jacobian, pattern)
        : null;
    private readonly LineSearch _search = new();
    private readonly EvaluatedPoint _trial = new(context);
    private readonly EvaluatedPoint _latest = new(context);
    private readonly double[] _next = new double[context.Space.Dimension];
    private readonly double[] _taken = new double[subspace.Count];
    private Score _cutoff;
    private double _noise;
    private double _radius;
    private double _gain;
    private double _predicted;
    private int _iterations;
    private int _corrections;
    private int _shortSteps;
    private bool _isSecondOrder;
    private bool _needsJacobian;

    /// <summary>A gain of the objective that is too small to go on for.</summary>
    public double Precision { get; init; }

    /// <summary>Whether the merit has fallen by clearly more than noise since it began.</summary>
    public bool HasGained => _gain > ClearGain * Resolution;

    /// <summary>The smallest change of the merit that is not noise.</summary>
    public double Resolution =>
        Math.Max(1e-13, 0.1 * _noise) * (model.IsElastic ? 0 : Math.Abs(current.Score.Objective) / model.ObjectiveUnit)
        + 1e-18;

    /// <summary>Whether the model's last step promised a gain that is far more than noise explains.</summary>
    public bool WasPromising =>
        !model.IsElastic
        && -_predicted * model.ObjectiveUnit > Precision
        && -_predicted * model.ObjectiveUnit
            > Math.Max(Promising, PromisingNoises * _noise) * Math.Abs(current.Score.Objective);

    private double Penalty => model.MeritFunction.Penalty(current.Constraints);

    /// <summary>Starts from the current point, knowing nothing.</summary>
    /// <param name="cutoff">The score to beat.</param>
    /// <param name="noise">The outputs' noise, as a share of their size.</param>
    /// <param name="radius">The longest first move of a coordinate, in the subspace's units.</param>
    /// <param name="isSecondOrder">Whether to pay twice for more exact derivatives.</param>
    public void Begin(Score cutoff, double noise, double radius, bool isSecondOrder)
    {
        model.Reset();
        _cutoff = cutoff;
        _noise = noise;
        _radius = radius;
        _isSecondOrder = isSecondOrder;
        _gain = 0;
        _iterations = 0;
        _shortSteps = 0;
        _needsJacobian = true;
    }

    public void Propose(Batch batch)
    {
        if (!_needsJacobian)
        {
            _next.CopyTo(batch.Add());
        }
        else if (_grouped is null)
        {
            _differences.Propose(current.Position, _noise, _isSecondOrder, model.Step, model.Jacobian.Barriers, batch);
        }
        else
        {
            ProposeGroups(_grouped, batch);
        }
    }

    public SqpStatus Observe(Batch batch)
    {
        if (!_needsJacobian)
        {
            _latest.Set(batch, 0);
            return AssessTrial();
        }

        double jump =
            _iterations > 0 && Largest(_taken) < JumpStep
                ? JumpFactor * Math.Max(model.ObjectiveUnit, model.Jacobian.ObjectiveNorm)
                : double.MaxValue;
        _grouped?.Observe(current, batch, jump);
        if (_grouped is { IsBusy: true })
        {
            return SqpStatus.Running;
        }

        _needsJacobian = false;
        if (_grouped?.HasNews ?? _differences.Observe(current, batch, model.Jacobian, jump))
        {
            // The short steps and the curvature were due to a barrier, or to a wrong guess of the sparsity.
            model.Reset();
            _radius = Math.Max(_radius, 0.1);
            _shortSteps = 0;
        }

        model.Update(_taken, wasShortened: _search.Length < 1);
        return PlanStep();
    }

    public void Serialize(StateStream stream)
    {
        _grouped?.Serialize(stream);
        _search.Serialize(stream);
        _trial.Serialize(stream);
        stream.Serialize(_next.AsSpan());
        stream.Serialize(_taken.AsSpan());
        stream.Serialize(ref _cutoff);
        stream.Serialize(ref _noise);
        stream.Serialize(ref _radius);
        stream.Serialize(ref _gain);
        stream.Serialize(ref _iterations);
        stream.Serialize(ref _corrections);
        stream.Serialize(ref _shortSteps);
        stream.Serialize(ref _isSecondOrder);
        stream.Serialize(ref _needsJacobian);
        stream.Serialize(ref _predicted);
    }

    private void ProposeGroups(GroupedDifferences grouped, Batch batch)
    {
        if (!grouped.IsBusy)
        {
            for (int k = 0; k < subspace.Count; k++)
            {
                (grouped.Steps[k], grouped.SecondSteps[k]) = _differences.StepsOf(
                    k,
                    current.Position,
                    _noise,
                    _isSecondOrder,
                    model.Step[k],
                    model.Jacobian.Barriers[k]
                );
            }

            grouped.Begin(_noise, _isSecondOrder);
        }

        grouped.Propose(current, batch);
    }

    private SqpStatus PlanStep()
    {
        double predicted = _predicted = model.PlanStep(current, _radius);
        if (
            ++_iterations
                > (subspace.IsPartial ? BlockIterations : BaseIterations + IterationsForACoordinate * subspace.Count)
            || IsBlocked()
        )
        {
            return SqpStatus.GaveUp;
        }

        double least = Math.Max(Resolution, Precision / model.ObjectiveUnit);
        if (!(predicted < (model.IsElastic ? -LeastRepair * Penalty * Math.Min(1, _radius) : -least)))
        {
            return SqpStatus.Converged;
        }

        bool canTell =
            _iterations > 2
            && !model.IsElastic
            && !subspace.IsPartial
            && _cutoff.IsFeasible
            && Largest(model.Step) < _radius;
        if (canTell && current.Score.Objective + CutoffFactor * predicted * model.ObjectiveUnit > _cutoff.Objective)
        {
            return SqpStatus.CutOff;
        }

        _search.Begin(predicted);
        return PrepareTrial();
    }

    private bool IsBlocked()
    {
        for (int i = 0; i < context.ConstraintSet.Count && !subspace.IsPartial; i++)
        {
            if (model.Jacobian.Norms[i] == 0 && !context.ConstraintSet.Holds(i, current.Constraints[i]))
            {
                return true;
            }
        }

        return false;
    }

    private SqpStatus PrepareTrial()
    {
        model.Along(current, _search.Length, _next);
        _corrections = 0;
        return SqpStatus.Running;
    }

    private SqpStatus AssessTrial()
    {
        MeritFunction merit = model.MeritFunction;
        bool helped = _corrections == 0 || merit.Change(_trial, _latest) < 0;
        bool converges =
            _corrections == 0
            || (helped && merit.Penalty(_latest.Constraints) < CorrectionDecrease * merit.Penalty(_trial.Constraints));
        if (helped)
        {
            _trial.Set(_latest);
        }

        double change = merit.Change(current, _trial);
        if (converges && DeservesCorrection(change) && model.Correct(current, _trial, _radius, _next))
        {
            _corrections++;
            return SqpStatus.Running;
        }

        // A step that noise hides may still be right, and the derivatives at its end teach the curvature (Berahas, Byrd
        // and Nocedal 2019).
        if (_search.Accepts(_isSecondOrder ? change - NoiseBand * Resolution : change))
        {
            return Accept(change);
        }

        if (_trial.Score.IsFailed && !model.KeepsOffBounds)
        {
            model.KeepsOffBounds = true;
            return PlanStep();
        }

        return _search.Shorten(change) && _search.PredictedChange < -Resolution
            ? PrepareTrial()
            : SqpStatus.LineSearchFailed;
    }

    // One evaluation is cheap beside a stencil: spend it if the violation spoils a good step, or if the answer is near.
    private bool DeservesCorrection(double change)
    {
        if (
            _trial.Score.IsFailed
            || _trial.Score.IsFeasible
            || model.IsElastic
            || _search.Length < 1
            || _corrections == MostCorrections
        )
        {
            return false;
        }

        double penalty = model.MeritFunction.Penalty(_trial.Constraints);
        return _search.Accepts(change - penalty)
            && (penalty > -SpoiltShare * _search.PredictedChange || Largest(model.Step) < FinalStep);
    }

    private SqpStatus Accept(double change)
    {
        subspace.Between(current.Position, _trial.Position, _taken);
        _radius =
            _search.Length < 1 ? Math.Max(2 * Largest(_taken), 0.1 * _radius) : Math.Max(_radius, 3 * Largest(_taken));
        bool isShort = model.IsElastic
            ? -change < LeastRepair * Penalty
            : -change < NoiseBand * Resolution || _search.Length < ShortLength;
        _shortSteps = isShort ? _shortSteps + 1 : 0;
        _gain -= model.IsElastic ? 0 : change;
        for (int k = 0; k < _taken.Length; k++)
        {
            if (Math.Abs(_taken[k]) > NoMove)
            {
                model.Jacobian.Barriers[k] = default;
            }
        }

        _needsJacobian = true;
        current.Set(_trial);
        return _shortSteps < (_isSecondOrder ? 2 * MostShortSteps : MostShortSteps)
            ? SqpStatus.Running
            : SqpStatus.Converged;
    }
}
