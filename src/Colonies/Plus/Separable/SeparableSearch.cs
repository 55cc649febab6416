namespace IABC.Distributed.Colonies;

/// <summary>What can learn how the variables act together, as a <see cref="SeparableSearch"/> cannot.</summary>
internal enum Successor
{
    None,
    TrustRegion,

    /// <summary>The colony's refiner, but only if the first stencil is sparse.</summary>
    SparseRefiner,
}

/// <summary>
/// Sequential approximate optimization, for many variables. A cycle measures a stencil, takes steps on its models for
/// as long as they pay, and then restores feasibility, so that each leaves an answer. It reads all outcomes from the
/// archive.
/// </summary>
/// <param name="context">The island's.</param>
/// <param name="archive">The island's.</param>
/// <param name="projection">Null if no constraint is known.</param>
/// <param name="next">The search for which it ends once its models fail.</param>
internal sealed class SeparableSearch(SearchContext context, Archive archive, Projection? projection, Successor next)
{
    private const double FirstRadius = 0.25;
    private const double LargestRadius = 0.6;
    private const double SmallestRadius = 1e-7;

    // A stencil's step as a share of the radius. The first looks past roughness, and is wider still where quadratics
    // will be fitted to it.
    private const double StencilShare = 0.1;
    private const double FirstStencilShare = 0.3;
    private const double WideStencilShare = 0.5;

    // The models have failed if a cycle's steps miss this share of the gain that they foretold.
    private const double MostMissed = 0.6;

    // The sparse refiner takes over after so many cycles in any case.
    private const int MostSparseCycles = 3;

    // The shares of the predicted gain that make a step poor, and good; and the radius after each.
    private const double PoorRatio = 0.1;
    private const double GoodRatio = 0.5;
    private const double Contraction = 0.5;
    private const double Expansion = 1.5;

    // A cycle's first radius is at least this share of the last one's: stale slopes may have spoilt the last steps.
    private const double FastestContraction = 0.3;

    // A coordinate's share of its unit after it has turned round, and after it has gone on; and the least.
    private const double Damping = 0.6;
    private const double Recovery = 1.3;
    private const double LeastShare = 0.1;

    // A cycle has at least so many rounds of steps, and this share of its stencil's rounds, up to the third number.
    private const int FewestSteps = 2;
    private const double StepShare = 0.5;
    private const int MostSteps = 24;
    private const int MostFailures = 4;

    // The latest steps that correct the models.
    private const int Memory = 10;

    // The rounds that restore feasibility, and how far inside the first aims. Each later one aims so many times that.
    private const int MostRestorations = 5;
    private const double FirstMargin = 0.03;
    private const double MarginFactor = 3;

    // A coordinate that rests on a bound is measured in one cycle of so many.
    private const int RestingCycles = 3;

    // It ends after so many cycles that gain less than this share.
    private const int Patience = 3;
    private const double LeastGain = 1e-5;

    // The radii of a round's steps, as multiples of the present one. Each needs so many points in a stencil.
    private const int PointsForAStep = 8;
    private static readonly double[] Radii = [1, 0.4, 2, 0.15];

    private readonly int _d = context.Space.Dimension;
    private readonly SeparableSteps _steps = new(context, projection);
    private readonly GroupTesting _testing = new(context, archive, projection);
    private readonly MeritFunction _merit = new(context.ConstraintSet);
    private readonly EvaluatedPoint _centre = new(context);
    private readonly EvaluatedPoint _scratch = new(context);
    private readonly double[] _shares = new double[context.Space.Dimension];

    // The start and the end of each step since the stencil, and the ends that have no outcome yet.
    private readonly List<Observation> _taken = [];
    private readonly List<Observation> _pending = [];
    private Stencil _stencil = Stencil.None;
    private Stencil _earlier = Stencil.None;
    private State _state;

    private enum Phase
    {
        Ended,
        Measuring,
        Stepping,
        Restoring,
    }

    public bool IsBusy => _state.Phase != Phase.Ended;

    /// <summary>Whether it has points to ask, whatever those under way give.</summary>
    public bool HasMoreToMeasure => _state.Phase == Phase.Measuring && _testing.HasNextGroup;

    /// <summary>Whether it has ended for the sparse refiner.</summary>
    public bool HasFoundSparsity => _state.IsSparse && !IsBusy;

    /// <param name="start">A point that has not failed.</param>
    /// <param name="share">Of the usual first radius.</param>
    public void Begin(EvaluatedPoint start, double share)
    {
        _centre.Set(start);
        _merit.Reset();
        Array.Fill(_shares, 1);
        _stencil = _earlier = Stencil.None;
        _state = new() { Radius = share * FirstRadius };
        BeginStencil();
    }

    /// <summary>Adds up to so many points, and none if it ends or must wait for its last ones.</summary>
    /// <param name="batch">The round.</param>
    /// <param name="count">The slots that it may fill.</param>
    /// <param name="left">The evaluations from its first point to the end of the budget.</param>
    public void Propose(Batch batch, int count, long left)
    {
        if (_pending.Exists(point => archive.IsAwaited(point.Position)))
        {
            return;
        }

        count = Math.Min(count, archive.Capacity / 2);
        long spare = left - MostRestorations * Math.Min(context.Slots, StepsInARound);
        TakeOutcomes();
        for (int start = batch.Count; IsBusy && batch.Count == start;)
        {
            switch (_state.Phase)
            {
                case Phase.Measuring:
                    _testing.Propose(batch, (int)Math.Min(count, spare - FewestSteps));
                    if (_testing.IsWaiting)
                    {
                        return;
                    }

                    EndStencil();
                    break;
                case Phase.Stepping when (spare > 0 || _centre.Score.IsFeasible) && TryStep(batch, count, spare):
                    break;
                case Phase.Stepping:
                    (_state.Phase, _state.Rounds) = (Phase.Restoring, 0);
                    break;
                case Phase.Restoring when TryRestore(batch, count):
                    break;
                default:
                    EndCycle();
                    break;
            }
        }
    }

    public void Serialize(StateStream stream)
    {
        _testing.Serialize(stream);
        _merit.Serialize(stream);
        _centre.Serialize(stream);
        stream.Serialize(_shares.AsSpan());
        Observation.Serialize(stream, _taken);
        Observation.Serialize(stream, _pending);
        _stencil = _stencil.Serialize(stream);
        _earlier = _earlier.Serialize(stream);
        stream.Serialize(ref _state);
    }

    private int StepsInARound => Math.Clamp(_state.Cost / PointsForAStep, 1, Radii.Length);

    private void Fit()
    {
        _steps.MeasureFrom(_centre, _shares);
        _steps.Fit(_stencil, _earlier, _taken);
        _steps.Recentre();
    }

    private void BeginStencil()
    {
        _steps.MeasureFrom(_centre, _shares);
        var expected = new Stencil(Observation.Of(context, _centre), new double[_d], new double[_d * context.Modelled]);
        if (_stencil.Centre.HasValues)
        {
            Fit();
        }

        foreach (int j in _steps.Free)
        {
            expected.Steps[j] = StencilStep(j);
            if (_stencil.Centre.HasValues)
            {
                _steps.Expect(j, expected.Steps[j], expected.Row(j));
            }
        }

        // If the budget ends first, those that have moved most are the ones to have measured.
        int[] order = [.. _steps.Free.OrderBy(_ => context.Random.NextDouble()).ToArray().Where(j => !IsResting(j))];
        ILookup<bool?, int> byActivity = order.ToLookup(IsActive);
        int[] active = [.. byActivity[true].OrderByDescending(Moved)];
        _testing.Begin(expected, active, [.. byActivity[null]], [.. byActivity[false]]);
        (_state.Phase, _state.Rounds, _state.Failures, _state.Gain) = (Phase.Measuring, 0, 0, 0);
        (_state.Foretold, _state.Missed) = (0, 0);
        (_state.FirstRadius, _state.Before) = (_state.Radius, _centre.Score);
    }

    private double Moved(int j) => Math.Abs(_centre.Position[j] - _stencil.Centre.Position[j]) / _steps.Units[j];

    private bool? IsActive(int j) =>
        _stencil.Centre.HasValues && _stencil.Steps[j] != 0 ? _stencil.Row(j).ContainsAnyExcept(0) : null;

    private bool IsResting(int j) =>
        IsActive(j) == true
        && Moved(j) == 0
        && (_centre.Position[j] == context.Space.LowerLimit[j] || _centre.Position[j] == context.Space.UpperLimit[j])
        && (_state.Cycles + j) % RestingCycles != 0;

    // The other way than the last, which tells the curvature, unless that leaves the box or a known constraint.
    private double StencilStep(int j)
    {
        SearchSpace space = context.Space;
        double share =
            _state.Cycles > 0 ? StencilShare
            : next == Successor.TrustRegion ? WideStencilShare
            : FirstStencilShare;
        double length = share * _state.Radius * _steps.Units[j];
        length = space.IsDiscrete[j] ? Math.Ceiling(length) : length;
        bool isUp = _stencil.Centre.HasValues ? _stencil.Steps[j] < 0 : context.Random.Next(2) == 0;
        double here = _centre.Position[j];
        double[] position = [.. _centre.Position];
        return ((double[])(isUp ? [length, -length] : [-length, length]))
            .Where(step => here + step is var to && to >= space.LowerLimit[j] && to <= space.UpperLimit[j])
            .Where(step => here + step != here)
            .OrderBy(step =>
            {
                position[j] = here + step;
                return projection?.Keeps(position) == false;
            })
            .FirstOrDefault();
    }

    private void EndStencil()
    {
        _state.Cost = Math.Max(_testing.Cost, 1);
        (_earlier, _stencil) = (_stencil, _testing.Conclude());
        _taken.Clear();
        _state.Phase = Phase.Stepping;
    }

    private bool TryStep(Batch batch, int count, long spare)
    {
        // With no room for another stencil, it may as well go on.
        double stencilRounds = Math.Ceiling((double)_state.Cost / context.Slots);
        bool isLast = spare < _state.Cost / 4;
        bool isStale = _state.Rounds >= Math.Clamp(StepShare * stencilRounds, FewestSteps, MostSteps);
        if (_state.Failures >= MostFailures || (isStale && !isLast && _state.Gain > 0))
        {
            return false;
        }

        Fit();
        _steps.Solve(_state.Radius, _merit, _scratch);
        _state.Predicted = -_merit.Change(_centre, _scratch);
        _state.Length = _steps.LengthTo(_scratch.Position);
        bool pays = _state.Predicted > (isLast ? 0 : _state.Gain / (stencilRounds + _state.Rounds) / 2);
        if (!pays || !TryAdd(batch))
        {
            return false;
        }

        _state.Rounds++;
        foreach (double factor in Radii[1..Math.Min(count, StepsInARound)])
        {
            _steps.Solve(factor * Math.Min(_state.Radius, _state.Length), new(context.ConstraintSet), _scratch);
            TryAdd(batch);
        }

        return true;
    }

    private bool TryRestore(Batch batch, int count)
    {
        Score best = archive.Best.Score;
        if (
            _centre.Score.IsFeasible
            || (best.IsFeasible && best.Objective <= _centre.Score.Objective)
            || _state.Rounds >= MostRestorations
        )
        {
            return false;
        }

        Fit();
        for (int rank = 0; rank < Math.Min(count, StepsInARound) && (rank == 0 || !_steps.IsElastic); rank++)
        {
            _steps.Restore(FirstRadius, FirstMargin * Elementary.Pow(MarginFactor, _state.Rounds + rank), _scratch);
            TryAdd(batch);
        }

        _state.Rounds++;
        return _pending.Count > 0;
    }

    private bool TryAdd(Batch batch)
    {
        bool isNew = archive.TryPropose(batch, _scratch.Position);
        if (isNew)
        {
            _pending.Add(new([.. _scratch.Position], []));
        }

        return isNew;
    }

    private void TakeOutcomes()
    {
        if (_pending.Count == 0)
        {
            return;
        }

        long[] numbers = [.. _pending.Select(point => archive.Find(point.Position)).Where(number => number >= 0)];
        _pending.Clear();
        foreach (Observation end in numbers.Reverse().Select(archive.ObservationOf).Where(end => end.HasValues))
        {
            _taken.AddRange([Observation.Of(context, _centre), end]);
        }

        _taken.RemoveRange(0, Math.Max(0, _taken.Count - 2 * Memory));
        if (_state.Phase == Phase.Restoring)
        {
            foreach (long number in numbers.Where(number => archive.ScoreOf(number).Beats(_centre.Score)))
            {
                archive.CopyTo(number, _centre);
            }

            return;
        }

        (long best, double gain) = BestOf(numbers);
        _steps.MeasureFrom(_centre, _shares);
        double length = best < 0 ? _state.Length : _steps.LengthTo(archive.Position(best));
        double ratio = gain / _state.Predicted;
        _state.Radius = Math.Min(LargestRadius, ratio switch
        {
            > GoodRatio => Math.Max(_state.Radius, Expansion * length),
            > PoorRatio => Math.Max(Contraction * _state.Radius, Math.Min(length, _state.Radius)),
            _ => Contraction * Math.Min(length, _state.Radius),
        });
        _state.Foretold += _state.Predicted;
        _state.Missed += Math.Min(_state.Predicted, Math.Abs(_state.Predicted - gain));
        _state.Failures += ratio > PoorRatio ? 0 : 1;
        if (best >= 0)
        {
            _state.Gain += gain;
            archive.CopyTo(best, _centre);
        }
    }

    // A constraint that has no weight has shown no slope, so nothing would lead back from breaking it.
    private (long Number, double Gain) BestOf(IEnumerable<long> numbers)
    {
        (long Number, double Gain) best = (-1, 0);
        foreach (long number in numbers)
        {
            archive.CopyTo(number, _scratch);
            double gain = -_merit.Change(_centre, _scratch);
            best = gain > best.Gain && !_merit.Overlooks(_centre, _scratch) ? (number, gain) : best;
        }

        return best;
    }

    private void EndCycle()
    {
        // Another search may have found a better point, or the stencil.
        _scratch.Set(archive.Best);
        if (_scratch.Score.Beats(_centre.Score) && (_centre.Score.IsFeasible || _merit.Change(_centre, _scratch) < 0))
        {
            _centre.Set(_scratch);
        }

        double length = 0;
        _steps.MeasureFrom(_centre, _shares);
        foreach (int j in _steps.Free)
        {
            double last = _earlier.Centre.HasValues ? _stencil.Centre.Position[j] - _earlier.Centre.Position[j] : 0;
            double turn = last * (_centre.Position[j] - _stencil.Centre.Position[j]);
            length = Math.Max(length, Moved(j));
            _shares[j] = Math.Clamp(_shares[j] * (turn < 0 ? Damping : turn > 0 ? Recovery : 1), LeastShare, 1);
        }

        (Score before, Score after) = (_state.Before, _centre.Score);
        bool hasGained = before.IsFeasible && after.IsFeasible
            ? after.Objective < before.Objective - LeastGain * Math.Abs(before.Objective)
            : _state.Gain > 0;
        _state.Idle = hasGained ? 0 : _state.Idle + 1;
        if (_state.Cycles++ == 0 && next == Successor.SparseRefiner && _taken is [_, var end, ..])
        {
            _state.IsSparse = _stencil.IsSparse(end);
        }

        double widest = Math.Max(_state.FirstRadius, _state.Radius);
        _state.Radius = Math.Clamp(length, FastestContraction * _state.FirstRadius, widest);
        _state.Phase = Phase.Ended;
        bool hasFailed = _state.Missed >= MostMissed * _state.Foretold;
        bool givesWay = _state.IsSparse
            ? hasFailed || _state.Cycles == MostSparseCycles
            : hasFailed && next == Successor.TrustRegion;
        if (!givesWay && _state.Idle < Patience && _state.Radius > SmallestRadius)
        {
            BeginStencil();
        }
    }

    private struct State
    {
        // The centre's score as the cycle began, the cycle's gain of merit, and what its steps foretold and missed.
        public Score Before;
        public double Gain;
        public double Foretold;
        public double Missed;
        public double Radius;
        public double FirstRadius;

        // Of the last step.
        public double Predicted;
        public double Length;
        public Phase Phase;

        // The evaluations of the last stencil, and the rounds and failed steps of this phase.
        public int Cost;
        public int Rounds;
        public int Failures;

        // The cycles so far, and the last of them that gained nothing.
        public int Cycles;
        public int Idle;
        public bool IsSparse;
    }
}
