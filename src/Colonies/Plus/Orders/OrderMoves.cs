namespace IABC.Distributed.Colonies;

/// <summary>How an item gets to another place in an order.</summary>
internal enum OrderMove
{
    /// <summary>It changes places with the item there.</summary>
    Swap,

    /// <summary>All from the one place to the other is reversed: 2-opt.</summary>
    Reverse,

    /// <summary>It goes there, alone or with a short block, and those between close up: insertion, or Or-opt.</summary>
    Shift,

    /// <summary>The same, and the block is turned round.</summary>
    ShiftTurned,
}

/// <summary>The small moves of an order.</summary>
internal static class OrderMoves
{
    public const int Kinds = 4;

    private const int LongestBlock = 3;

    /// <summary>Makes a move between two places. The order changes unless they are the same.</summary>
    public static void Make(Span<double> order, OrderMove move, int from, int to, RandomSource random)
    {
        if (move == OrderMove.Swap || from == to)
        {
            (order[from], order[to]) = (order[to], order[from]);
            return;
        }

        // Reversing the whole and then each part takes a block from one end of the stretch to the other.
        Span<double> stretch = order[Math.Min(from, to)..(Math.Max(from, to) + 1)];
        stretch.Reverse();
        if (move != OrderMove.Reverse)
        {
            int block = 1 + random.Next(Math.Min(LongestBlock, stretch.Length - 1));
            (from < to ? stretch[..^block] : stretch[block..]).Reverse();
            if (move == OrderMove.Shift)
            {
                (from < to ? stretch[^block..] : stretch[..block]).Reverse();
            }
        }
    }

    /// <summary>Any place but one, each with the same chance.</summary>
    public static int OtherPlace(int place, int count, RandomSource random) =>
        (place + 1 + random.Next(count - 1)) % count;
}
