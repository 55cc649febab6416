using System.Numerics;

namespace IABC.Distributed.Numerics;

/// <summary>
/// The minimum-degree ordering (Tinney and Walker 1967): eliminates a symmetric matrix's nodes so that its factor stays
/// sparse. The graph is kept as bit sets, which suits some thousands of nodes.
/// </summary>
internal static class MinimumDegree
{
    /// <summary>The nodes in their order of elimination, each with its neighbours at that time.</summary>
    public static (int Node, int[] Neighbours)[] Eliminate(int size, ReadOnlySpan<(int Row, int Column)> pairs)
    {
        int words = (size + 63) / 64;
        var graph = new ulong[size * words];
        Span<ulong> Of(int node) => graph.AsSpan(node * words, words);
        foreach ((int row, int column) in pairs)
        {
            Of(row)[column / 64] |= 1UL << column;
            Of(column)[row / 64] |= 1UL << row;
        }

        int[] degrees = [.. Enumerable.Range(0, size).Select(node => Count(Of(node)))];
        var order = new (int, int[])[size];
        for (int place = 0; place < size; place++)
        {
            int node = Array.IndexOf(degrees, degrees.Min());
            Span<ulong> clique = Of(node);
            int[] neighbours = Members(clique, degrees[node]);
            order[place] = (node, neighbours);
            degrees[node] = int.MaxValue;
            foreach (int neighbour in neighbours)
            {
                Span<ulong> set = Of(neighbour);
                for (int w = 0; w < words; w++)
                {
                    set[w] |= clique[w];
                }

                set[node / 64] &= ~(1UL << node);
                set[neighbour / 64] &= ~(1UL << neighbour);
                degrees[neighbour] = Count(set);
            }
        }

        return order;
    }

    private static int Count(ReadOnlySpan<ulong> set)
    {
        int count = 0;
        foreach (ulong word in set)
        {
            count += BitOperations.PopCount(word);
        }

        return count;
    }

    private static int[] Members(ReadOnlySpan<ulong> set, int count)
    {
        var members = new int[count];
        for (int w = 0, found = 0; found < count; w++)
        {
            for (ulong word = set[w]; word != 0; word &= word - 1)
            {
                members[found++] = 64 * w + BitOperations.TrailingZeroCount(word);
            }
        }

        return members;
    }
}
