using System.Runtime.CompilerServices;
using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Numerics;

/// <summary>
/// The factors L D Lᵀ of sparse symmetric matrices that share one pattern. It never pivots, which quasi-definite
/// matrices allow in any order (Vanderbei 1995), so the order and the pattern of L are worked out once.
/// </summary>
internal sealed class SparseLdl
{
    // A shorter run of neighbouring rows is not worth the vector loop.
    private const int ShortestRun = 8;

    private readonly int[] _order;
    private readonly int[] _starts;
    private readonly int[] _rows;
    private readonly double[] _values;

    // Where each pair's value goes in L.
    private readonly int[] _slots;
    private readonly double[] _work;

    // While factoring: each column's next entry, and the columns whose next entry is in a row, as linked lists.
    private readonly int[] _cursors;
    private readonly int[] _heads;
    private readonly int[] _links;

    /// <param name="size">The number of rows.</param>
    /// <param name="pairs">The places off the diagonal, in one triangle. The values of equal pairs add up.</param>
    public SparseLdl(int size, ReadOnlySpan<(int Row, int Column)> pairs)
    {
        (int Node, int[] Neighbours)[] eliminated = MinimumDegree.Eliminate(size, pairs);
        _order = Array.ConvertAll(eliminated, step => step.Node);
        _starts = new int[size + 1];
        var places = new int[size];
        for (int j = 0; j < size; j++)
        {
            places[_order[j]] = j;
            _starts[j + 1] = _starts[j] + eliminated[j].Neighbours.Length;
        }

        _rows = new int[_starts[size]];
        for (int j = 0; j < size; j++)
        {
            Array.ConvertAll(eliminated[j].Neighbours, node => places[node]).CopyTo(RowsOf(j));
            RowsOf(j).Sort();
        }

        _slots = new int[pairs.Length];
        for (int e = 0; e < pairs.Length; e++)
        {
            int a = places[pairs[e].Row];
            int b = places[pairs[e].Column];
            _slots[e] = _starts[Math.Min(a, b)] + RowsOf(Math.Min(a, b)).BinarySearch(Math.Max(a, b));
        }

        _values = new double[_rows.Length];
        Pivots = new double[size];
        _work = new double[size];
        _cursors = new int[size];
        _heads = new int[size];
        _links = new int[size];
    }

    /// <summary>D, in the order of elimination.</summary>
    public double[] Pivots { get; }

    /// <summary>The multiplications of one substitution.</summary>
    public int Entries => _values.Length + Pivots.Length;

    /// <summary>Factors a matrix, column by column from the left.</summary>
    /// <returns>
    /// Whether each pivot kept the sign of its diagonal entry. If not, rounding has spoilt the factors.
    /// </returns>
    public bool Factor(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> values, FlopCounter flops)
    {
        Array.Clear(_values);
        for (int e = 0; e < _slots.Length; e++)
        {
            _values[_slots[e]] += values[e];
        }

        Array.Clear(_work);
        Array.Fill(_heads, -1);
        long count = Entries + _slots.Length;
        for (int j = 0; j < _order.Length; j++)
        {
            double pivot = diagonal[_order[j]];
            for (int k = _heads[j], next; k >= 0; k = next)
            {
                next = _links[k];
                int at = _cursors[k];
                double factor = _values[at] * Pivots[k];
                pivot -= factor * _values[at];
                count += Subtract(_work, factor, at + 1, _starts[k + 1]);
                Enlist(k, at + 1);
            }

            if (!(pivot / diagonal[_order[j]] is > 0 and < double.PositiveInfinity))
            {
                return false;
            }

            Pivots[j] = pivot;
            double inverse = 1 / pivot;
            for (int at = _starts[j]; at < _starts[j + 1]; at++)
            {
                _values[at] = (_values[at] + _work[_rows[at]]) * inverse;
                _work[_rows[at]] = 0;
            }

            Enlist(j, _starts[j]);
        }

        flops.Add(count);
        return true;
    }

    /// <summary>Writes L⁻¹b, in the order of elimination. Entries past the end of b are 0.</summary>
    public void SolveLower(ReadOnlySpan<double> b, Span<double> result)
    {
        for (int j = 0; j < _order.Length; j++)
        {
            result[j] = _order[j] < b.Length ? b[_order[j]] : 0;
        }

        for (int j = 0; j < _order.Length; j++)
        {
            Subtract(result, result[j], _starts[j], _starts[j + 1]);
        }
    }

    /// <summary>Writes L⁻ᵀD⁻¹b, in the matrix's own order. It overwrites b.</summary>
    public void SolveUpper(Span<double> b, Span<double> result)
    {
        for (int j = _order.Length - 1; j >= 0; j--)
        {
            double sum = b[j] / Pivots[j];
            for (int at = _starts[j]; at < _starts[j + 1]; at++)
            {
                sum -= _values[at] * b[_rows[at]];
            }

            result[_order[j]] = b[j] = sum;
        }
    }

    private Span<int> RowsOf(int column) => _rows.AsSpan(_starts[column].._starts[column + 1]);

    // Zeros, such as those of an inactive constraint, are passed over.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enlist(int column, int at)
    {
        while (at < _starts[column + 1] && _values[at] == 0)
        {
            at++;
        }

        if (at < _starts[column + 1])
        {
            _cursors[column] = at;
            _links[column] = _heads[_rows[at]];
            _heads[_rows[at]] = column;
        }
    }

    // Subtracts a multiple of some entries of one column, and returns its cost in multiplications.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Subtract(Span<double> target, double factor, int from, int to)
    {
        int count = to - from;
        if (count >= ShortestRun && _rows[to - 1] - _rows[from] == count - 1)
        {
            AddScaled(target[_rows[from]..], -factor, _values.AsSpan(from, count));
            return count;
        }

        ReadOnlySpan<int> rows = _rows.AsSpan(from, count);
        ReadOnlySpan<double> values = _values.AsSpan(from, count);
        for (int e = 0; e < rows.Length; e++)
        {
            target[rows[e]] -= factor * values[e];
        }

        return FlopCounter.SparseCost * count;
    }
}
