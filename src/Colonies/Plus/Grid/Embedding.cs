namespace IABC.Distributed.Colonies;

/// <summary>
/// One view of positions as vectors, in which an output may be nearly linear. A quantity is an intervening variable. A
/// choice has an entry for each option. An order has one for each pair of items: whether one comes before the other,
/// in view 0; whether they are neighbours, in view 1; or for each item and place, in view 2.
/// </summary>
internal sealed class Embedding
{
    // A choice or an order with more entries folds them into so many.
    private const int MostEntries = 1021;

    // The entry of an option. Another option is then about as far away as the other end of a range.
    private const double Option = 0.5;

    private readonly SearchSpace _space;
    private readonly Intervening _intervening;
    private readonly int _view;
    private readonly double[] _weights;

    // Each coordinate's first entry.
    private readonly int[] _starts;
    private readonly double[] _origins;

    public Embedding(SearchSpace space, Intervening intervening, int view, double[] weights)
    {
        (_space, _intervening, _view, _weights) = (space, intervening, view, weights);
        _origins = new double[space.Dimension];
        _starts = new int[space.Dimension + 1];
        for (int j = 0; j < space.Dimension; j++)
        {
            (int first, int count) = space.PermutationAt(j);
            double entries =
                space.IsChoice[j] ? space.Upper[j]
                : !space.IsOrder[j] ? 1
                : j == first ? count * count
                : 0;
            _starts[j + 1] = _starts[j] + (int)Math.Min(entries, MostEntries);
        }
    }

    public int Length => _starts[^1];

    /// <summary>A squared distance in ranges. Another option, or item in a place, is a third of one away.</summary>
    public static double Square(SearchSpace space, int j, double a, double b)
    {
        double move = (a - b) / (space.Upper[j] - space.Lower[j]);
        return a == b ? 0 : space.IsOrdered(j) ? move * move : 0.1;
    }

    public void Recentre(ReadOnlySpan<double> centre)
    {
        foreach (int j in _intervening.Ordered)
        {
            _origins[j] = _intervening.ValueAt(j, centre[j]).Value;
        }
    }

    /// <summary>Turns the vector of one position into that of another. With no first, it writes all of it.</summary>
    public void Write(ReadOnlySpan<double> from, ReadOnlySpan<double> to, Span<double> vector)
    {
        for (int j = 0, count; j < to.Length; j += count)
        {
            count = Math.Max(1, _space.PermutationAt(j).Count);
            if (!from.IsEmpty && from.Slice(j, count).SequenceEqual(to.Slice(j, count)))
            {
                continue;
            }

            Span<double> entries = vector[_starts[j].._starts[j + 1]];
            entries.Clear();
            if (_space.IsOrder[j])
            {
                WriteOrder(to.Slice(j, count), entries);
            }
            else if (_space.IsChoice[j])
            {
                entries[(int)to[j] % entries.Length] = _weights[j] * Option;
            }
            else
            {
                entries[0] = _weights[j] * _intervening.At(_view, j, _origins[j], to[j]).Value;
            }
        }
    }

    // A typical small move goes about as far in each view.
    private void WriteOrder(ReadOnlySpan<double> order, Span<double> entries)
    {
        int n = order.Length;
        double weight = Option / Math.Sqrt(_view == 0 ? n : 2);
        for (int place = 0; place < n; place++)
        {
            int item = (int)order[place] - 1;
            int next = (int)order[(place + 1) % n] - 1;
            if (_view > 0)
            {
                int pair = _view == 1 ? Math.Min(item, next) * n + Math.Max(item, next) : item * n + place;
                entries[pair % entries.Length] += weight;
            }

            for (int later = place + 1; _view == 0 && later < n; later++)
            {
                int other = (int)order[later] - 1;
                entries[(item * n + other) % entries.Length] += item < other ? weight : 0;
            }
        }
    }
}
