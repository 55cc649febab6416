namespace IABC.Distributed.Colonies;

/// <summary>
/// Where a range spans many decades, nothing tells whether its scale is linear or logarithmic. So one search on each
/// takes turns with the other, and learns of its points. The one that gains more gets most of the turns.
/// </summary>
internal sealed class BothScales : Strategy
{
    // A turn's evaluations for each coordinate, in rounds and otherwise.
    private const int ShortTurn = 4;
    private const int LongTurn = 30;

    // The leader has so many turns for each of the other's.
    private const int LeaderTurns = 3;

    private readonly SearchContext _context;
    private readonly SearchSpace _logSpace;
    private readonly Strategy _linear;
    private readonly Strategy _log;
    private readonly int[] _scaled;
    private readonly long _turnLength;

    // Each search's own view of a batch.
    private readonly Batch _logBatch;
    private readonly Batch _linearBatch;

    // The logarithmic search's points that are under way: the key of each as it is evaluated, and its own position.
    private readonly List<ulong> _keys = [];
    private readonly List<Observation> _positions = [];
    private readonly EvaluatedPoint _best;
    private State _state = new() { Before = Score.Failed };

    public BothScales(SearchContext context, SearchSpace logSpace, Func<SearchContext, Strategy> start)
    {
        _context = context;
        _logSpace = logSpace;
        _linear = start(context);
        _log = start(context with { Space = logSpace });
        _scaled = [.. Enumerable.Range(0, logSpace.Dimension).Where(j => logSpace.IsLog(j) && !context.Space.IsLog(j))];
        _turnLength = Math.Max(
            2 * context.Slots,
            (context.Slots > 0 ? ShortTurn : LongTurn) * (logSpace.Dimension + 1)
        );
        _logBatch = new(logSpace.Dimension, logSpace.Stride, context.ConstraintSet.Count);
        _linearBatch = new(logSpace.Dimension, context.Space.Stride, context.ConstraintSet.Count);
        _best = new(context);

        // A search in rounds would go on from the other's best point, and so never sample the low decades.
        _state.IsLog = _state.LogLeads = context.Slots > 0 && !Array.Exists(context.Space.Start, double.IsFinite);
    }

    public override Bee? BestEmigrant => _state.IsLog ? null : _linear.BestEmigrant;

    public override void Propose(Batch batch)
    {
        if (_state.Spent >= _turnLength)
        {
            EndTurn();
        }

        (_state.IsLog ? _log : _linear).Propose(batch);
        for (int i = 0; _state.IsLog && i < batch.Count; i++)
        {
            Span<double> point = batch.Point(i);
            _positions.Add(new([.. point], []));
            foreach (int j in _scaled)
            {
                point[j] = _logSpace.Decode(j, point[j]);
            }

            _keys.Add(KeySet.KeyOf(point));
        }
    }

    public override void Observe(Batch batch)
    {
        _state.Spent += batch.Count;
        _logBatch.Clear();
        _linearBatch.Clear();
        var isLog = new bool[batch.Count];
        for (int i = 0; i < batch.Count; i++)
        {
            if (batch.Score(i).Beats(_best.Score))
            {
                _best.Set(batch, i);
            }

            int place = _keys.Count == 0 ? -1 : _keys.IndexOf(KeySet.KeyOf(batch.Point(i)));
            ((isLog[i] = place >= 0) ? _logBatch : _linearBatch).Append(batch, i);
            if (isLog[i])
            {
                _positions[place].Position.CopyTo(_logBatch.Point(_logBatch.Count - 1));
                _positions.RemoveAt(place);
                _keys.RemoveAt(place);
            }
        }

        Show(_log, _logBatch);
        Show(_linear, _linearBatch);
        _state.LogHasBegun |= _logBatch.Count > 0;
        foreach ((int i, Bee bee) in _context.Slots > 0 ? batch.Bees().Index() : [])
        {
            Offer(new(_context.Island, MigrantKind.Shared, bee), toLog: !isLog[i]);
        }
    }

    public override void StopWaiting()
    {
        _linear.StopWaiting();
        _log.StopWaiting();
    }

    public override bool Receive(Migrant migrant)
    {
        if (migrant.Bee.Score.Beats(_best.Score))
        {
            _best.Set(migrant.Bee.Position, migrant.Bee.Score, migrant.Bee.Constraints);
        }

        bool logTakes = Offer(migrant, toLog: true);
        return Offer(migrant, toLog: false) || logTakes;
    }

    public override void Serialize(StateStream stream)
    {
        _linear.Serialize(stream);
        _log.Serialize(stream);
        stream.SerializeList(_keys);
        Observation.Serialize(stream, _positions);
        _best.Serialize(stream);
        stream.Serialize(ref _state.Before);
        stream.Serialize(ref _state.Spent);
        stream.Serialize(ref _state.LeaderGain);
        stream.Serialize(ref _state.Turns);
        stream.Serialize(ref _state.IsLog);
        stream.Serialize(ref _state.LogLeads);
        stream.Serialize(ref _state.LogHasBegun);
    }

    private static void Show(Strategy search, Batch own)
    {
        if (own.Count > 0)
        {
            search.Observe(own);
        }
    }

    private void EndTurn()
    {
        // The first feasible point is a gain beyond measure.
        (Score before, Score after) = (_state.Before, _best.Score);
        double gain = (before.IsFeasible, after.IsFeasible) switch
        {
            (true, _) => before.Objective - after.Objective,
            (_, true) => double.PositiveInfinity,
            _ => after.IsFailed ? 0 : before.Violation - after.Violation,
        };
        if (_state.IsLog == _state.LogLeads || gain > _state.LeaderGain)
        {
            _state.Turns = _state.IsLog == _state.LogLeads ? _state.Turns + 1 : 1;
            _state.LogLeads = _state.IsLog;
            _state.LeaderGain = gain;
        }
        else
        {
            _state.Turns = 0;
        }

        bool wasLog = _state.IsLog;
        _state.IsLog = _state.LogLeads != (_state.Turns >= LeaderTurns);
        _state.Before = after;
        _state.Spent = 0;
        if (_context.Slots == 0 && _state.IsLog != wasLog && after.Beats(before))
        {
            Offer(
                new(_context.Island, MigrantKind.Best, new([.. _best.Position], after, [.. _best.Constraints])),
                _state.IsLog
            );
        }
    }

    private bool Offer(Migrant migrant, bool toLog)
    {
        if (!toLog)
        {
            return _linear.Receive(migrant);
        }

        double[] position = [.. migrant.Bee.Position];
        foreach (int j in _scaled)
        {
            position[j] = Math.Clamp(Elementary.Log(position[j]), _logSpace.Lower[j], _logSpace.Upper[j]);
        }

        return (_context.Slots > 0 || _state.LogHasBegun)
            && _log.Receive(migrant with { Bee = migrant.Bee with { Position = position } });
    }

    private struct State
    {
        // The best score as the turn began, and its evaluations so far.
        public Score Before;
        public long Spent;

        // The gain of the leader's last turn, and how many it has had in a row.
        public double LeaderGain;
        public int Turns;
        public bool IsLog;
        public bool LogLeads;
        public bool LogHasBegun;
    }
}
