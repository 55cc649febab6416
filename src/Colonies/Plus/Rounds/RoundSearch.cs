namespace IABC.Distributed.Colonies;

/// <summary>
/// One island of iabc-plus where evaluations are costly. It fills its slots round after round from several tracks:
/// the searches on models of its <see cref="RoundPlan"/>, and bee colonies. All learn from one archive of every
/// island's points.
/// </summary>
/// <remarks>
/// In the opening each round waits for the last, and the first search is served first, so that a good answer comes
/// soon. After it, rounds are proposed one ahead and two sets of tracks take turns, so that no slot waits for a slow
/// evaluation. An island does not know the points that the others have under way, so two may ask for the same.
/// </remarks>
internal sealed class RoundSearch : Strategy
{
    // The first radius around the best of a random sample.
    private const double SampleRadius = 0.3;

    // The opening ends with the first search, or once it has had both so many rounds and so many evaluations for each
    // coordinate.
    private const int OpeningRounds = 16;
    private const int OpeningEvaluations = 30;

    // Islands wait for the slowest evaluation of any of them, so after the opening a round has a spare point for so
    // many slots. A lone island's has none: its caller may evaluate each batch in one go.
    private const int SlotsForASpare = 5;

    // A track gets slots for a linear model and so many steps; one that leads, twice that.
    private const int StepsOfATrack = 3;

    // The colonies' share of the slots after the opening. It grows from the first to the second over so many
    // evaluations for each coordinate without a gain.
    private const double LeastColonyShare = 0.15;
    private const double MostColonyShare = 0.98;
    private const double ColonyPatience = 300;

    // About so many points of a colony's batch can be evaluated at once.
    private const int SlotsOfAColony = 4;
    private const int MostColonies = 16;

    // The share of the slots for steps on the grid, beside a search that moves the other variables.
    private const double GridShare = 0.3;

    // The first sample takes no more than this share of the budget for variables that are all discrete.
    private const double SampleShare = 0.1;

    private readonly SearchContext _context;
    private readonly SearchSpace _box;
    private readonly Archive _archive;
    private readonly Projection? _projection;
    private readonly RandomPoints _random;
    private readonly Surrogate? _surrogate;
    private readonly Restoration? _restoration;
    private readonly SeparableTrack? _separable;
    private readonly GridSearch? _grid;
    private readonly Cells _cells;
    private readonly StallCounter _stall = new();
    private readonly List<TrustRegionTrack> _tracks = [];
    private readonly ColonyTrack[] _colonies;
    private readonly int _d;
    private readonly bool _hasContinuous;
    private readonly bool _hasUnordered;
    private long _round;
    private long _proposed;
    private long _observed;
    private double _colonyCredit;
    private double _gridCredit;
    private bool _hasBegun;
    private bool _hasOpened;

    public RoundSearch(SearchContext context)
    {
        // The island's box grows to hold every point. The tracks measure their steps by the first one.
        _box = context.Space;
        _context = context with { Space = _box.WithInitialBox() };
        _d = _box.Dimension;
        _hasContinuous = _box.IsDiscrete.Contains(false);
        _hasUnordered = !Enumerable.Range(0, _d).All(_box.IsOrdered);
        _archive = new(_context);
        _cells = new(_context, _archive);
        _projection = Projection.For(_context);
        var plan = RoundPlan.For(_box, context.ConstraintSet.Count, context.Outputs, context.Slots);
        _surrogate = plan.HasQuadratic ? new(_context, _archive, _projection) : null;
        _restoration =
            _surrogate is not null && context.Has(PlusParts.Restoration) ? new(_context, _archive, _surrogate) : null;
        Successor next =
            plan.HasQuadratic ? Successor.TrustRegion
            : !_hasUnordered && new Subspace(context, withDiscrete: true).IsSparse ? Successor.SparseRefiner
            : Successor.None;
        bool hasStencils = plan.HasSeparable && context.Has(PlusParts.Stencils);
        _separable = hasStencils ? new(_context, _archive, _projection, next) : null;
        _grid = plan.HasGrid && context.Has(PlusParts.GridSearch) ? new(_context, _archive, _projection) : null;
        _random = new(_context, _archive, _projection);

        // One colony of the run counts as the first island, and so refines a start point in small steps: the first
        // search's wide ones may have passed over a narrow basin there.
        int colonies = Math.Clamp(2 * context.Slots / SlotsOfAColony, 1, MostColonies);
        SearchContext OfColony(int i) =>
            context with
            {
                Island = _random.HasStart && context.Island + i == 0 ? 0 : 1,
                Islands = colonies,
                Slots = 0,
            };
        _colonies =
        [
            .. Enumerable.Range(0, colonies).Select(i => new ColonyTrack(OfColony(i), _archive, _projection)),
        ];
    }

    // Whether one search keeps the budget for itself, even if that leaves slots idle.
    private bool IsLed => _separable is { IsSearching: true } or { HasFoundSparsity: true };

    public override void Propose(Batch batch)
    {
        _round++;
        if (!_hasBegun && !TryBegin())
        {
            Sample(batch);
        }
        else if (batch.Count == 0)
        {
            Fill(batch, readyAt: _round + 1);
        }
    }

    public override void ProposeAhead(Batch lookahead)
    {
        _hasOpened |= _hasBegun && HasFirstSearchEnded();
        if (_hasOpened && _context.Slots > 1)
        {
            Fill(lookahead, readyAt: _round + 2);
        }
    }

    public override void Observe(Batch batch)
    {
        _archive.Add(batch);
        Array.ForEach(_colonies, colony => colony.Observe(batch, _observed));
        _observed += batch.Count;
        _stall.Note(_archive.Best.Score, _archive.End);
    }

    public override bool Receive(Migrant migrant) => _archive.Receive(migrant.Bee);

    public override void Serialize(StateStream stream)
    {
        _archive.Serialize(stream);
        _stall.Serialize(stream);
        for (int i = 0, count = stream.SerializeCount(_tracks.Count); i < count; i++)
        {
            (i < _tracks.Count ? _tracks[i] : AddTrack()).Serialize(stream);
        }

        _separable?.Serialize(stream);
        _grid?.Serialize(stream);
        _cells.Serialize(stream);
        _random.Serialize(stream);
        Array.ForEach(_colonies, colony => colony.Serialize(stream));
        stream.Serialize(ref _round);
        stream.Serialize(ref _proposed);
        stream.Serialize(ref _observed);
        stream.Serialize(ref _colonyCredit);
        stream.Serialize(ref _gridCredit);
        stream.Serialize(ref _hasBegun);
        stream.Serialize(ref _hasOpened);
    }

    private bool HasFirstSearchEnded() =>
        !IsLed
        && (
            _surrogate is null
                ? _separable is not null || _archive.End - _stall.GainAt >= OpeningEvaluations * _d
                : _tracks is [{ IsSearching: false }, ..]
                    || (_round >= OpeningRounds && _archive.End >= OpeningEvaluations * _d)
        );

    // A stencil needs only the first point.
    private void Sample(Batch batch)
    {
        int slots = _separable is not null && _proposed == 0 ? 1 : _context.Slots;
        for (; batch.Count < slots && _random.TrySample(batch, _proposed); _proposed++)
        {
            _box.GrowToHold(batch.Point(batch.Count - 1));
        }
    }

    // Islands that have seen the same points start from different ones: the first from the best, and so on. Every
    // other one then follows the best point of all, and the rest keep to their own basins.
    private bool TryBegin()
    {
        List<long> starts = [.. _archive.Allowed()];
        double sample =
            _random.HasStart || _separable is not null ? 1
            : _surrogate is null ? Math.Min(_d + 1, SampleShare * _context.Budget)
            : _d + 1;
        if (starts.Count == 0 || _archive.End < sample)
        {
            return false;
        }

        int rank = _archive.End > _observed ? _context.Island % starts.Count : 0;
        _separable?.Begin(starts[rank]);
        if (_separable is null && _surrogate is not null)
        {
            double radius = _random.HasStart ? RandomPoints.StartRadius : SampleRadius;
            AddTrack().Begin(starts[rank], radius, followsAll: rank % 2 == 0);
        }

        return _hasBegun = true;
    }

    private TrustRegionTrack AddTrack()
    {
        _tracks.Add(new(_context, _archive, _surrogate!, _projection, _cells));
        return _tracks[^1];
    }

    private void Fill(Batch batch, long readyAt)
    {
        long left = _context.Left() - (readyAt - _round - 1) * _context.Slots;
        int size = _context.Slots + (_hasOpened && _context.Islands > 1 ? _context.Slots / SlotsForASpare : 0);
        if (!IsLed)
        {
            _restoration?.Propose(batch, left, _tracks.Where(track => track.IsSearching).Select(track => track.Centre));
        }

        if (_hasOpened && _context.Has(PlusParts.Colonies))
        {
            FillFromColonies(batch);
        }

        // Stencils move quantities of any kind.
        if (_grid is not null && (IsLed ? _hasUnordered : _hasContinuous))
        {
            _gridCredit = Math.Min(size + 1, _gridCredit + GridShare * _context.Slots);
            int count = Math.Min(size - batch.Count, (int)_gridCredit);
            _grid.Propose(batch, count);
            _gridCredit -= count;
        }

        if (_separable is not null && _separable.ReadyAt <= _round && batch.Count < size)
        {
            FillFromStencils(batch, size, left, readyAt);
        }

        if (_separable is { HasFoundSparsity: true })
        {
            _colonies[0].Propose(batch, size - batch.Count, _proposed + batch.Count);
        }
        else if (!IsLed)
        {
            FillFromTrustRegions(batch, size, readyAt);
            _grid?.Propose(batch, size - batch.Count);
        }

        // A round that is empty says that no point is left.
        int least = IsLed ? (int)(_round + 2 - readyAt) : size;
        while (batch.Count < least && _random.TryAddAny(batch)) { }

        _proposed += batch.Count;
        for (int i = 0; _box.CanGrow && i < batch.Count; i++)
        {
            _box.GrowToHold(batch.Point(i));
        }
    }

    // It starts again where nothing else moves the continuous variables, and else once it has been outdone.
    private void FillFromStencils(Batch batch, int size, long left, long readyAt)
    {
        if (!IsLed && _surrogate is null && (_hasContinuous || _separable!.IsOutdone))
        {
            _separable!.Restart();
        }

        if (_separable!.IsSearching)
        {
            _separable.Propose(batch, size - batch.Count, left - batch.Count);
            _separable.ReadyAt = readyAt;
        }
    }

    private void FillFromTrustRegions(Batch batch, int size, long readyAt)
    {
        // The first follows the stencils.
        if (_surrogate is not null && _tracks.Count == 0)
        {
            AddTrack().BeginAtBest(RandomPoints.StartRadius);
        }

        Queue<TrustRegionTrack> ready = new(
            _tracks.Where(track => track.ReadyAt <= _round).OrderByDescending(track => track.IsLeading)
        );
        for (int left = size - batch.Count; _surrogate is not null && left > 0;)
        {
            TrustRegionTrack track = ready.TryDequeue(out TrustRegionTrack? next) ? next : AddTrack();
            int wanted = (track.IsLeading || !_hasOpened ? 2 : 1) * (_d + StepsOfATrack);

            // A remainder of less than half a track is no use to another.
            int count = 2 * left < 3 * wanted ? left : wanted;
            track.Propose(batch, count);
            (track.ReadyAt, left) = (readyAt, left - count);
        }
    }

    private void FillFromColonies(Batch batch)
    {
        double share = Math.Clamp(
            (_archive.End - _stall.GainAt) / (ColonyPatience * _d),
            LeastColonyShare,
            MostColonyShare
        );
        _colonyCredit = Math.Min(_context.Slots + 1, _colonyCredit + share * _context.Slots);
        int slots = Math.Min(_context.Slots, (int)_colonyCredit);
        int before = batch.Count;
        foreach (ColonyTrack colony in _colonies)
        {
            colony.Propose(batch, slots - batch.Count, _proposed + batch.Count);
        }

        _colonyCredit -= batch.Count - before;
    }
}
