namespace IABC.Distributed.Colonies;

/// <summary>What an island keeps beside its batch when it searches in rounds. A round is one batch.</summary>
internal sealed class RoundState(SearchSpace space, int constraints)
{
    private readonly Batch _evaluated = new(space.Dimension, space.Stride, constraints);
    private long _completed;

    public long Completed => _completed;

    /// <summary>The points that will begin the next round, and may be evaluated ahead of it.</summary>
    public Batch Lookahead { get; } = new(space.Dimension, space.Stride, constraints);

    /// <summary>The points of this epoch, for the other islands' models.</summary>
    public IEnumerable<Bee> Evaluated => _evaluated.Bees();

    public void BeginEpoch() => _evaluated.Clear();

    /// <summary>Moves the lookahead to the head of a new round's batch.</summary>
    public void BeginRound(Batch batch)
    {
        for (int i = 0; i < Lookahead.Count; i++)
        {
            Lookahead.Point(i).CopyTo(batch.Add());
        }

        Lookahead.Clear();
    }

    public void EndRound(Batch batch, bool isShared)
    {
        _completed++;
        for (int i = 0; isShared && i < batch.Count && _evaluated.Count < Limits.Parallel; i++)
        {
            _evaluated.Append(batch, i);
        }
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(ref _completed);
        Lookahead.Serialize(stream, evaluated: 0);
        _evaluated.Serialize(stream, stream.SerializeCount(_evaluated.Count));
    }
}
