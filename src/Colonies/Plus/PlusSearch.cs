namespace IABC.Distributed.Colonies;

/// <summary>
/// One island of iabc-plus. Each batch comes from the local search, an annealing or the colony, whichever has the
/// turn.
/// </summary>
internal sealed class PlusSearch : Strategy
{
    private readonly SearchSpace _box;

    // Where bees are sampled. It grows only around the best point, so a refinement that strays far past an open side
    // does not thin the colony out.
    private readonly SearchSpace _samplingBox;
    private readonly EvaluatedPoint _best;
    private readonly VisitedGrid? _grid;
    private readonly AdaptiveColony _colony;
    private readonly LocalSearchScheduler? _localSearch;
    private readonly Annealing? _annealing;
    private readonly OrderAnnealing? _orders;
    private readonly int _island;
    private readonly bool _keepsApart;
    private Turn _turn;

    // The best point came from a local search, and has not yet been offered to the other islands.
    private bool _hasUnsentBest;

    public PlusSearch(SearchContext context)
    {
        _box = context.Space;
        _samplingBox = context.Space.WithInitialBox();
        _best = new(context);
        context = context with { Space = _samplingBox };
        _grid = Array.IndexOf(_samplingBox.IsDiscrete, false) < 0 ? new(context) : null;
        _island = context.Island;
        _keepsApart =
            _grid is not null
            && context is { Refine: true, ConstraintSet.Count: > 0 }
            && _box.Dimension <= Subspace.MostDense;
        _colony = new(context, _grid);
        _localSearch = context.Refine ? new(context, _colony.Population, _best, _grid) : null;
        _orders = _box.Permutations.Count > 0 ? new(context, _best, _grid) : null;
        _annealing =
            context.Refine && context.Has(PlusParts.Annealing) && _orders is null ? new(context, _best, _grid) : null;
    }

    // Who has proposed the batch in hand.
    private enum Turn
    {
        Colony,
        LocalSearch,
        Annealing,
        Orders,
    }

    public override Bee? BestEmigrant =>
        _hasUnsentBest ? new([.. _best.Position], _best.Score, [.. _best.Constraints]) : _colony.Population.BestBee();

    public override void Propose(Batch batch)
    {
        if (!_best.Score.IsFailed)
        {
            _samplingBox.GrowAround(_best.Position);
        }

        _turn =
            _orders?.Propose(batch) == true ? Turn.Orders
            : _annealing?.Propose(batch, _localSearch!.SeemsRough) == true ? Turn.Annealing
            : _localSearch?.Propose(batch) == true ? Turn.LocalSearch
            : Turn.Colony;
        if (_turn == Turn.Colony)
        {
            _colony.Propose(batch);
        }

        for (int i = 0; _box.CanGrow && i < batch.Count; i++)
        {
            _box.GrowToHold(batch.Point(i));
        }
    }

    public override void Observe(Batch batch)
    {
        Score before = _best.Score;
        for (int i = 0; i < batch.Count; i++)
        {
            if (batch.Score(i).Beats(_best.Score))
            {
                _best.Set(batch, i);
                _hasUnsentBest = _turn != Turn.Colony;
            }
        }

        if (_turn == Turn.Annealing)
        {
            _annealing!.Observe(batch);
            return;
        }

        if (_turn == Turn.Orders)
        {
            _orders!.Observe(batch);
            _localSearch?.NoteNewOrder(before);
            return;
        }

        _annealing?.Wait(batch.Count);
        _orders?.Wait(batch.Count);
        if (_turn == Turn.LocalSearch)
        {
            _localSearch!.Observe(batch, before);
        }
        else
        {
            _colony.Observe(batch);
            _localSearch?.Share.Grant(batch.Count);
        }
    }

    public override bool Receive(Migrant migrant)
    {
        Bee bee = migrant.Bee;
        _grid?.Claim(bee.Position);
        if (migrant.Kind == MigrantKind.Infeasible)
        {
            return _colony.AcceptInfeasible(bee);
        }

        // The islands do not share their lists of tried points, so where constraints hem in one point of a small grid,
        // they would repeat each other. Earlier work arrives under the island's own number.
        if (_keepsApart && _best.Score.IsFeasible && migrant.From != _island)
        {
            return false;
        }

        _hasUnsentBest = false;
        _samplingBox.GrowToHold(bee.Position);
        bool improves = bee.Score.Beats(_best.Score);
        bool localSearchLeads =
            _localSearch is not null && _colony.Population.Size > 0 && _best.Score.Beats(_colony.Population.BestScore);
        if (improves && localSearchLeads)
        {
            _localSearch!.Share.Reward(_best.Score, bee.Score);
        }

        if (improves)
        {
            _best.Set(bee.Position, bee.Score, bee.Constraints);
            _hasUnsentBest = localSearchLeads;
        }

        if (localSearchLeads && _localSearch!.Receive(bee))
        {
            return true;
        }

        // While refinements are ahead of the colony, a new best point is most likely one of theirs, and stays out of
        // the colony like our own.
        return localSearchLeads && !_best.Score.Beats(bee.Score) ? improves : _colony.AcceptBest(bee) || improves;
    }

    public override void Serialize(StateStream stream)
    {
        stream.Serialize(ref _turn);
        stream.Serialize(ref _hasUnsentBest);
        _samplingBox.Serialize(stream);
        _best.Serialize(stream);
        _grid?.Serialize(stream);
        _colony.Serialize(stream);
        _localSearch?.Serialize(stream);
        _annealing?.Serialize(stream);
        _orders?.Serialize(stream);
    }
}
