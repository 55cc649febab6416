namespace IABC.Distributed.Colonies;

/// <summary>
/// One island of iabc-plus where evaluations are costly. It fills its slots round after round from several tracks:
/// the searches on models of its <see cref="RoundPlan"/>, and bee colonies. All learn from one archive of every
/// island's points.
/// </summary>
/// <remarks>
/// The next round waits only for the points that the leading search needs. All others have a lag of some rounds, in
/// which further tracks take turns, so a slow one seldom holds up a slot. An asynchronous round fills the slots that
/// are free. An island does not know the points that the others have under way, so two may ask for the same.
/// </remarks>
internal sealed class RoundSearch : Strategy
{
    // The first radius around the best of a random sample.
    private const double SampleRadius = 0.3;

    // The opening ends with the first search, or once it has had both so many rounds and so many evaluations for each
    // coordinate.
    private const int OpeningRounds = 16;
    private const int OpeningEvaluations = 30;

    // The leading search waits for so many points more than there are coordinates. Once a point is feasible, it
    // leads only until so many rounds, and evaluations for each coordinate, have passed without a gain.
    private const int NeededSteps = 5;
    private const int LeadRounds = 5;
    private const int LeadEvaluations = 5;

    // A track gets slots for a linear model and so many steps; twice that in the opening, or if it leads and
    // nothing has a lag.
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
    private readonly int _lag;
    private readonly bool _hasContinuous;
    private readonly bool _hasUnordered;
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
        _lag = context.Lag;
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

    // A search that does not lead still waits for its own points, and the whole lag would slow it too much.
    private int SideLag => (_lag + 1) / 2;

    private bool IsGaining => _archive.End - _stall.GainAt < LeadRounds * _context.Slots + LeadEvaluations * _d;

    public override void Propose(Batch batch)
    {
        _hasOpened |= _hasBegun && HasFirstSearchEnded();
        int room = _context.Slots - (_context.IsAsynchronous ? _context.UnderWay() : 0);
        if (room > 0 && (_hasBegun || TryBegin()))
        {
            Fill(batch, room);
        }
        else
        {
            Sample(batch, room);
        }
    }

    public override void Observe(Batch batch)
    {
        _archive.Add(batch);
        Array.ForEach(_colonies, colony => colony.Observe(batch));
        _observed += batch.Count;
        _stall.Note(_archive.Best.Score, _archive.End);
    }

    public override void StopWaiting() => _archive.StopWaiting();

    public override bool Receive(Migrant migrant) => _archive.Receive(migrant.Bee);

    public override void Serialize(StateStream stream)
    {
        _archive.Serialize(stream);
        _stall.Serialize(stream);
        for (int i = 0, count = stream.SerializeCount(_tracks.Count); i < count; i++)
        {
            (i < _tracks.Count ? _tracks[i] : AddTrack()).Serialize(stream);
        }

        _restoration?.Serialize(stream);
        _separable?.Serialize(stream);
        _grid?.Serialize(stream);
        _cells.Serialize(stream);
        _random.Serialize(stream);
        Array.ForEach(_colonies, colony => colony.Serialize(stream));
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
                    || (_observed >= OpeningRounds * _context.Slots && _archive.End >= OpeningEvaluations * _d)
        );

    // A stencil needs only the first point.
    private void Sample(Batch batch, int room)
    {
        int slots = _separable is not null && _observed == 0 ? Math.Min(room, 1 - (int)_proposed) : room;
        for (; batch.Count < slots && _random.TrySample(batch, _proposed); _proposed++)
        {
            _box.GrowToHold(batch.Point(batch.Count - 1));
        }

        batch.Defer(_surrogate is null ? batch.Count : _d + NeededSteps, _lag);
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

    private void Fill(Batch batch, int size)
    {
        if (!IsLed)
        {
            _restoration?.Propose(batch, size, _tracks.Where(track => track.IsSearching).Select(track => track.Centre));
        }

        // While a search that leads is waiting, the others do not use up the budget.
        bool isWaiting = IsLed && _lag > 0 && _context.UnderWay() > 0 && !_separable!.HasMoreToMeasure;
        if (_hasOpened && _context.Has(PlusParts.Colonies) && !isWaiting)
        {
            FillFromColonies(batch, size);
        }

        // Stencils move quantities of any kind.
        if (_grid is not null && (IsLed ? _hasUnordered : _hasContinuous) && !isWaiting)
        {
            _gridCredit = Math.Min(_context.Slots + 1, _gridCredit + GridShare * size);
            int count = Math.Min(size - batch.Count, (int)_gridCredit);
            FillFromGrid(batch, count);
            _gridCredit -= count;
        }

        // These wait for their points by themselves, and only once they have no more to ask.
        int start = batch.Count;
        if (_separable is not null && batch.Count < size)
        {
            FillFromStencils(batch, size);
        }

        if (_separable is { HasFoundSparsity: true })
        {
            _colonies[0].Propose(batch, size - batch.Count);
        }

        batch.Defer(start, _lag);
        if (!IsLed || _context.IsAsynchronous)
        {
            FillFromTrustRegions(batch, size);
            FillFromGrid(batch, size - batch.Count);
        }

        // With nothing under way, a round that is empty says that no point is left.
        start = batch.Count;
        int least = IsLed ? 1 - _context.UnderWay() : size;
        while (batch.Count < least && _random.TryAddAny(batch)) { }

        batch.Defer(start, IsLed ? 0 : _lag);
        _proposed += batch.Count;
        for (int i = 0; _box.CanGrow && i < batch.Count; i++)
        {
            _box.GrowToHold(batch.Point(i));
        }
    }

    // It starts again where nothing else moves the continuous variables, and else once it has been outdone.
    private void FillFromStencils(Batch batch, int size)
    {
        if (!IsLed && _surrogate is null && (_hasContinuous || _separable!.IsOutdone))
        {
            _separable!.Restart();
        }

        if (_separable!.IsSearching)
        {
            _separable.Propose(batch, size - batch.Count, _context.Left() - batch.Count);
        }
    }

    // Its models know nothing of the points under way, so more than one round of those would be much alike.
    private void FillFromGrid(Batch batch, int count)
    {
        int start = batch.Count;
        _grid?.Propose(batch, count);
        batch.Defer(start, _hasOpened || IsLed ? Math.Min(1, _lag) : 0);
    }

    private void FillFromTrustRegions(Batch batch, int size)
    {
        // The first follows the stencils.
        if (_surrogate is not null && _tracks.Count == 0)
        {
            AddTrack().BeginAtBest(RandomPoints.StartRadius);
        }

        // An asynchronous round has only the slots that are free, but the tracks share all.
        bool isAsynchronous = _context.IsAsynchronous;
        Queue<TrustRegionTrack> ready = new(
            _tracks.Where(track => isAsynchronous || track.Held == 0).OrderByDescending(track => track.IsLeading)
        );
        int free = size - batch.Count;
        for (int left = free, unshared = _context.Slots - batch.Count; _surrogate is not null && left > 0;)
        {
            TrustRegionTrack track = ready.TryDequeue(out TrustRegionTrack? next) ? next : AddTrack();
            bool isUrgent = !_archive.Best.Score.IsFeasible || (track.IsLeading && IsGaining);
            bool leads = !_hasOpened || (left == free && isUrgent);
            int wanted = (!_hasOpened || (leads && _lag == 0) ? 2 : 1) * (_d + StepsOfATrack);

            // A remainder of less than half a track is no use to another.
            int share = 2 * unshared < 3 * wanted ? unshared : wanted;
            (int start, int held) = (batch.Count, track.Held);
            int count = Math.Clamp(share - held, 0, left);
            int needed = leads && _lag > 0 ? _d + NeededSteps : count;
            track.Propose(batch, count, share, needed);
            batch.Defer(leads ? start + needed : start, leads ? _lag : SideLag);
            left -= count;
            unshared = Math.Max(unshared - held - count, left);
        }
    }

    private void FillFromColonies(Batch batch, int size)
    {
        double share = Math.Clamp(
            (_archive.End - _stall.GainAt) / (ColonyPatience * _d),
            LeastColonyShare,
            MostColonyShare
        );
        _colonyCredit = Math.Min(_context.Slots + 1, _colonyCredit + share * size);
        int slots = Math.Min(size, (int)_colonyCredit);
        int before = batch.Count;
        foreach (ColonyTrack colony in _colonies)
        {
            colony.Propose(batch, slots - batch.Count);
        }

        _colonyCredit -= batch.Count - before;
        batch.Defer(before, SideLag);
    }
}
