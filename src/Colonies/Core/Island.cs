using System.Runtime.CompilerServices;

namespace IABC.Distributed.Colonies;

/// <summary>
/// One island's colony as a state machine: it hands out points, takes their values, and can be saved between any two.
/// Where an epoch or the budget cuts a strategy's batch, the rest of the batch waits.
/// </summary>
internal sealed partial class Island
{
    private readonly RunPlan _plan;
    private readonly int _number;
    private readonly long _budget;
    private readonly Scorer _scorer;
    private readonly SearchSpace _space;
    private readonly ConstraintSet _constraintSet;
    private readonly PointJudge? _judge;
    private readonly RandomSource _random;
    private readonly Strategy _strategy;
    private readonly Batch _batch;
    private readonly ProgressTracker _progress;
    private readonly InformativeBees? _informative;
    private readonly MigrantInbox _inbox = new();
    private readonly Findings _findings = new();
    private readonly RoundState? _rounds;
    private readonly SpeculativeLoop? _speculative;
    private readonly double[] _x;
    private long _epoch = 1;
    private long _epochEnd;
    private int _evaluated;
    private bool _exhausted;

    public Island(RunPlan plan, int number, byte[]? state = null)
    {
        RunSettings settings = plan.Settings;
        _plan = plan;
        _number = number;
        _budget = plan.BudgetOf(number);
        _scorer = new(plan.Problem, settings);
        _space = new SearchSpace(plan.Problem.Variables);
        _constraintSet = new ConstraintSet(plan.Problem.Constraints, settings);
        _judge = settings.JudgesAtPoint ? new(plan, _space, _constraintSet) : null;
        _random = new RandomSource(settings.Seed, number);
        _batch = new Batch(_space.Dimension, _space.Stride, _constraintSet.Count);
        _progress = new ProgressTracker(plan, _space);
        _informative =
            plan.Migrates && settings.Migrants == Migrants.BestAndInfeasible && !plan.Problem.HasFront
                ? new(_space.Dimension, _constraintSet.Count)
                : null;
        _rounds = plan.IsInRounds ? new(_space, _constraintSet.Count, plan.IsAsynchronous) : null;
        _x = new double[plan.Problem.Variables.Count];
        var context = new SearchContext(
            _space,
            _constraintSet,
            _random,
            _budget,
            number,
            plan.Islands,
            settings.ColonySize,
            settings.Refine,
            plan.SlotsOf(number)
        )
        {
            IsParallel = settings.Parallel > 1,
            IsNoisy = settings.Noisy,
            Objectives = plan.Problem.Objectives.Count,
            Topology = plan.Migrates ? settings.Topology : null,
            Findings = _findings,
            Left = () => _budget - Evaluations - Ahead.Count,
            UnderWay = () => Ahead.Count,
            Lag = plan.Lag,
            IsAsynchronous = plan.IsAsynchronous,
            Statement = plan.Statement,
            Earlier = plan.Start?.Earlier is { ObjectiveError: not null } earlier
                ? (EstimateOf(earlier), earlier.Evaluations)
                : null,
        };
        _exhausted = plan.Statement?.Known is { Anchor: null };
        _strategy =
            _exhausted || (_space.Dimension == 0 && !settings.Noisy) ? new OnlyPoint()
            : DistinctSearch.IsNeeded(context) ? new DistinctSearch(StartStrategy(context), context)
            : StartStrategy(context);
        _speculative =
            _strategy is BeeCycle { CanSpeculate: true } cycle && settings.OutputDigits is null
                ? new(cycle, _scorer, _informative, _progress)
                : null;
        if (state is not null)
        {
            StateStream.Load(state, Serialize);
        }

        _epochEnd = plan.EndOf(_epoch, number);
    }

    public long Epoch => _epoch;

    public long Evaluations => _progress.Evaluations;

    public Score Best => _progress.BestScore;

    /// <summary>Why this island would end the run, or null. One that has stalled goes on unless all have.</summary>
    public StopReason? Stopped => Ended ?? (PatienceLeft <= 0 && !IsWithinRound ? StopReason.Stalled : null);

    /// <summary>The evaluations that can be made before the epoch or the run may end; 0 once it has.</summary>
    public long Left
    {
        get
        {
            // A lone island meets no others, and so heeds its patience itself.
            long patience = _plan.Islands == 1 ? PatienceLeft : long.MaxValue;
            return _rounds switch
            {
                _ when Ended is not null => 0,
                null => Math.Clamp(patience, 0, _epochEnd - Evaluations),
                _ when IsWithinRound => Math.Min(_batch.Count - _evaluated, _budget - Evaluations),
                _ => patience > 0 && _rounds.Completed < _epochEnd ? 1 : 0,
            };
        }
    }

    // Why it will never evaluate again.
    private StopReason? Ended =>
        _progress.Goal switch
        {
            { } goal when !IsWithinRound || Evaluations == _budget => goal,
            _ when Evaluations == _budget => StopReason.Evaluations,
            _ => _exhausted ? StopReason.Exhausted : null,
        };

    private bool IsWithinRound => _rounds is not null && _evaluated < _batch.Count;

    private long PatienceLeft => _plan.IslandPatience - _progress.SinceGain ?? long.MaxValue;

    /// <summary>Starts the next epoch. The migrants are accepted once the batch in hand is done.</summary>
    public void BeginEpoch(IReadOnlyList<Migrant> migrants)
    {
        if (_plan.MigratesAfter(_epoch++))
        {
            _informative?.Clear();
            _rounds?.BeginEpoch();
            _strategy.Migrated();
        }

        _epochEnd = _plan.EndOf(_epoch, _number);
        if (Ended is null)
        {
            _inbox.Enqueue(migrants);
        }
    }

    /// <summary>
    /// The points that wait for values, as far as the epoch has room. Asking again gives the same ones.
    /// </summary>
    public double[][] Ask() => [.. DueRows().Select(row => _space.Decode(_batch.Point(row)))];

    /// <summary>Takes the outcome of the next point that <see cref="Ask"/> gave.</summary>
    public void Tell(Outcome outcome)
    {
        Span<double> constraints = _batch.Constraints(_evaluated);
        double objective = outcome.CopyTo(constraints);
        if (_progress.Front is { } front)
        {
            Bee bee = BeeOf([.. _batch.Point(_evaluated)], outcome);
            _batch.Objectives(_evaluated) = bee.Objectives;
            front.Add(bee, outcome.Sizes);
            front.NoteCount(Evaluations + 1);
        }

        _progress.NoteOutcome(outcome, _batch.Outputs(_evaluated) = OutputsOf(outcome));
        Record(_batch.Point(_evaluated), objective, constraints, outcome.Sizes);
        if (_findings.Exact is { } exact)
        {
            _progress.Front!.MarkExact(exact);
            _findings.Exact = null;
        }
    }

    /// <summary>What this island offers at the end of the epoch.</summary>
    public Migrant[] Emigrants()
    {
        if (!_plan.MigratesAfter(_epoch) || Best.IsFailed)
        {
            return [];
        }

        List<Migrant> migrants = _plan.Problem.HasFront
            ? [.. _strategy.FrontEmigrants]
            : [new(_number, MigrantKind.Best, _strategy.BestEmigrant ?? _progress.Best())];
        if (_informative?.MostInformative(Best) is { } infeasible)
        {
            migrants.Add(new(_number, MigrantKind.Infeasible, infeasible));
        }

        migrants.AddRange(_rounds?.Evaluated.Select(bee => new Migrant(_number, MigrantKind.Shared, bee)) ?? []);
        if (_plan.Settings.Migrants == Migrants.Best)
        {
            migrants.RemoveAll(migrant => migrant.Kind != MigrantKind.Best && !migrant.Bee.Score.IsFeasible);
        }

        return [.. migrants];
    }

    public IslandResult ToResult() => ResultOf(_progress);

    public byte[] Save() => StateStream.Save(Serialize);

    /// <summary>
    /// Takes from a state of another search what every search's begins with: the count, the best point and the batch
    /// in hand. The island can then give its result, but cannot go on.
    /// </summary>
    /// <returns>The points that were waiting for their outcomes.</returns>
    public double[][] LoadProgress(byte[] state)
    {
        StateStream.Load(state, stream =>
        {
            SerializeProgress(stream);
            stream.SkipRest();
        });
        return _evaluated < _batch.Count ? Ask() : [];
    }

    private IslandResult ResultOf(ProgressTracker progress) =>
        progress.ToResult(_inbox.Tallies()) with
        {
            LocalOptimum = _findings.LocalOptimum,
            Knowledge = _plan.Statement?.Used(_findings.Moved),
        };

    private double[] OutputsOf(Outcome outcome) => _plan.Statement?.Outputs > 0 ? outcome.Outputs : [];

    private Strategy StartStrategy(SearchContext context)
    {
        if (_plan.Start is not { } start)
        {
            return _plan.Algorithm.Start(context);
        }

        Bee[] known = [.. start.Known.Select(point => BeeOf(_space.Encode(point.X), point.Outcome))];

        // All are encoded, so that each decodes exactly if it arrives as a migrant.
        double[][] points =
        [
            .. start.Points.Select(_space.Encode).ToArray().Where((_, i) => i % _plan.Islands == _number),
        ];
        if (Projection.For(context) is { } projection)
        {
            Array.ForEach(points, point => projection.Move(point));
        }

        foreach (double[] position in known.Select(bee => bee.Position).Concat(points))
        {
            _space.GrowToHold(position);
        }

        foreach ((Bee bee, KnownPoint point) in known.Zip(start.Known))
        {
            _progress.Inherit(bee, point.Outcome.Sizes);

            // Outputs that nothing vouches for may teach the models, but are no part of an answer.
            if (_number == 0 && (point.Outcome.Mark is not null || _plan.Problem.Kind != SourceKind.Program))
            {
                _progress.Front?.Add(bee, point.Outcome.Sizes);
            }
        }

        return new WarmStarted(_plan.Algorithm.Start(context), context, known, points);
    }

    private MeanEstimate EstimateOf(RunRecord run) =>
        new(new(_space.Encode(run.X), run.Score, run.Constraints), run.ObjectiveError!.Value, run.Draws);

    private Bee BeeOf(double[] position, Outcome outcome)
    {
        var constraints = new double[_constraintSet.Count];
        return new(position, ScoreOf(position, outcome, constraints), constraints)
        {
            Outputs = OutputsOf(outcome),
            Objectives = _plan.Problem.HasFront ? _scorer.ObjectivesOf(outcome) : [],
        };
    }

    // The rows of the batch that wait, as far as the epoch has room.
    private IEnumerable<int> DueRows() =>
        Left > 0 && HasPoint() ? Enumerable.Range(_evaluated, (int)Math.Min(Left, _batch.Count - _evaluated)) : [];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasPoint()
    {
        if (_evaluated < _batch.Count)
        {
            return true;
        }

        if (_inbox.HasMigrants | _space.CanGrow)
        {
            AcceptMigrants();
        }

        _evaluated = 0;
        _batch.Clear();
        if (_rounds is null)
        {
            _strategy.Propose(_batch);
        }
        else
        {
            _rounds.BeginRound(_strategy, _batch, _budget);
        }

        _exhausted = _batch.Count == 0;
        return !_exhausted;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Record(
        ReadOnlySpan<double> position,
        double objective,
        Span<double> constraints,
        double[]? sizes = null
    )
    {
        Score score = ScoreOf(position, objective, constraints, sizes);
        _judge?.Note(_evaluated, _batch.Count);
        _batch.Score(_evaluated) = score;

        // A colony that has loops of its own would not show the same points in those.
        if (_progress.IsWatching && _strategy is not BeeCycle)
        {
            _progress.Watch(position, constraints);
        }

        bool better = Count(position, score, constraints);
        if (++_evaluated == _batch.Count)
        {
            _strategy.Observe(_batch);
            _rounds?.EndRound(_batch, _plan.Migrates);
            if (_findings.Estimate is { } estimate)
            {
                _progress.Report(estimate, _judge is null ? [] : _judge.Least);
                _findings.Estimate = null;
                return true;
            }
        }

        return better;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Count(ReadOnlySpan<double> position, Score score, ReadOnlySpan<double> constraints)
    {
        bool better = _progress.Count(position, score, constraints);
        _informative?.Offer(position, score, constraints, _progress.BestScore);
        return better;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Score ScoreOf(ReadOnlySpan<double> position, double objective, Span<double> constraints, double[]? sizes) =>
        _judge is null
            ? _scorer.ScoreOf(objective, constraints)
            : _scorer.ScoreOf(objective, constraints, _judge.SizesAt(position, sizes));

    private Score ScoreOf(ReadOnlySpan<double> position, Outcome outcome, Span<double> constraints) =>
        ScoreOf(position, outcome.CopyTo(constraints), constraints, outcome.Sizes);

    // Between two batches: the box grows, and migrants are accepted.
    private void AcceptMigrants()
    {
        if (!Best.IsFailed && _space.GrowAround(_progress.BestPosition))
        {
            _strategy.BoxGrew();
        }

        while (_inbox.TryDequeue(out Migrant? migrant))
        {
            if (_space.GrowToHold(migrant.Bee.Position))
            {
                _strategy.BoxGrew();
            }

            _progress.Adopt(migrant.Bee);
            _inbox.CountArrival(migrant, _strategy.Receive(migrant));
        }
    }

    private void SerializeProgress(StateStream stream)
    {
        stream.HasObjectives = _plan.Problem.HasFront;
        stream.Serialize(ref _epoch);
        stream.Serialize(ref _evaluated);
        stream.Serialize(ref _exhausted);
        _random.Serialize(stream);
        _space.Serialize(stream);
        _batch.Serialize(stream, _evaluated);
        _judge?.Serialize(stream);
        _progress.Serialize(stream);
    }

    private void Serialize(StateStream stream)
    {
        SerializeProgress(stream);
        if (_plan.Statement is { } statement)
        {
            _findings.SerializeMoved(stream);
            stream.HasOutputs = statement.Outputs > 0;
            _batch.SerializeOutputs(stream, _evaluated);
        }

        _informative?.Serialize(stream);
        _inbox.Serialize(stream);
        _rounds?.Serialize(stream);
        _findings.Serialize(stream);
        _strategy.Serialize(stream);
    }
}
