using System.Runtime.CompilerServices;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Tracks one island's evaluations: their count, the incumbent, the convergence trace, and whether a goal is met. No
/// strategy sees it. Under noise the incumbent is the last estimate; a draw only stands in until there is one.
/// </summary>
internal sealed class ProgressTracker
{
    // After a new incumbent, so many points are watched, and a stencil of differences besides.
    private const int WatchedPoints = 16;

    private static readonly int[] MarksInADecade = [10, 12, 15, 20, 25, 30, 40, 50, 60, 80];

    private readonly SearchSpace _space;
    private readonly Sizer? _sizer;
    private readonly SlopeGauge? _slopes;
    private readonly ConstraintSet _constraintSet;
    private readonly int _islands;
    private readonly double _target;
    private readonly double _successLevel;
    private readonly bool _stopAtSuccess;
    private readonly bool _isNoisy;
    private readonly bool _hasOutputs;
    private readonly double[] _position;
    private readonly double[] _constraints;
    private readonly List<TracePoint> _trace = [];
    private readonly StallCounter? _stall;
    private Score _best = Score.Failed;
    private long _evaluations;
    private long _failed;
    private long _successAt;
    private bool _reachedTarget;
    private string _firstFailure = "";
    private int _mark = -1;
    private long _markAt;

    // The incumbent's standard error; NaN unless it is an estimate.
    private double _error = double.NaN;
    private long _draws;

    // The sizes that came with the latest outcome, and with the incumbent's.
    private double[] _toldSizes = [];
    private double[] _sizes = [];
    private bool _isAdopted;
    private long _watchUntil;

    // Likewise the outputs, where the search models them.
    private double[] _toldOutputs = [];
    private double[] _outputs = [];

    public ProgressTracker(RunPlan plan, SearchSpace space)
    {
        _space = space;
        _sizer = plan.Problem.Sizer;
        _constraintSet = new(plan.Problem.Constraints, plan.Settings);
        _slopes = _sizer is null && _constraintSet.Count > 0 ? new(space, _constraintSet.Count) : null;
        _islands = plan.Islands;
        _stall = plan.IslandPatience is null ? null : new();
        _isNoisy = plan.Settings.Noisy;
        _hasOutputs = plan.Problem.Outputs.Count > 0;
        _stopAtSuccess = plan.Settings.StopAtSuccess;
        _target = plan.Problem.Sign * plan.Settings.Target ?? double.NegativeInfinity;
        _successLevel = plan.Problem.SuccessLevel(plan.Settings) ?? double.NegativeInfinity;
        _position = new double[space.Dimension];
        _constraints = new double[_constraintSet.Count];
        Front = plan.Problem.HasFront ? new(plan) : null;
        NextMark();
    }

    public long Evaluations => _evaluations;

    /// <summary>Null with one objective. With several, the incumbent is the best point in the first.</summary>
    public FrontArchive? Front { get; }

    /// <summary>The evaluations since the last real gain. Counted only where the run has a patience.</summary>
    public long SinceGain => _evaluations - Math.Max(_stall?.GainAt ?? _evaluations, Front?.GainAt ?? 0);

    /// <summary>The evaluations up to the next that the trace may need.</summary>
    public long UntilMark => _markAt - _evaluations;

    /// <summary>Whether the incumbent is so new that the next points are likely to lie near it.</summary>
    public bool IsWatching => _evaluations < _watchUntil;

    public Score BestScore => _best;

    public ReadOnlySpan<double> BestPosition => _position;

    /// <summary>The goal that stops the run, once this island has met it.</summary>
    public StopReason? Goal
    {
        get
        {
            if (_reachedTarget)
            {
                return StopReason.Target;
            }

            return _stopAtSuccess && _successAt > 0 ? StopReason.Success : null;
        }
    }

    public Bee Best() => new([.. _position], _best, [.. _constraints]) { Outputs = _outputs };

    /// <summary>Counts one evaluation, and keeps it if it is the best.</summary>
    /// <returns>Whether it is.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Count(ReadOnlySpan<double> position, Score score, ReadOnlySpan<double> constraints)
    {
        _evaluations++;
        bool better = score.Beats(_best);
        if (better | score.IsFailed | _evaluations == _markAt)
        {
            Note(position, score, constraints, better);
        }

        return better;
    }

    /// <summary>Counts fewer than <see cref="UntilMark"/> evaluations that neither failed nor were the best.</summary>
    public void Pass(int evaluations) => _evaluations += evaluations;

    /// <summary>Takes what an outcome holds beyond its values, before it is counted.</summary>
    public void NoteOutcome(Outcome outcome, double[] outputs)
    {
        _toldOutputs = outputs;
        _firstFailure = _firstFailure.Length > 0 ? _firstFailure : outcome.Failure ?? "";
        _toldSizes = outcome.Sizes;
    }

    /// <summary>Learns the slopes at the incumbent from another point.</summary>
    public void Watch(ReadOnlySpan<double> position, ReadOnlySpan<double> constraints) =>
        _slopes?.Add(_position, _constraints, position, constraints, replaces: false);

    /// <summary>Keeps a migrant that is better than anything seen here. It was counted where it was found.</summary>
    public void Adopt(Bee bee, double[]? sizes = null)
    {
        if (bee.Score.Beats(_best))
        {
            Keep(bee.Position, bee.Score, bee.Constraints, sizes);
            _outputs = bee.Outputs;
            _stall?.Note(bee.Score, count: null);
        }
    }

    /// <summary>Begins with a point of earlier work, which may meet the target already.</summary>
    public void Inherit(Bee bee, double[] sizes)
    {
        Adopt(bee, sizes);
        _reachedTarget |= !_isNoisy && bee.Score.IsFeasible && bee.Score.Objective <= _target;
    }

    /// <summary>
    /// Makes an estimate the answer, better than the last or not. It meets a goal by two standard errors.
    /// </summary>
    public void Report(MeanEstimate estimate, ReadOnlySpan<double> sizes)
    {
        (Bee mean, _error, _draws) = estimate;
        Keep(mean.Position, mean.Score, mean.Constraints, sizes.IsEmpty ? _toldSizes : [.. sizes]);

        // The last draw's outputs stand for the mean's, so that an extension can go on modelling them.
        _outputs = _toldOutputs;
        NoteGoals(mean.Score with { Objective = mean.Score.Objective + 2 * _error });
    }

    public IslandResult ToResult(IReadOnlyList<MigrantTally> arrivals)
    {
        bool any = _evaluations > 0 || !_best.IsFailed;
        TracePoint[] trace = HasUntracedBest ? [.. _trace, Point(_evaluations * _islands)] : [.. _trace];
        return new(
            new IslandRecord(_evaluations, _best, trace, arrivals),
            any ? _space.Decode(_position) : [],
            any ? [.. _constraints] : [],
            _failed,
            _firstFailure,
            _successAt
        )
        {
            Front = Front?.ToFront(_space),
            Off = any ? _space.VariablesOff(_position) : [],
            Outputs = _outputs,
            Sizes = any ? SizesAtBest() : [],
            Slopes = _slopes?.Slopes ?? [],
            IsAdopted = _isAdopted,
            ObjectiveError = double.IsNaN(_error) ? null : _error,
            Draws = _draws,
        };
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(ref _evaluations);
        stream.Serialize(ref _failed);
        stream.Serialize(ref _successAt);
        stream.Serialize(ref _reachedTarget);
        stream.SerializeText(ref _firstFailure);
        stream.Serialize(ref _best);
        stream.Serialize(_position.AsSpan());
        stream.Serialize(_constraints.AsSpan());
        stream.Serialize(ref _mark);
        stream.Serialize(ref _markAt);
        _stall?.Serialize(stream);
        stream.SerializeSince(2, ref _error);
        if (stream.Version >= 3)
        {
            stream.Serialize(ref _draws);
            stream.SerializeArray(ref _sizes);
            stream.Serialize(ref _isAdopted);
            stream.Serialize(ref _watchUntil);
        }

        if (stream.Version >= 3 && _hasOutputs)
        {
            stream.SerializeArray(ref _outputs);
        }

        _slopes?.Serialize(stream);
        Front?.Serialize(stream);
        for (int i = 0, count = stream.SerializeCount(_trace.Count); i < count; i++)
        {
            // Field by field: the padding of the struct is not state.
            (long evaluations, Score score, int broken) = stream.IsLoading ? default : _trace[i];
            stream.Serialize(ref evaluations);
            stream.Serialize(ref score);
            stream.Serialize(ref broken);
            if (stream.IsLoading)
            {
                _trace.Add(new(evaluations, score, broken));
            }
        }
    }

    private bool HasUntracedBest =>
        !(_isNoisy && double.IsNaN(_error)) && _best != (_trace.Count > 0 ? _trace[^1].Score : Score.Failed);

    private static long Mark(int index)
    {
        long mark = MarksInADecade[index % MarksInADecade.Length];
        for (int decade = index / MarksInADecade.Length; decade > 0; decade--)
        {
            mark *= 10;
        }

        return mark / 10;
    }

    private void Note(ReadOnlySpan<double> position, Score score, ReadOnlySpan<double> constraints, bool better)
    {
        _failed += score.IsFailed ? 1 : 0;
        if ((better && double.IsNaN(_error)) || (_evaluations == 1 && _best.IsFailed))
        {
            Keep(position, score, constraints, _toldSizes);
            _outputs = _toldOutputs;
            _stall?.Note(score, _evaluations);
        }

        if (better && !_isNoisy)
        {
            NoteGoals(score);
        }

        if (_evaluations == _markAt)
        {
            if (HasUntracedBest)
            {
                _trace.Add(Point(Mark(_mark)));
            }

            NextMark();
        }
    }

    private void NoteGoals(Score score)
    {
        _reachedTarget |= score.IsFeasible && score.Objective <= _target;
        if (_successAt == 0 && score.IsFeasible && score.Objective <= _successLevel)
        {
            _successAt = _evaluations;
        }
    }

    // A migrant has no sizes.
    private void Keep(ReadOnlySpan<double> position, Score score, ReadOnlySpan<double> constraints, double[]? sizes)
    {
        if (_slopes is not null && !_best.IsFailed)
        {
            _slopes.Add(_position, _constraints, position, constraints, replaces: true);
        }

        _watchUntil = _slopes is null ? 0 : _evaluations + WatchedPoints + 2 * position.Length;
        _sizes = sizes ?? [];
        _isAdopted = sizes is null;
        _best = score;
        position.CopyTo(_position);
        constraints.CopyTo(_constraints);
    }

    private double[] SizesAtBest()
    {
        if (_sizer is null)
        {
            return _sizes;
        }

        var sizes = new double[_constraints.Length];
        _sizer(_space.Decode(_position), sizes);
        return sizes;
    }

    // A mark counts the evaluations of all islands; this island passes it after its share of them.
    private void NextMark()
    {
        while (_markAt <= _evaluations)
        {
            _markAt = Mark(++_mark) / _islands;
        }
    }

    private TracePoint Point(long evaluations)
    {
        int broken = 0;
        _constraintSet.SizeBy(_constraintSet.IsSized ? SizesAtBest() : []);
        for (int i = 0; i < _constraints.Length; i++)
        {
            broken += _constraintSet.Holds(i, _constraints[i]) ? 0 : 1;
        }

        return new(evaluations, _best, broken);
    }
}
