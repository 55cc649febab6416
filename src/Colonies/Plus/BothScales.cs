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

    // The logarithmic search's own view of the batch and the lookahead.
    private readonly Batch _batch;
    private readonly Batch _lookahead;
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
        _batch = new(logSpace.Dimension, logSpace.Stride, context.ConstraintSet.Count);
        _lookahead = new(logSpace.Dimension, logSpace.Stride, context.ConstraintSet.Count);
        _best = new(context);

        // A search in rounds would go on from the other's best point, and so never sample the low decades.
        _state.IsLog = _state.LogLeads = context.Slots > 0 && !Array.Exists(context.Space.Start, double.IsFinite);
    }

    public override Bee? BestEmigrant => _state.IsLog ? null : _linear.BestEmigrant;

    public override void Propose(Batch batch)
    {
        if (_state.Spent >= _turnLength && batch.Count == 0)
        {
            EndTurn();
        }

        if (!_state.IsLog)
        {
            _linear.Propose(batch);
            return;
        }

        _batch.Clear();
        for (int i = 0; i < _lookahead.Count; i++)
        {
            _lookahead.Point(i).CopyTo(_batch.Add());
        }

        _lookahead.Clear();
        _log.Propose(_batch);
        Unscale(_batch, batch);
    }

    // A lookahead belongs to the search that proposed it, so the last round of a turn has none.
    public override void ProposeAhead(Batch lookahead)
    {
        if (_state.Spent + _context.Slots >= _turnLength)
        {
            return;
        }

        (_state.IsLog ? _log : _linear).ProposeAhead(_state.IsLog ? _lookahead : lookahead);
        Unscale(_lookahead, lookahead);
    }

    public override void Observe(Batch batch)
    {
        _state.Spent += batch.Count;
        for (int i = 0; i < batch.Count; i++)
        {
            if (batch.Score(i).Beats(_best.Score))
            {
                _best.Set(batch, i);
            }

            if (_state.IsLog)
            {
                _batch.TakeValues(i, batch, i);
            }
        }

        (_state.IsLog ? _log : _linear).Observe(_state.IsLog ? _batch : batch);
        _state.LogHasBegun |= _state.IsLog;
        foreach (Bee bee in _context.Slots > 0 ? batch.Bees() : [])
        {
            Offer(new(_context.Island, MigrantKind.Shared, bee), toLog: !_state.IsLog);
        }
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
        _batch.Serialize(stream, evaluated: 0);
        _lookahead.Serialize(stream, evaluated: 0);
        _best.Serialize(stream);
        stream.Serialize(ref _state.Before);
        stream.Serialize(ref _state.Spent);
        stream.Serialize(ref _state.LeaderGain);
        stream.Serialize(ref _state.Turns);
        stream.Serialize(ref _state.IsLog);
        stream.Serialize(ref _state.LogLeads);
        stream.Serialize(ref _state.LogHasBegun);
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

    // Adds the points that the batch lacks.
    private void Unscale(Batch scaled, Batch batch)
    {
        while (batch.Count < scaled.Count)
        {
            Span<double> from = scaled.Point(batch.Count);
            Span<double> point = batch.Add();
            from.CopyTo(point);
            foreach (int j in _scaled)
            {
                point[j] = _logSpace.Decode(j, from[j]);
            }
        }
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
