using System.Runtime.CompilerServices;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Finds an epoch's most informative infeasible bee: the least violated of the points whose objective beats the best
/// feasible one, or, while nothing is feasible, the least violated after the best. The best keeps moving until the
/// epoch ends, so this holds the front of points that could still be the answer: rising violation, falling objective.
/// </summary>
internal sealed class InformativeBees(int dimension, int constraints)
{
    // The most violated leaves a full front. It would be missed only if the best passed all the others within one
    // epoch.
    private const int Capacity = 16;

    private readonly int _width = dimension + constraints;
    private readonly Score[] _scores = new Score[Capacity + 1];
    private readonly double[]?[] _rows = new double[Capacity + 1][];
    private int _count;

    public void Clear() => _count = 0;

    /// <summary>Considers a point. <paramref name="best"/> is the island's best, this point included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(ReadOnlySpan<double> position, Score score, ReadOnlySpan<double> values, Score best)
    {
        if (!score.IsFeasible && !score.IsFailed && (score.Objective < best.Objective || !best.IsFeasible))
        {
            Insert(position, score, values, best);
        }
    }

    public Bee? MostInformative(Score best)
    {
        for (int i = 0; i < _count; i++)
        {
            if (best.IsFeasible ? _scores[i].Objective < best.Objective : _scores[i] != best)
            {
                return new(_rows[i]![..dimension], _scores[i], _rows[i]![dimension..]);
            }
        }

        return null;
    }

    public void Serialize(StateStream stream)
    {
        _count = stream.SerializeCount(_count) is var count and <= Capacity ? count : throw StateStream.Damaged();
        stream.Serialize(_scores.AsSpan(0, _count));
        for (int i = 0; i < _count; i++)
        {
            stream.Serialize((_rows[i] ??= new double[_width]).AsSpan());
        }
    }

    private void Insert(ReadOnlySpan<double> position, Score score, ReadOnlySpan<double> values, Score best)
    {
        // While nothing is feasible the two least violated stay, whatever their objectives.
        int protectedCount = best.IsFeasible ? 0 : 2;
        int at = 0;
        bool dominated = false;
        for (; at < _count && _scores[at].Violation <= score.Violation; at++)
        {
            dominated |= _scores[at].Objective <= score.Objective;
            if (_scores[at] == score || (dominated && at + 1 >= protectedCount))
            {
                return;
            }
        }

        double[] row = _rows[_count] ?? new double[_width];
        Array.Copy(_rows, at, _rows, at + 1, _count - at);
        Array.Copy(_scores, at, _scores, at + 1, _count - at);
        position.CopyTo(row);
        values.CopyTo(row.AsSpan(dimension));
        _rows[at] = row;
        _scores[at] = score;

        int kept = 0;
        double bar = best.IsFeasible ? best.Objective : double.PositiveInfinity;
        for (int i = 0; i <= _count; i++)
        {
            if (i < protectedCount || _scores[i].Objective < bar)
            {
                bar = Math.Min(bar, _scores[i].Objective);
                (_rows[kept], _rows[i]) = (_rows[i], _rows[kept]);
                _scores[kept] = _scores[i];
                kept++;
            }
        }

        _count = Math.Min(kept, Capacity);
    }
}
