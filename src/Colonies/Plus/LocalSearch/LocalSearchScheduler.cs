namespace IABC.Distributed.Colonies;

/// <summary>
/// Multistart and basin hopping. While its share of the evaluations lasts, it refines one start after another: a bee, a
/// perturbation of the best point, a random point or, with discrete variables, the next assignment of the integer local
/// search. With many continuous coordinates the starts come from a <see cref="PopulationBasinHopping"/>.
/// Where all are discrete there is nothing to refine, and only the integer and plateau searches run. What it
/// finds counts for the answer but stays out of the colony, which so keeps its diversity.
/// </summary>
internal sealed class LocalSearchScheduler
{
    // The fruitless iterations after which its share is a half, and as many again for each discrete coordinate.
    private const double PatientIterations = 120;

    // Of all starts on a grid without constraints. Each constraint makes it less likely that a plateau search gets
    // anywhere.
    private const double PlateauSearchShare = 0.3;

    // Of the rest, where there is an integer search.
    private const double IntegerSearchShare = 0.87;

    // Of the other starts. The rest are bees.
    private const double PerturbationShare = 0.4;
    private const double RandomShare = 0.25;

    // The share of perturbations that are chosen from a batch, and that batch's largest size.
    private const double ScreenShare = 0.7;
    private const int PerturbationsForACoordinate = 8;

    // How often a stalled integer search goes back to the best point, and not on from the next refinement's end.
    private const double ReturnShare = 0.25;

    // The share of refinements whose first step is short, and its length as a share of the ranges.
    private const double ShortShare = 0.25;
    private const double ShortRadius = 0.05;

    // The same for the starts of basin hopping.
    private const double ShortHopShare = 0.9;

    // What an evaluation counts as while all of several optima beat the colony.
    private const double LeadingPrice = 0.125;

    // Sparse refinements take nearly all of a run's own time, so once it has an answer, they are given up sooner,
    // unless they gain this share of it.
    private const double FeasibleUrgency = 3;
    private const double WorthwhileGain = 1e-3;

    // The multiplications that count as one evaluation. A dive replaces many evaluations, and is allowed more.
    private const double RefinerFlops = 3000;
    private const double IntegerSearchFlops = 25_000;

    private readonly SearchContext _context;
    private readonly RandomSource _random;
    private readonly Population _population;
    private readonly EvaluatedPoint _best;
    private readonly VisitedGrid? _grid;
    private readonly FlopCounter _flops = new();
    private readonly Refiner? _refiner;
    private readonly IntegerLocalSearch? _integerSearch;
    private readonly PlateauSearch? _plateauSearch;
    private readonly PopulationBasinHopping? _hopping;
    private readonly StartPoints _starts;
    private readonly EvaluatedPoint _start;
    private readonly bool _worksInBlocks;
    private readonly bool _isSparse;
    private readonly int _mostPerturbations;
    private bool _hasStarted;
    private bool _hasNewOrder;

    /// <summary>It reads the population and the island's best point, and changes neither.</summary>
    public LocalSearchScheduler(SearchContext context, Population population, EvaluatedPoint best, VisitedGrid? grid)
    {
        _context = context;
        _random = context.Random;
        _population = population;
        _best = best;
        _grid = grid;
        int ordered = context.Space.IsOrder.AsSpan().Count(true);
        int discrete = context.Space.IsDiscrete.AsSpan().Count(true) - ordered;
        var subspace = new Subspace(context, withDiscrete: false);
        _refiner = subspace.Count > 0 ? new(context, subspace, _flops) : null;
        _integerSearch =
            discrete > 0 && context.Has(PlusParts.IntegerLocalSearch) ? new(context, grid, discrete, _flops) : null;
        _plateauSearch =
            grid is null || ordered > 0 || !context.Has(PlusParts.PlateauSearch) ? null : new(context, grid);
        _starts = new(context.Space, _random, population);
        _start = new(context);
        _worksInBlocks = subspace.IsPartial;
        _mostPerturbations = context.Has(PlusParts.Perturbation)
            ? Math.Min(PerturbationsForACoordinate * context.Space.Dimension, Subspace.PointsThatFit(context))
            : 0;
        bool hops =
            discrete + ordered == 0 && subspace.Count >= PopulationBasinHopping.FewestCoordinates && !_worksInBlocks;
        _hopping =
            hops && context.Has(PlusParts.BasinHopping) ? new(context, best, Math.Max(1, _mostPerturbations)) : null;
        _isSparse = subspace.IsSparse || _integerSearch is { IsSparse: true };
        int stencil = 1 + (subspace.Count > 0 ? subspace.Count : Math.Min(discrete, Subspace.MostCoordinates));
        double patience = Math.Min(context.Budget / 4.0, PatientIterations * stencil * (1 + discrete));
        Share = new(stencil, patience, IsSparseAndContinuous ? WorthwhileGain : 0);
    }

    public EvaluationShare Share { get; }

    public bool IsRefining => _refiner?.IsBusy ?? false;

    /// <summary>Whether derivatives seem to mislead, or there are none.</summary>
    public bool SeemsRough => _refiner?.SeemsRough ?? true;

    private bool IsSparseAndContinuous => _isSparse && _integerSearch is null;

    private PopulationBasinHopping? Hopping => _hopping is { IsReady: true } ? _hopping : null;

    /// <summary>Offers another island's point that is most likely the end of a refinement.</summary>
    /// <returns>Whether it is taken for one.</returns>
    public bool Receive(Bee bee)
    {
        bool isTaken = Hopping is not null && bee.Score.IsFeasible && bee.Score.Beats(_population.BestScore);
        if (isTaken && Hopping!.Offer(bee.Position, bee.Score, bee.Constraints))
        {
            Share.Renew();
        }

        return isTaken;
    }

    /// <summary>The search of orders has had a turn. A best point that it has found is refined next.</summary>
    public void NoteNewOrder(Score before)
    {
        _hasNewOrder |= _best.Score.Beats(before);
        Share.Reward(before, _best.Score);
    }

    /// <returns>Whether it has the turn and has proposed something.</returns>
    public bool Propose(Batch batch)
    {
        if (!Share.HasCredit || _best.Score.IsFailed || _population.Size == 0)
        {
            return false;
        }

        if (_integerSearch is { IsMeasuring: true })
        {
            _integerSearch.Propose(batch);
        }
        else if (!IsRefining && !TryPlateauSearch(batch) && !TryIntegerSearch(batch))
        {
            ChooseStart(batch);
        }

        if (IsRefining)
        {
            _refiner!.Propose(batch);
        }

        return batch.Count > 0;
    }

    /// <summary>Takes in its batch, given the best score before it.</summary>
    public void Observe(Batch batch, Score incumbent)
    {
        bool wasRefining = IsRefining;
        if (wasRefining)
        {
            _refiner!.Observe(batch);
        }
        else if (_plateauSearch is { IsBusy: true })
        {
            _plateauSearch.Observe(batch);
        }
        else if (_integerSearch is { IsMeasuring: true })
        {
            _integerSearch.ObserveStencil(batch);
        }
        else if (_starts.Screen(batch) is var chosen and >= 0)
        {
            _start.Set(batch, chosen);
            Begin(incumbent);
        }

        // The colony's own work for each point grows with the problem's size, and so may the refiner's.
        double flopsOfAPoint = RefinerFlops + 30 * (_best.Position.Length + _best.Constraints.Length);
        double price = Hopping?.Outclasses(_population.BestScore) == true ? LeadingPrice : 1;
        Share.Charge(price * batch.Count + TakeAlgebra(flopsOfAPoint));
        Share.Reward(incumbent, _best.Score);
        if (wasRefining && !IsRefining)
        {
            Conclude(_refiner!.Current);
        }
    }

    public void Serialize(StateStream stream)
    {
        _refiner?.Serialize(stream);
        _integerSearch?.Serialize(stream);
        _plateauSearch?.Serialize(stream);
        _hopping?.Serialize(stream);
        _starts.Basins.Serialize(stream);
        Share.Serialize(stream);
        stream.Serialize(ref _hasStarted);
        if (_context.Space.Permutations.Count > 0)
        {
            stream.Serialize(ref _hasNewOrder);
        }
    }

    // The algebra since the last call, in evaluations. Where there are few coordinates it is too little to matter.
    private double TakeAlgebra(double flopsOfAPoint)
    {
        double algebra = _flops.Take() / flopsOfAPoint;
        double urgency = IsSparseAndContinuous && _best.Score.IsFeasible ? FeasibleUrgency : 1;
        return _isSparse || _hopping is not null ? Share.Discount(algebra, urgency) : algebra;
    }

    private void Conclude(EvaluatedPoint end)
    {
        Share.NoteEnd(
            _best.Score.IsFeasible && _integerSearch is null && _starts.Basins.AreNear(end.Position, _best.Position)
        );
        _starts.Basins.Add(end.Position);
        _integerSearch?.Offer(end);
        if (_hopping?.Offer(end.Position, end.Score, end.Constraints) == true && end.Score.Beats(_population.BestScore))
        {
            Share.Renew();
        }
    }

    private bool TryPlateauSearch(Batch batch)
    {
        if (
            _plateauSearch is { IsBusy: false }
            && _best.Score.IsFeasible
            && _random.NextDouble() < PlateauSearchShare / (1 + _context.ConstraintSet.Count)
        )
        {
            _plateauSearch.Begin(_population.Position(_population.Ranked(_random.Next(_population.Size))));
        }

        if (_plateauSearch is { IsBusy: true })
        {
            _plateauSearch.Propose(batch);
        }

        return batch.Count > 0;
    }

    private bool TryIntegerSearch(Batch batch)
    {
        if (_integerSearch is { IsStalled: true } && _hasStarted && _random.NextDouble() < ReturnShare)
        {
            _integerSearch.Offer(_best);
        }

        if (_integerSearch is not { IsStalled: false } || _random.NextDouble() >= IntegerSearchShare)
        {
            return false;
        }

        _integerSearch.Propose(batch);
        Share.Charge(TakeAlgebra(IntegerSearchFlops));
        return true;
    }

    // Either begins at a point whose values are known, or proposes one to begin at.
    private void ChooseStart(Batch batch)
    {
        bool fromUser = !_hasStarted && Sampling.BeginsWithStart(_context) && !_population.ScoreOf(0).IsFailed;
        double draw = _hasStarted ? _random.NextDouble() : 1;
        if (_hasNewOrder || (_worksInBlocks && !fromUser))
        {
            _hasNewOrder = false;
            _start.Set(_best);
            Begin(_best.Score);
        }
        else if (Hopping?.IsPolishDue() == true)
        {
            _refiner!.Begin(_best, Score.Failed, Score.Failed, ShortRadius);
        }
        else if (Hopping is not null)
        {
            Hopping.Propose(batch);
        }
        else if (
            draw >= PerturbationShare + RandomShare
            && (fromUser ? 0 : _starts.BestUnvisitedBee()) is var bee and >= 0
        )
        {
            _start.Set(_population.Position(bee), _population.ScoreOf(bee), _population.Constraints(bee));
            Begin(_best.Score);
        }
        else
        {
            ProposeCandidates(batch, perturbs: draw < PerturbationShare && _mostPerturbations > 0);
        }
    }

    // A few stencils' worth of perturbations costs little beside the refinement of the best of them.
    private void ProposeCandidates(Batch batch, bool perturbs)
    {
        int count = perturbs && _random.NextDouble() < ScreenShare ? 1 + _random.Next(_mostPerturbations) : 1;
        for (; count > 0; count--)
        {
            Span<double> point = batch.Add();
            if (perturbs)
            {
                Sampling.Perturb(_context.Space, _random, _best.Position, point);
            }
            else
            {
                Sampling.InOrBeyondBox(_context.Space, _random, point);
            }

            if (_grid?.ClaimNear(point) == false)
            {
                batch.RemoveLast();
            }
        }
    }

    private void Begin(Score incumbent)
    {
        // A bold first step finds vertices quickly; a short one stays in the start's own basin.
        bool isShort = _hasStarted
            ? !_worksInBlocks && _random.NextDouble() < (Hopping is null ? ShortShare : ShortHopShare)
            : Sampling.BeginsWithStart(_context);
        double radius = isShort ? ShortRadius : 1;
        _hasStarted = true;
        _starts.Basins.Add(_start.Position);
        Score cutoff = _integerSearch switch
        {
            null => incumbent,
            { IsStalled: true } => Score.Failed,
            _ => _integerSearch.Current.Score,
        };

        // Basin hopping beats its best point too often to polish each, unless the stencils are short.
        Score toPolish = Hopping is null || _isSparse ? incumbent : new(double.MinValue, 0);
        _refiner?.Begin(_start, cutoff, toPolish, radius, needsEnd: Hopping is not null);
        if (!IsRefining)
        {
            _integerSearch?.Offer(_start);
        }
    }
}
