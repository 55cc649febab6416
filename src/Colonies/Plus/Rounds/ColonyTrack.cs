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

    // The rows of the batch that are being evaluated, each with the number of its point within the island's run.
    private readonly List<int> _rows = [];
    private readonly List<long> _numbers = [];
    private Score _offered = Score.Failed;
    private int _dealt;
    private bool _hasWaited;

    /// <summary>
    /// Adds up to so many points, of which the first will be the island's evaluation of a given number.
    /// </summary>
    public void Propose(Batch round, int count, long number)
    {
        int start = round.Count;
        for (int batches = 0; round.Count - start < count;)
        {
            if (_dealt < _batch.Count)
            {
                if (!TryDeal(round, number + round.Count - start))
                {
                    return;
                }
            }
            else if (_rows.Count == 0 && batches++ < MostBatchesAtOnce)
            {
                NextBatch();
            }
            else
            {
                return;
            }
        }
    }

    /// <summary>Takes its own points from a round, whose first is the island's evaluation of a given number.</summary>
    public void Observe(Batch round, long number)
    {
        int taken = 0;
        for (; taken < _rows.Count && _numbers[taken] < number + round.Count; taken++)
        {
            int i = (int)(_numbers[taken] - number);
            Answer(_rows[taken], round.Point(i), round.Score(i), round.Constraints(i));
        }

        _rows.RemoveRange(0, taken);
        _numbers.RemoveRange(0, taken);
    }

    public void Serialize(StateStream stream)
    {
        _search.Serialize(stream);
        _batch.Serialize(stream, stream.SerializeCount(_batch.Count));
        stream.SerializeList(_rows);
        stream.SerializeList(_numbers);
        stream.Serialize(ref _offered);
        stream.Serialize(ref _dealt);
        stream.Serialize(ref _hasWaited);
    }

    // Returns false if the point must wait for the round that is under way.
    private bool TryDeal(Batch round, long number)
    {
        double[] point = [.. _batch.Point(_dealt)];
        context.Space.Normalize(point);
        projection?.Spare(point);
        bool isNew = archive.Claim(point);
        int place = isNew ? round.Count : 0;
        while (place < round.Count && !round.Point(place).SequenceEqual(point))
        {
            place++;
        }

        if (isNew || place < round.Count)
        {
            _rows.Add(_dealt);
            _numbers.Add(number - round.Count + place);
            point.CopyTo(isNew ? round.Add() : round.Point(place));
        }
        else if (archive.Find(point) is var known and >= 0)
        {
            Answer(_dealt, point, archive.ScoreOf(known), archive.Constraints(known));
        }
        else if (!_hasWaited)
        {
            _hasWaited = true;
            return false;
        }
        else
        {
            // The archive has forgotten it, and it was not the best.
            _batch.Score(_dealt) = Score.Failed;
        }

        _dealt++;
        return true;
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

        (_dealt, _hasWaited) = (0, false);
        _batch.Clear();
        _search.Propose(_batch);

        // What the rows held before is no part of the state.
        for (int row = 0; row < _batch.Count; row++)
        {
            _batch.Score(row) = default;
            _batch.Constraints(row).Clear();
        }
    }
}
