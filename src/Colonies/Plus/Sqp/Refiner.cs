namespace IABC.Distributed.Colonies;

/// <summary>The numbers are saved: never change one.</summary>
internal enum RefinerPhase
{
    Idle = 0,
    Noise = 1,
    Sqp = 2,
    Restoration = 3,
}

/// <summary>
/// One local refinement of the continuous coordinates after another: estimate the noise, run SQP, restore feasibility.
/// An end point that beats the incumbent is then polished by fresh SQP runs with second-order differences and other
/// units, for as long as they gain.
/// </summary>
internal sealed class Refiner
{
    private const int MostPolishes = 4;

    // One in so many starts that seem blocked is refined all the same.
    private const int BlockedOneIn = 10;

    // Below this, polishing again with another difference step changes nothing.
    private const double NegligibleNoise = 1e-10;

    // The problem seems rough while this share of the refinements is stuck, in an average that forgets at this rate.
    private const double RoughShare = 0.12;
    private const double Forgetting = 0.1;

    private readonly SearchContext _context;
    private readonly ConstraintSet _constraintSet;
    private readonly Subspace _subspace;
    private readonly NoiseEstimator _noise;
    private readonly SqpModel _model;
    private readonly SqpIteration _sqp;
    private readonly FeasibilityRestoration _restoration;

    // The constraints that the continuous coordinates have been seen to move.
    private readonly bool[] _responds;
    private RefinerPhase _phase;
    private Score _cutoff;
    private Score _incumbent;
    private double _radius;
    private double _stuckShare;
    private int _polishes;
    private bool _knowsNoise;
    private bool _hasRun;
    private bool _needsEnd;
    private bool _hasConverged;

    public Refiner(SearchContext context, Subspace subspace, FlopCounter flops, double precision = 0)
    {
        _context = context;
        _constraintSet = context.ConstraintSet;
        _subspace = subspace;
        _noise = new(subspace);
        Current = new(context);
        _model = new(subspace, _constraintSet, flops);
        _sqp = new(context, subspace, _model, Current) { Precision = precision };
        _restoration = new(_model, Current);
        _responds = new bool[_constraintSet.Count];
    }

    public bool IsBusy => _phase != RefinerPhase.Idle;

    /// <summary>Whether refinements often end where their model still promises a gain, as at kinks and jumps.</summary>
    public bool SeemsRough => _stuckShare > RoughShare;

    /// <summary>Whether the last refinement has ended at a local optimum.</summary>
    public bool HasConverged => _hasConverged;

    /// <summary>The point reached.</summary>
    public EvaluatedPoint Current { get; }

    // The best step for differences also depends on curvature that is not known, so each polish assumes another level
    // of noise.
    private static ReadOnlySpan<double> NoiseFactors => [1, 1, 0.02, 50, 0.001];

    /// <summary>
    /// Starts a refinement, unless the start breaks a constraint that only discrete coordinates seem to move.
    /// </summary>
    /// <param name="start">A point that did not fail.</param>
    /// <param name="cutoff">A refinement that clearly cannot beat this is cut short.</param>
    /// <param name="incumbent">One that beats this is polished.</param>
    /// <param name="radius">The longest first move of a coordinate, as a share of its range.</param>
    /// <param name="needsEnd">Whether the end must be feasible even if it is cut short.</param>
    public void Begin(EvaluatedPoint start, Score cutoff, Score incumbent, double radius, bool needsEnd = false)
    {
        Current.Set(start);
        if (_hasRun && SeemsBlocked() && _context.Random.Next(BlockedOneIn) > 0)
        {
            return;
        }

        _subspace.Draw(_context.Random);
        _subspace.UseRanges(start.Position);
        Array.Clear(_model.Jacobian.Barriers);
        _cutoff = cutoff;
        _incumbent = incumbent;
        _radius = radius;
        _polishes = 0;
        _hasRun = true;
        _hasConverged = false;
        _needsEnd = needsEnd;
        _model.KeepsOffBounds = false;
        BeginSqp();
    }

    public void Propose(Batch batch)
    {
        switch (_phase)
        {
            case RefinerPhase.Noise:
                _noise.Propose(Current.Position, _context.Random, batch);
                break;
            case RefinerPhase.Sqp:
                _sqp.Propose(batch);
                break;
            default:
                _restoration.Propose(batch);
                break;
        }
    }

    public void Observe(Batch batch)
    {
        switch (_phase)
        {
            case RefinerPhase.Noise:
                _knowsNoise = _noise.Observe(Current, batch);
                BeginSqp();
                break;
            case RefinerPhase.Sqp when _sqp.Observe(batch) is var status and not SqpStatus.Running:
                Conclude(status);
                break;
            case RefinerPhase.Restoration when !_restoration.Observe(batch):
                Polish();
                break;
        }
    }

    public void Serialize(StateStream stream)
    {
        _subspace.Serialize(stream);
        _noise.Serialize(stream);
        _model.Serialize(stream);
        _sqp.Serialize(stream);
        _restoration.Serialize(stream);
        Current.Serialize(stream);
        stream.Serialize(_responds.AsSpan());
        stream.Serialize(ref _phase);
        stream.Serialize(ref _cutoff);
        stream.Serialize(ref _incumbent);
        stream.Serialize(ref _radius);
        stream.Serialize(ref _polishes);
        stream.Serialize(ref _knowsNoise);
        stream.Serialize(ref _hasRun);
        stream.Serialize(ref _needsEnd);
        stream.Serialize(ref _stuckShare);
        stream.Serialize(ref _hasConverged);
    }

    private bool SeemsBlocked()
    {
        for (int i = 0; i < _responds.Length && !_subspace.IsPartial; i++)
        {
            if (!_responds[i] && !_constraintSet.Holds(i, Current.Constraints[i]))
            {
                return true;
            }
        }

        return false;
    }

    private void BeginSqp()
    {
        _phase = _knowsNoise || !_context.Has(PlusParts.NoiseEstimator) ? RefinerPhase.Sqp : RefinerPhase.Noise;
        _sqp.Begin(_cutoff, _noise.Level * NoiseFactors[_polishes], _radius, isSecondOrder: _polishes > 0);
    }

    private void Conclude(SqpStatus status)
    {
        for (int i = 0; i < _responds.Length; i++)
        {
            _responds[i] |= _model.Jacobian.Norms[i] > 0;
        }

        bool hasStopped = status is SqpStatus.Converged or SqpStatus.LineSearchFailed;
        _hasConverged |= hasStopped && !_sqp.WasPromising && !_model.IsElastic && !_subspace.IsPartial;
        if (_polishes == 0)
        {
            _stuckShare += Forgetting * ((hasStopped && _sqp.WasPromising ? 1 : 0) - _stuckShare);
        }

        // A Jacobian that makes the line search fail may have been taken with the wrong step, and so may one that is
        // zero.
        _knowsNoise &= status != SqpStatus.LineSearchFailed && _model.Jacobian.ObjectiveNorm > 0;
        if (status == SqpStatus.GaveUp)
        {
            _polishes = MostPolishes;
        }

        if (status == SqpStatus.CutOff && !_needsEnd)
        {
            _phase = RefinerPhase.Idle;
        }
        else if (!_model.IsElastic && _context.Has(PlusParts.FeasibilityRestoration) && _restoration.Begin())
        {
            _phase = RefinerPhase.Restoration;
        }
        else
        {
            Polish();
        }
    }

    private void Polish()
    {
        Score score = Current.Score;
        _context.Findings.NoteConvergence(_hasConverged ? score : Score.Failed);
        bool improves = _incumbent.IsFeasible
            ? !_model.IsElastic
                && score.Objective
                    < _incumbent.Objective - SqpIteration.ClearGain * _sqp.Resolution * _model.ObjectiveUnit
            : !_model.IsElastic || score.Beats(_incumbent);
        bool mayGain =
            _polishes == 0 || _sqp.HasGained || (_noise.Level > NegligibleNoise && _polishes < MostPolishes - 1);
        bool mayPolish = _polishes < MostPolishes && !_subspace.IsPartial && _context.Has(PlusParts.Polishing);
        if (improves && mayGain && mayPolish)
        {
            _polishes++;
            _radius = 1;
            _subspace.UseSizes(Current.Position);
            BeginSqp();
        }
        else
        {
            _phase = RefinerPhase.Idle;
        }
    }
}
