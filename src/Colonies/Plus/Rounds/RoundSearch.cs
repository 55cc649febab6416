namespace IABC.Distributed.Colonies;

/// <summary>
/// One island of iabc-plus where evaluations are costly. It fills its slots round after round from several tracks,
/// trust-region searches and bee colonies, which all learn from one archive of every island's points.
/// </summary>
/// <remarks>
/// In the opening each round waits for the last, and the first search is served first, so that a good answer comes
/// soon. After it, rounds are proposed one ahead and two sets of tracks take turns, so that no slot waits for a slow
/// evaluation. An island does not know the points that the others have under way, so two may ask for the same.
/// </remarks>
internal sealed class RoundSearch : Strategy
{
    // The first radius around a user's start point, and around the best of a sample.
    private const double StartRadius = 0.25;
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

    private readonly SearchContext _context;
    private readonly SearchSpace _box;
    private readonly Archive _archive;
    private readonly Projection? _projection;
    private readonly Surrogate _surrogate;
    private readonly Restoration _restoration;
    private readonly StallCounter _stall = new();
    private readonly List<TrustRegionTrack> _tracks = [];
    private readonly ColonyTrack[] _colonies;
    private readonly int _d;
    private readonly bool _hasStart;
    private long _round;
    private long _proposed;
    private long _observed;
    private double _colonyCredit;
    private bool _hasOpened;

    public RoundSearch(SearchContext context, PlusParts parts)
    {
        // The island's box grows to hold every point. The tracks measure their steps by the first one.
        _box = context.Space;
        _context = context with { Space = _box.WithInitialBox() };
        _d = _box.Dimension;
        _hasStart = Array.Exists(_box.Start, double.IsFinite);
        _archive = new(_context);
        _projection = Projection.For(_context);
        _surrogate = new(_context, _archive, _projection);
        _restoration = new(_context, _archive, _surrogate);

        // One colony of the run counts as the first island, and so refines a start point in small steps: the first
        // search's wide ones may have passed over a narrow basin there.
        int colonies = Math.Clamp(2 * context.Slots / SlotsOfAColony, 1, MostColonies);
        SearchContext OfColony(int i) =>
            context with
            {
                Island = _hasStart && context.Island + i == 0 ? 0 : 1,
                Islands = colonies,
                Slots = 0,
            };
        _colonies =
        [
            .. Enumerable.Range(0, colonies).Select(i => new ColonyTrack(OfColony(i), _archive, _projection, parts)),
        ];
    }

    public override void Propose(Batch batch)
    {
        _round++;
        if (_tracks.Count == 0 && !TryBegin())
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
        if (_tracks.Count > 0)
        {
            _hasOpened |=
                !_tracks[0].IsSearching || (_round >= OpeningRounds && _archive.End >= OpeningEvaluations * _d);
        }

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

        Array.ForEach(_colonies, colony => colony.Serialize(stream));
        stream.Serialize(ref _round);
        stream.Serialize(ref _proposed);
        stream.Serialize(ref _observed);
        stream.Serialize(ref _colonyCredit);
        stream.Serialize(ref _hasOpened);
    }

    // The first point is the start, or the middle of the box. Every other island polls around a start; the rest is
    // random.
    private void Sample(Batch batch)
    {
        SearchSpace space = _context.Space;
        for (; batch.Count < _context.Slots; _proposed++)
        {
            Span<double> point = batch.Add();
            bool isFirst = _proposed == 0 && _context.Island == 0;
            if (isFirst || (_hasStart && _context.Island % 2 == 0 && _proposed < _d + StepsOfATrack))
            {
                double[] start = Sampling.Start(space);
                _projection?.Move(start);
                Sampling.Near(space, _context.Random, start, isFirst ? 0 : StartRadius, point);
            }
            else
            {
                Sampling.InBox(space, _context.Random, point);
            }

            // A known point is replaced once only: a small grid may have no other.
            _projection?.Spare(point);
            if (!_archive.Claim(point))
            {
                Sampling.InBox(space, _context.Random, point);
                _projection?.Move(point);
                _archive.Claim(point);
            }

            _box.GrowToHold(point);
        }
    }

    // Islands that have seen the same points start from different ones: the first from the best, and so on. Every
    // other one then follows the best point of all, and the rest keep to their own basins.
    private bool TryBegin()
    {
        List<long> starts = [.. _archive.Allowed()];
        if (starts.Count == 0 || (!_hasStart && _archive.End < _d + 1))
        {
            return false;
        }

        int rank = _archive.End > _observed ? _context.Island % starts.Count : 0;
        AddTrack().Begin(starts[rank], _hasStart ? StartRadius : SampleRadius, followsAll: rank % 2 == 0);
        return true;
    }

    private TrustRegionTrack AddTrack()
    {
        _tracks.Add(new(_context, _archive, _surrogate, _projection));
        return _tracks[^1];
    }

    private void Fill(Batch batch, long readyAt)
    {
        _restoration.Propose(
            batch,
            _context.Left() - (readyAt - _round - 1) * _context.Slots,
            _tracks.Where(track => track.IsSearching).Select(track => track.Centre)
        );
        if (_hasOpened)
        {
            FillFromColonies(batch);
        }

        Queue<TrustRegionTrack> ready = new(
            _tracks.Where(track => track.ReadyAt <= _round).OrderByDescending(track => track.IsLeading)
        );
        int size = _context.Slots + (_hasOpened && _context.Islands > 1 ? _context.Slots / SlotsForASpare : 0);
        while (size - batch.Count is var left and > 0)
        {
            TrustRegionTrack track = ready.TryDequeue(out TrustRegionTrack? next) ? next : AddTrack();
            int wanted = (track.IsLeading || !_hasOpened ? 2 : 1) * (_d + StepsOfATrack);

            // A remainder of less than half a track is no use to another.
            track.Propose(batch, 2 * left < 3 * wanted ? left : wanted);
            track.ReadyAt = readyAt;
        }

        _proposed += batch.Count;
        for (int i = 0; _box.CanGrow && i < batch.Count; i++)
        {
            _box.GrowToHold(batch.Point(i));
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
