namespace IABC.Distributed.Colonies;

/// <summary>
/// One island of iabc-plus with several objectives and cheap evaluations. Its colony and its refiner take turns.
/// </summary>
internal sealed class FrontSearch : Strategy
{
    // The refiner's evaluations for each of the colony's, at the start of the first sweep and from its end.
    private const double FirstRefining = 0.1;
    private const double LastRefining = 0.8;

    private readonly SearchContext _context;
    private readonly NewPoints _points;
    private readonly FrontRefiner? _refiner;
    private double _credit;
    private bool _hasBegun;

    public FrontSearch(SearchContext context)
    {
        _context = context;
        _points = new(context);
        Colony = new(context);

        // Differences would break the known constraints.
        bool refines = context.Refine && context.Space.IsDiscrete.Contains(false) && context.Statement?.Known is null;
        _refiner = refines ? new(context, Colony) : null;
    }

    public FrontColony Colony { get; }

    public override IEnumerable<Migrant> FrontEmigrants => Colony.Emigrants;

    public override void Propose(Batch batch)
    {
        // Later migrants wait for the next generation.
        if (Colony.Bees.Members.Count < 2)
        {
            Colony.Select();
        }

        if (_refiner is { IsBusy: false } && _credit > 0 && Colony.Bees.Members.Count > 0)
        {
            _refiner.Begin();
        }

        if (_refiner is { IsBusy: true })
        {
            _refiner.Propose(batch);
            for (int i = 0; i < batch.Count; i++)
            {
                _context.Space.GrowToHold(batch.Point(i));
                _context.Space.Normalize(batch.Point(i));
            }

            return;
        }

        int count = Colony.Generation;
        Action<Span<double>> source = Colony.Breed;
        if (!_hasBegun)
        {
            _hasBegun = true;
            source = point => Sampling.InBox(_context.Space, _context.Random, point);
            count = Math.Max(count, Colony.Size - Colony.Bees.Members.Count);
            _ = Sampling.BeginsWithStart(_context)
                && _points.TryAdd(batch, point => Sampling.Start(_context.Space).CopyTo(point));
        }

        while (batch.Count < count && _points.Add(batch, source)) { }
    }

    public override void Observe(Batch batch)
    {
        Colony.Count(batch.Count);
        if (_refiner is { IsBusy: true })
        {
            _credit -= batch.Count;
            Colony.Add(_refiner.Observe(batch) is { } end ? [end] : []);
        }
        else
        {
            _credit +=
                batch.Count * (FirstRefining + (LastRefining - FirstRefining) * Colony.Progress * Colony.Progress);
            Colony.Add([.. batch.Bees()]);
            Colony.Select();
        }
    }

    public override bool Receive(Migrant migrant)
    {
        _points.Claim(migrant.Bee.Position);
        return Colony.Receive(migrant.Bee);
    }

    public override void Migrated() => Colony.Migrated();

    public override void Serialize(StateStream stream)
    {
        _points.Serialize(stream);
        Colony.Serialize(stream);
        _refiner?.Serialize(stream);
        stream.Serialize(ref _credit);
        stream.Serialize(ref _hasBegun);
    }
}
