using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// A derivative-free trust-region search with an ℓ1 merit function (Conn, Scheinberg and Vicente 2009). Each iteration
/// fills the slots that it is given: first the models' best step, then steps on speculation at other radii, then a poll
/// around the best step's end, which the next models will need. It reads all outcomes from the archive.
/// </summary>
internal sealed class TrustRegionSearch(SearchContext context, Archive archive, Surrogate surrogate)
{
    // The points are well poised if they give the gradient as well as differences over so many radii would.
    private const double Poisedness = 3;

    // The shares of the predicted decrease that make a step successful, and very successful.
    private const double SuccessRatio = 0.1;
    private const double ExpansionRatio = 0.6;

    // The radius after a very successful step, after a poor one, and after one that poor geometry may have spoilt.
    private const double Expansion = 2;
    private const double Contraction = 0.5;
    private const double MildContraction = 0.85;

    // A step along a hidden boundary is meant to fail nearly half of the time, and the next learns from that.
    private const double BoundaryContraction = 0.9;

    // After a short step the radius is at most so many of its lengths, but falls by no more than the second at once.
    private const double LengthsInARadius = 3;
    private const double FastestContraction = 0.1;
    private const double SmallestRadius = 1e-10;

    // Where a variable lacks a bound, the answer may lie many ranges away.
    private const double LargestRadius = 1;
    private const double LargestUnboundedRadius = 1e6;

    // The share of the slots that go to steps, and the factor between the radii of the first few.
    private const double StepShare = 0.25;
    private const double RadiusFactor = 3;

    // Such a step enters a cutting plane's gap by a random share, no nearer to either side than this.
    private const double LeastGapShare = 0.1;

    // A poll is given up after so many tries for each point: all that it finds are known.
    private const int PollAttempts = 3;

    // A step is not worth its evaluation if the known constraints leave less than this share of it.
    private const double LeastShare = 1e-3;

    // A poll's size as a share of the step's length, and of the radius when there is no step.
    private const double PollShare = 0.5;
    private const double GeometryShare = 0.5;

    // It has converged when, within this radius, the models predict a smaller share of the objective than this.
    private const double FinalRadius = 1e-2;
    private const double Tolerance = 1e-10;

    // It is cut off when even this many times the predicted gain would leave it behind the best point.
    private const double CutoffFactor = 10;

    // It gives up once so many iterations have failed, with so many evaluations for each coordinate: the outputs are
    // rough at this scale. A success makes up for a few failures, and a gain of this share of the objective for all.
    private const int MostFailures = 14;
    private const double FailedEvaluations = 1.5;
    private const int FailuresForgiven = 2;
    private const double ClearGain = 1e-3;

    // Or after so many iterations, and so many evaluations for each coordinate, that gain less than these shares.
    private const int PatientIterations = 5;
    private const double PatientEvaluations = 5;
    private const double LeastGain = 1e-7;
    private const double LeastRepair = 0.05;

    private readonly int _d = context.Space.Dimension;
    private readonly RandomSource _random = context.Random;
    private readonly MeritFunction _merit = new(context.ConstraintSet);
    private readonly EvaluatedPoint _scratch = new(context);
    private readonly Poll _poll = new(context, surrogate);
    private readonly double _largestRadius = context.Space.CanGrow ? LargestUnboundedRadius : LargestRadius;

    // The best step's end as the models predicted it, and by how much they last missed each constraint.
    private readonly EvaluatedPoint _trial = new(context);
    private readonly double[] _errors = new double[context.ConstraintSet.Count];
    private double _errorLength;
    private double _radius;
    private double _length;
    private double _predicted;

    // The longest move proposed in this iteration, and the first of the archive's points that it has not looked at.
    private double _reach;
    private long _cursor;
    private int _steps;
    private int _failures;
    private double _gain;
    private int _idleIterations;
    private int _idleEvaluations;
    private bool _isBusy;
    private bool _followsAll;
    private bool _hasTrial;
    private bool _isPoised;
    private bool _isElastic;
    private bool _isAlongBoundary;

    public EvaluatedPoint Centre { get; } = new(context);

    public double Radius => _radius;

    public bool IsBusy => _isBusy;

    /// <summary>Whether it is at the best point or, being infeasible, may be ahead of it.</summary>
    public bool IsLeading => _isBusy && (_followsAll || !archive.Best.Score.Beats(Centre.Score));

    /// <summary>Whether this iteration has a step, which is no longer awaited.</summary>
    public bool HasVerdict => _isBusy && _hasTrial && !archive.IsAwaited(_trial.Position);

    /// <param name="start">A point that is not forbidden.</param>
    /// <param name="radius">As a share of the ranges.</param>
    /// <param name="followsAll">
    /// Whether it moves to a better point wherever that was found, or only to one nearby.
    /// </param>
    public void Begin(EvaluatedPoint start, double radius, bool followsAll)
    {
        Centre.Set(start);
        _merit.Reset();
        Array.Clear(_errors);
        _errorLength = _radius = radius;
        _cursor = archive.End;
        _steps = _failures = _idleIterations = _idleEvaluations = 0;
        _gain = 0;
        _isBusy = true;
        _followsAll = followsAll;
        _hasTrial = false;
    }

    public void End() => _isBusy = false;

    /// <summary>Adds so many points, or fewer if it ends. It goes by those of its last that have arrived.</summary>
    public void Propose(Batch batch, int count)
    {
        int end = batch.Count + count;
        bool needsGeometry = Update();
        _isBusy = !HasStalled(count);
        if (!_isBusy)
        {
            return;
        }

        _idleIterations++;
        _idleEvaluations += count;
        _hasTrial = false;
        _reach = 0;
        surrogate.Fit(Centre, _radius, ignoresFlags: false);
        _isPoised = surrogate.LeastKnownDirection(_random, surrogate.Fixed, new double[_d]) <= Poisedness * _radius;
        var step = new double[_d];
        if (surrogate.IsDetermined && (count > 1 || _isPoised || !needsGeometry))
        {
            AddSteps(batch, count, step);
        }

        if (_isBusy)
        {
            double size = _hasTrial
                ? PollShare * Math.Max(_length, FastestContraction * _radius)
                : GeometryShare * _radius;
            IEnumerable<double[]> poll = _poll.Around(_hasTrial ? step : new double[_d], size, Centre, _merit);
            AddSome(batch, end, poll);
        }

        _isBusy &= batch.Count == end;
    }

    public void Serialize(StateStream stream)
    {
        Centre.Serialize(stream);
        _merit.Serialize(stream);
        _trial.Serialize(stream);
        stream.Serialize(_errors.AsSpan());
        stream.Serialize(ref _errorLength);
        stream.Serialize(ref _radius);
        stream.Serialize(ref _length);
        stream.Serialize(ref _predicted);
        stream.Serialize(ref _reach);
        stream.Serialize(ref _cursor);
        stream.Serialize(ref _steps);
        stream.Serialize(ref _failures);
        stream.Serialize(ref _gain);
        stream.Serialize(ref _idleIterations);
        stream.Serialize(ref _idleEvaluations);
        stream.Serialize(ref _isBusy);
        stream.Serialize(ref _followsAll);
        stream.Serialize(ref _hasTrial);
        stream.Serialize(ref _isPoised);
        stream.Serialize(ref _isElastic);
        stream.Serialize(ref _isAlongBoundary);
    }

    // Moves the centre and sets the radius. Returns whether the last step failed on points that were poorly poised.
    private bool Update()
    {
        (long best, double change, double moved) = BestNewPoint();
        double ratio = _hasTrial ? change / _predicted : 0;

        // A step that is still under way has not failed.
        _hasTrial &= ratio > SuccessRatio || !archive.IsAwaited(_trial.Position);
        if (_hasTrial)
        {
            NoteErrors();
            _radius = NextRadius(ratio, moved);
            _failures = ratio > SuccessRatio ? Math.Max(0, _failures - FailuresForgiven) : _failures + 1;
        }

        if (best >= 0)
        {
            archive.CopyTo(best, Centre);
            _gain -= change;
            if (!_isElastic && -change > ClearGain * Math.Abs(Centre.Score.Objective))
            {
                _failures = 0;
            }
        }

        if (
            _gain
            > (
                _isElastic
                    ? LeastRepair * _merit.Penalty(Centre.Constraints)
                    : LeastGain * Math.Abs(Centre.Score.Objective)
            )
        )
        {
            _gain = _idleIterations = _idleEvaluations = 0;
        }

        return _hasTrial && ratio <= SuccessRatio && !_isPoised;
    }

    // Any search's or island's point will do. The merit function has no weights before the first step.
    private (long Number, double Change, double Distance) BestNewPoint()
    {
        (long Number, double Change, double Distance) best = (-1, 0, 0);
        double reach = _followsAll ? double.PositiveInfinity : Math.Max(_reach, _radius);
        for (long number = Math.Max(_cursor, archive.Start); number < archive.End && _steps > 0; number++)
        {
            archive.CopyTo(number, _scratch);
            double change = _merit.Change(Centre, _scratch);
            double distance = surrogate.Distance(Centre.Position, _scratch.Position);
            if (change < best.Change && distance <= reach && !archive.IsForbidden(number))
            {
                best = (number, change, distance);
            }
        }

        _cursor = archive.End;
        return best;
    }

    private void NoteErrors()
    {
        long number = archive.Find(_trial.Position);
        if (number >= 0 && !archive.ScoreOf(number).IsFailed && !_trial.Score.IsFailed)
        {
            _errorLength = _length;
            for (int i = 0; i < _errors.Length; i++)
            {
                _errors[i] = Math.Abs(archive.Constraints(number)[i] - _trial.Constraints[i]);
            }
        }
    }

    private double NextRadius(double ratio, double moved)
    {
        double least = FastestContraction * _radius;
        double Near(double length) => Math.Clamp(LengthsInARadius * length, least, _radius);
        double radius = ratio switch
        {
            > SuccessRatio when _isAlongBoundary => Math.Max(_radius, Expansion * moved),
            _ when _isAlongBoundary => BoundaryContraction * _radius,
            > ExpansionRatio => Math.Max(Near(moved), Expansion * moved),
            > SuccessRatio => Math.Max(Contraction * Near(moved), moved),
            _ when _isPoised => Math.Max(Contraction * Math.Min(_length, _radius), least),
            _ => MildContraction * Near(_length),
        };
        return Math.Min(radius, _largestRadius);
    }

    // With one slot, a failed step is followed by a point of the poll.
    private bool HasStalled(int count) =>
        _radius < SmallestRadius
        || (_failures >= MostFailures && _failures * Math.Max(2, count) > FailedEvaluations * (_d + 1))
        || (_idleIterations > PatientIterations && _idleEvaluations > PatientEvaluations * (_d + 1));

    private void AddSteps(Batch batch, int count, double[] step)
    {
        Solve(step, _radius, gapShare: null, caution: 1);
        surrogate.Steps.Weigh(_merit);
        surrogate.Predict(step, _trial);
        _isElastic = surrogate.Steps.IsElastic;
        _isAlongBoundary = surrogate.Steps.IsAlongBoundary;
        _predicted = Math.Min(_merit.Change(Centre, _trial), -double.Epsilon);
        _length = Largest(step);
        _steps++;
        bool isNegligible = Centre.Score.IsFeasible && -_predicted <= Tolerance * Math.Abs(Centre.Score.Objective);
        bool hasConverged = isNegligible && _radius < FinalRadius;
        if (_isPoised && (hasConverged || IsHopeless()))
        {
            context.Findings.NoteConvergence(hasConverged ? Centre.Score : Score.Failed);
            _isBusy = false;
            return;
        }

        _hasTrial = !isNegligible && TryAdd(batch, step);
        if (_hasTrial)
        {
            int steps = Math.Max((int)(StepShare * count), count > 2 ? 2 : 1);
            for (int rank = 1; rank < steps; rank++)
            {
                AddSpeculativeStep(batch, rank);
            }
        }
        else if (_isPoised)
        {
            _radius *= FastestContraction;
            _failures++;
        }
    }

    private bool IsHopeless()
    {
        Score best = archive.Best.Score;
        double hope = Centre.Score.Objective + CutoffFactor * (_predicted - _merit.Penalty(Centre.Constraints));
        return _steps > 2 && !_isElastic && _length < _radius && best.IsFeasible && hope > best.Objective;
    }

    // First a longer step, or one further inside the constraints; then a shorter one; then any, from random starts.
    private void AddSpeculativeStep(Batch batch, int rank)
    {
        (double radius, double caution) = rank switch
        {
            1 when _length >= _radius => (RadiusFactor * _radius, 1),
            1 => (_radius, RadiusFactor),
            2 => (_length / RadiusFactor, 1),
            _ => (Math.ScaleB(_radius * _random.Uniform(1, 2), _random.Next(5) - 2), _random.Uniform(0, RadiusFactor)),
        };
        var step = new double[_d];
        for (int j = 0; rank > 2 && j < _d; j++)
        {
            step[j] = _random.Uniform(-radius, radius);
        }

        Solve(step, radius, _random.Uniform(LeastGapShare, 1 - LeastGapShare), caution);
        TryAdd(batch, step);
    }

    private void AddSome(Batch batch, int end, IEnumerable<double[]> steps)
    {
        using IEnumerator<double[]> next = steps.Take(PollAttempts * (end - batch.Count + 1)).GetEnumerator();
        while (batch.Count < end && next.MoveNext())
        {
            TryAdd(batch, next.Current);
        }
    }

    // A model's error grows with the square of the step.
    private void Solve(double[] step, double radius, double? gapShare, double caution) =>
        surrogate.Steps.Solve(step, radius, gapShare, (i, length) =>
        {
            double share = Math.Min(1, length / _errorLength);
            return caution * _errors[i] * share * share;
        });

    private bool TryAdd(Batch batch, double[] step)
    {
        var point = new double[_d];
        surrogate.Move(step, point);
        double distance = surrogate.Distance(Centre.Position, point);
        bool isNew = distance >= LeastShare * Largest(step) && archive.TryPropose(batch, point);
        _reach = isNew ? Math.Max(_reach, distance) : _reach;
        return isNew;
    }
}
