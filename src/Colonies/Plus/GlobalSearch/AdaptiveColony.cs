namespace IABC.Distributed.Colonies;

/// <summary>
/// The global search: a bee colony with the moves and the adaptation of L-SHADE (Tanabe and Fukunaga 2014). In a
/// generation every bee makes one move, as one batch. Onlookers then repair the infeasible candidates for a few rounds,
/// a batch each. When the population has converged, or its span of evaluations is spent, the colony restarts.
/// </summary>
internal sealed class AdaptiveColony
{
    /// <summary>The model's work for each point grows with variables times constraints.</summary>
    public const int LargestModel = 20_000;

    // Its work for each batch grows with variables times the square of the equalities. Beyond this, the refiner meets
    // them for far less.
    private const int LargestProjection = 100_000;

    // The model is trusted once it has seen this many moves for each bee.
    private const double WarmUpMoves = 1.5;
    private const double ProjectedShare = 0.85;
    private const int OnlookerRounds = 6;

    // Exploring islands must stay apart to be of use, so they admit a migrant only after so many generations.
    private const int ExploringQuarantine = 20;

    // Two objectives within this share of each other are taken for the same local optimum.
    private const double StaleNearness = 0.01;

    private readonly SearchContext _context;
    private readonly SearchSpace _space;
    private readonly RandomSource _random;
    private readonly VisitedGrid? _grid;
    private readonly RestartSchedule _restarts;
    private readonly Mutations _mutations;
    private readonly SuccessHistory _history = new();
    private readonly BroydenModel? _model;
    private readonly ConstraintProjection? _projection;
    private readonly InfeasibleCandidates _candidates;
    private readonly List<Mutation> _pending = [];
    private Score _lastRestartBest = Score.Failed;
    private long _admittedAt;
    private bool _isRestarting = true;

    // 0 for the bees' own moves, then the onlookers' rounds.
    private int _round;

    public AdaptiveColony(SearchContext context, VisitedGrid? grid)
    {
        _context = context;
        _space = context.Space;
        _random = context.Random;
        _grid = grid;
        Population = new(_space, context.ConstraintSet);
        _restarts = new(context);
        _mutations = new(_space, Population, _random);
        _candidates = new(_space, context.ConstraintSet.Count);
        long equalities = Enumerable.Range(0, context.ConstraintSet.Count).Count(context.ConstraintSet.IsEquality);
        bool isLeftToRefiner =
            context.Refine
            && _space.Dimension > Subspace.MostDense
            && equalities * equalities * _space.Dimension > LargestProjection;
        if (
            context.Has(PlusParts.BroydenModel)
            && context.ConstraintSet.Count * _space.Dimension is > 0 and <= LargestModel
            && !isLeftToRefiner
        )
        {
            _model = new(_space, context.ConstraintSet.Count);
            _projection = new(_space, context.ConstraintSet, _model);
        }
    }

    public Population Population { get; }

    private bool HasModel => _model is not null && !_restarts.IsExploring;

    private bool TrustsModel => HasModel && _restarts.Spent >= WarmUpMoves * _restarts.Bees;

    public void Propose(Batch batch)
    {
        _pending.Clear();
        if (_round > 0)
        {
            SendOnlookers(batch);
            if (batch.Count > 0)
            {
                return;
            }

            EndGeneration();
        }

        if (!_isRestarting)
        {
            SendBees(batch);
        }

        _isRestarting = batch.Count == 0;
        if (_isRestarting)
        {
            SampleBees(batch);
        }
    }

    public void Observe(Batch batch)
    {
        _restarts.Spend(batch.Count);
        if (_isRestarting)
        {
            Population.Reset(batch);
            _history.Reset(_restarts.IsExploring);
            _model?.Reset();
            _isRestarting = Population.Size < Mutations.FewestBees;
            return;
        }

        if (HasModel)
        {
            Learn(batch, _model!);
        }

        _candidates.Clear();
        for (int i = 0; i < batch.Count; i++)
        {
            Select(_pending[i], batch.Point(i), batch.Score(i), batch.Constraints(i));
        }

        _round++;
        if (_candidates.Count == 0)
        {
            EndGeneration();
        }
    }

    /// <summary>Lets another island's best take the place of the worst bee, if it is better and not yet here.</summary>
    public bool AcceptBest(Bee bee)
    {
        if (
            _isRestarting
            || (
                _restarts.IsExploring
                    ? _restarts.Spent < _admittedAt + ExploringQuarantine * Population.Size
                    : IsStale(bee.Score)
            )
        )
        {
            return false;
        }

        Score weighted = Population.Comparison.Weigh(bee.Score, bee.Constraints);
        if (
            !Population.Comparison.Prefers(weighted, Population.WeightedScoreOf(Population.Worst))
            || Population.Contains(bee.Position)
        )
        {
            return false;
        }

        LearnFrom(bee);
        Population.Archive(Population.Worst, _random);
        Population.Put(Population.Worst, bee.Position, bee.Score, weighted, bee.Constraints);
        Population.Rank();
        _admittedAt = _restarts.Spent;
        return true;
    }

    /// <summary>
    /// Takes another island's infeasible bee as a candidate for the worst bee, if its objective beats the best's.
    /// </summary>
    public bool AcceptInfeasible(Bee bee)
    {
        Score best = Population.BestScore;
        if (
            _isRestarting
            || !TrustsModel
            || IsStale(bee.Score)
            || !_space.Holds(bee.Position)
            || (best.IsFeasible && bee.Score.Objective >= best.Objective)
        )
        {
            return false;
        }

        LearnFrom(bee);
        _candidates.Add(new(Population.Worst, MutationKind.Classic, 0, 0), bee.Position, bee.Constraints);
        _round = Math.Max(_round, 1);
        return true;
    }

    public void Serialize(StateStream stream)
    {
        Population.Serialize(stream);
        _restarts.Serialize(stream);
        _history.Serialize(stream);
        _model?.Serialize(stream);
        _candidates.Serialize(stream);
        stream.SerializeList(_pending);
        stream.Serialize(ref _lastRestartBest);
        stream.Serialize(ref _admittedAt);
        stream.Serialize(ref _isRestarting);
        stream.Serialize(ref _round);
    }

    // A migrant whose objective is about where the last restart ended, while this colony is elsewhere, would only lead
    // back there.
    private bool IsStale(Score migrant)
    {
        double last = _lastRestartBest.Objective;
        double near = StaleNearness * Math.Abs(last);
        return _lastRestartBest.IsFeasible
            && Math.Abs(migrant.Objective - last) <= near
            && Math.Abs(Population.BestScore.Objective - last) > 2 * near;
    }

    private void LearnFrom(Bee migrant)
    {
        if (HasModel && !Population.BestScore.IsFailed)
        {
            _model!.Update(
                Population.Position(Population.Best),
                Population.Constraints(Population.Best),
                migrant.Position,
                migrant.Constraints
            );
        }
    }

    private void SampleBees(Batch batch)
    {
        _lastRestartBest = Population.BestScore;
        _admittedAt = 0;
        _restarts.BeginNext(mustExploit: false);
        for (int bee = 0; bee < _restarts.Bees; bee++)
        {
            Span<double> point = batch.Add();
            Sampling.InBox(_space, _random, point);
            if (bee == 0 && _restarts.IsFirst && Sampling.BeginsWithStart(_context))
            {
                for (int j = 0; j < point.Length; j++)
                {
                    point[j] = Sampling.StartOf(_space, j);
                }
            }

            if (_grid is not null && !_grid.ClaimNear(point) && !_grid.ClaimAny(point))
            {
                batch.RemoveLast();
                return;
            }
        }
    }

    private void SendBees(Batch batch)
    {
        if (HasModel)
        {
            _model!.Rescale(Population);
            _projection!.Prepare();
        }

        for (int rank = 0; rank < Population.Size; rank++)
        {
            int bee = Population.Ranked(rank);
            Mutation mutation = _history.Choose(bee, _random);
            Span<double> point = batch.Add();
            _mutations.Mutate(rank, mutation, point);
            if (TrustsModel && _random.NextDouble() < ProjectedShare && !Population.ScoreOf(bee).IsFailed)
            {
                _projection!.Project(
                    point,
                    Population.Position(bee),
                    Population.Constraints(bee),
                    Population.Constraints(bee),
                    _random.NextDouble()
                );
            }

            TryAdd(mutation, batch, Population.Position(bee));
        }
    }

    private void SendOnlookers(Batch batch)
    {
        _projection!.Prepare();
        while (batch.Count < _candidates.Count)
        {
            int candidate = batch.Count;
            Mutation mutation = _candidates.MutationOf(candidate);
            Span<double> point = batch.Add();
            Span<double> origin = _candidates.Position(candidate);
            origin.CopyTo(point);
            _projection.Project(
                point,
                origin,
                _candidates.Constraints(candidate),
                Population.Constraints(mutation.Bee),
                _random.NextDouble()
            );
            if (!TryAdd(mutation, batch, origin))
            {
                _candidates.Remove(candidate);
            }
        }
    }

    // Keeps the batch's last point unless it is known already.
    private bool TryAdd(Mutation mutation, Batch batch, ReadOnlySpan<double> origin)
    {
        Span<double> point = batch.Point(batch.Count - 1);
        _mutations.RoundDiscrete(point, origin);
        bool isNew = _grid?.ClaimNear(point) ?? !point.SequenceEqual(origin);
        if (isNew)
        {
            _pending.Add(mutation);
        }
        else
        {
            batch.RemoveLast();
        }

        return isNew;
    }

    private void Learn(Batch batch, BroydenModel model)
    {
        for (int i = 0; i < batch.Count; i++)
        {
            int bee = _pending[i].Bee;
            if (batch.Score(i).IsFailed)
            {
                continue;
            }

            if (_round > 0)
            {
                model.Update(_candidates.Position(i), _candidates.Constraints(i), batch.Point(i), batch.Constraints(i));
            }
            else if (!Population.ScoreOf(bee).IsFailed)
            {
                model.Update(
                    Population.Position(bee),
                    Population.Constraints(bee),
                    batch.Point(i),
                    batch.Constraints(i)
                );
            }
        }
    }

    private void Select(Mutation mutation, ReadOnlySpan<double> position, Score score, ReadOnlySpan<double> constraints)
    {
        EpsilonComparison comparison = Population.Comparison;
        Score weighted = comparison.Weigh(score, constraints);
        Score held = Population.WeightedScoreOf(mutation.Bee);
        bool won = comparison.Prefers(weighted, held);
        if (_round == 0 || won)
        {
            _history.Record(mutation, won);
        }

        if (won)
        {
            Population.Archive(mutation.Bee, _random);
        }

        // A tie moves the bee too, so that it can cross a plateau.
        if (won || !comparison.Prefers(held, weighted))
        {
            Population.Put(mutation.Bee, position, score, weighted, constraints);
        }
        else if (weighted.Objective < held.Objective && _round < OnlookerRounds && TrustsModel)
        {
            _candidates.Add(mutation, position, constraints);
        }
    }

    private void EndGeneration()
    {
        _round = 0;
        _history.EndGeneration();
        Population.Comparison.Tighten(_restarts.Progress);
        Population.Rank();
        Population.ShrinkTo(_restarts.BeesNow);
        if (_restarts.IsExploring && _restarts.Progress >= 1)
        {
            BeginExploiting();
        }
        else
        {
            _isRestarting = _restarts.Progress >= 1 || Population.HasConverged();
        }
    }

    // Exploring finds a basin but is slow to reach its minimum, so its best bees stay on for a restart that exploits.
    private void BeginExploiting()
    {
        _restarts.BeginNext(mustExploit: true);
        Population.ShrinkTo(_restarts.Bees);
        Population.Comparison.Disable();
        _history.Reset(isExploring: false);
        _model?.Reset();
        _lastRestartBest = Score.Failed;
    }
}
