namespace IABC.Distributed.Colonies;

/// <summary>
/// A whole <see cref="PlusSearch"/>, the colony with its refiner, as one of the searches that share an island's rounds.
/// Its batches are dealt out over as many rounds as they need, and a point that the archive knows is not paid for
/// again. One that breaks a known constraint is moved first.
/// </summary>
internal sealed class ColonyTrack(SearchContext context, Archive archive, Projection? projection)
{
    // A colony that keeps proposing known points has its turn ended after so many batches.
    private const int MostBatchesAtOnce = 4;

    private readonly PlusSearch _search = new(context);
    private readonly Batch _batch = new(context.Space.Dimension, context.Space.Stride, context.ConstraintSet.Count);

    // The rows of the batch that are being evaluated, each with the key of its point.
    private readonly List<int> _rows = [];
    private readonly List<ulong> _keys = [];
    private Score _offered = Score.Failed;
    private int _dealt;

    /// <summary>Adds up to so many points.</summary>
    public void Propose(Batch round, int count)
    {
        int start = round.Count;
        for (int batches = 0; round.Count - start < count;)
        {
            if (_dealt < _batch.Count)
            {
                Deal(round);
            }
            else if (!_keys.Exists(archive.IsAwaited) && batches++ < MostBatchesAtOnce)
            {
                NextBatch();
            }
            else
            {
                return;
            }
        }
    }

    /// <summary>Takes its own points from a round.</summary>
    public void Observe(Batch round)
    {
        for (int i = 0; i < round.Count && _keys.Count > 0; i++)
        {
            ulong key = KeySet.KeyOf(round.Point(i));
            for (int place; (place = _keys.IndexOf(key)) >= 0;)
            {
                Answer(_rows[place], round.Point(i), round.Score(i), round.Constraints(i));
                _rows.RemoveAt(place);
                _keys.RemoveAt(place);
            }
        }
    }

    public void Serialize(StateStream stream)
    {
        _search.Serialize(stream);
        _batch.Serialize(stream, stream.SerializeCount(_batch.Count));
        stream.SerializeList(_rows);
        stream.SerializeList(_keys);
        stream.Serialize(ref _offered);
        stream.Serialize(ref _dealt);
    }

    private void Deal(Batch round)
    {
        double[] point = [.. _batch.Point(_dealt)];
        context.Space.Normalize(point);
        projection?.Spare(point);
        if (archive.TryPropose(round, point) || archive.IsAwaited(point))
        {
            _rows.Add(_dealt);
            _keys.Add(KeySet.KeyOf(point));
        }
        else if (archive.Find(point) is var known and >= 0)
        {
            Answer(_dealt, point, archive.ScoreOf(known), archive.Constraints(known));
        }

        _dealt++;
    }

    private void Answer(int row, ReadOnlySpan<double> evaluated, Score score, ReadOnlySpan<double> constraints)
    {
        _batch.Set(row, _batch.Point(row), score, constraints);
        if (!evaluated.SequenceEqual(_batch.Point(row)))
        {
            projection?.Restate(_batch.Point(row), _batch, row);
        }
    }

    private void NextBatch()
    {
        if (_batch.Count > 0)
        {
            _search.Observe(_batch);
        }

        EvaluatedPoint best = archive.Best;
        if (best.Score.Beats(_offered))
        {
            _offered = best.Score;
            _search.Receive(
                new(context.Island, MigrantKind.Best, new([.. best.Position], best.Score, [.. best.Constraints]))
            );
        }

        _dealt = 0;
        _rows.Clear();
        _keys.Clear();
        _batch.Clear();
        _search.Propose(_batch);

        // So stays a point that is overdue, or that the archive has forgotten.
        for (int row = 0; row < _batch.Count; row++)
        {
            _batch.Score(row) = Score.Failed;
            _batch.Constraints(row).Clear();
        }
    }
}
