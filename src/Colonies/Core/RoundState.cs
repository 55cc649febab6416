namespace IABC.Distributed.Colonies;

/// <summary>
/// What an island keeps beside its batch when it searches in rounds. The batch is the round whose outcomes are told
/// next; the points that have been proposed beyond it are the lookahead. Points are numbered as they are proposed.
/// </summary>
internal sealed class RoundState(SearchSpace space, int constraints, bool isAsynchronous)
{
    private readonly Batch _evaluated = new(space.Dimension, space.Stride, constraints);
    private readonly Batch _proposal = new(space.Dimension, space.Stride, constraints) { Lags = [] };
    private readonly List<Pending> _lookahead = [];
    private readonly List<long> _numbers = [];
    private long _proposed;
    private long _round;
    private long _completed;
    private long _turns;

    public long Completed => _completed;

    /// <summary>The rounds so far, those too that ended with no outcome.</summary>
    public long Turns => _turns;

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<Pending> Lookahead => _lookahead;

    /// <summary>The number of each row of the batch.</summary>
    public IReadOnlyList<long> Numbers => _numbers;

    /// <summary>The points of this epoch, for the other islands' models.</summary>
    public IEnumerable<Bee> Evaluated => _evaluated.Bees();

    public void BeginEpoch() => _evaluated.Clear();

    /// <summary>
    /// Has a strategy propose until some point is due, and fills an empty batch with those that are. In an asynchronous
    /// run it proposes all that it will, and all that is under way is due until it is <see cref="Narrow"/>ed.
    /// </summary>
    public void BeginRound(Strategy strategy, Batch batch, long budget)
    {
        while (TryPropose(strategy, budget) && (isAsynchronous || !_lookahead.Exists(point => point.Due <= _round))) { }

        _round = Math.Max(_round, _lookahead.Min(point => (long?)point.Due) ?? 0);
        bool IsDue(Pending point) => isAsynchronous || point.Due <= _round;
        _numbers.Clear();
        foreach (Pending point in _lookahead.Where(IsDue))
        {
            point.Position.CopyTo(batch.Add());
            _numbers.Add(point.Number);
        }

        _lookahead.RemoveAll(IsDue);
    }

    /// <summary>Keeps in a batch that has no outcome yet only some points. The rest wait for a later round.</summary>
    public void Narrow(Batch batch, Predicate<long> keeps)
    {
        Pending[] all = [.. _numbers.Select((number, row) => new Pending(number, _round, [.. batch.Point(row)]))];
        batch.Clear();
        _numbers.Clear();
        foreach (Pending point in all)
        {
            if (keeps(point.Number))
            {
                point.Position.CopyTo(batch.Add());
                _numbers.Add(point.Number);
            }
            else
            {
                _lookahead.Add(point);
            }
        }
    }

    public void EndRound(Batch batch, bool isShared)
    {
        _turns++;
        _completed += Math.Sign(batch.Count);
        for (int i = 0; isShared && i < batch.Count && _evaluated.Count < Limits.Parallel; i++)
        {
            _evaluated.Append(batch, i);
        }
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(ref _proposed);
        stream.Serialize(ref _round);
        stream.Serialize(ref _completed);
        stream.Serialize(ref _turns);
        stream.SerializeList(_numbers);
        for (int i = 0, count = stream.SerializeCount(_lookahead.Count); i < count; i++)
        {
            (long number, long due, double[] position) = stream.IsLoading ? new(0, 0, []) : _lookahead[i];
            stream.Serialize(ref number);
            stream.Serialize(ref due);
            stream.SerializeArray(ref position);
            _lookahead.AddRange(stream.IsLoading ? [new(number, due, position)] : []);
        }

        _evaluated.Serialize(stream, stream.SerializeCount(_evaluated.Count));
    }

    private bool TryPropose(Strategy strategy, long budget)
    {
        _round++;
        _proposal.Clear();
        _proposal.Lags!.Clear();
        if (_proposed < budget)
        {
            strategy.Propose(_proposal);
        }

        for (int i = 0; i < _proposal.Count && _proposed < budget; i++)
        {
            _lookahead.Add(new(_proposed++, _round + _proposal.Lags.ElementAtOrDefault(i), [.. _proposal.Point(i)]));
        }

        return _proposal.Count > 0;
    }

    /// <param name="Number">How many were proposed before it.</param>
    /// <param name="Due">The round that waits for it.</param>
    /// <param name="Position">In the search's space.</param>
    internal sealed record Pending(long Number, long Due, double[] Position);
}
