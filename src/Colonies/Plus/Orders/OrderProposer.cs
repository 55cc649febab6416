namespace IABC.Distributed.Colonies;

/// <summary>
/// Chooses the moves of one permutation. An item goes anywhere, or a short way, or next to an item that has lately been
/// its neighbour, which in a tour is a stop nearby. Each pair of such an aim and an <see cref="OrderMove"/> is drawn in
/// proportion to what it has lately gained, so nobody has to say whether neighbours, places or precedence matter.
/// </summary>
internal sealed class OrderProposer(int first, int count, RandomSource random)
{
    private const int Aims = 3;
    private const int Neighbours = 8;

    // The share of draws that ignore the gains, and the weight of a pair's latest gain in its mean.
    private const double EvenShare = 0.15;
    private const double Forgetting = 0.003;

    private readonly double[] _gains = new double[Aims * OrderMoves.Kinds];

    // For each item its latest neighbours, the most recent first; 0 where it has had too few.
    private readonly short[] _neighbours = new short[count * Neighbours];

    private enum Aim
    {
        Anywhere,
        Near,
        Neighbour,
    }

    /// <summary>Moves the order within a point.</summary>
    /// <returns>The way in which it did, for <see cref="Reward"/>.</returns>
    public int Move(Span<double> point)
    {
        Span<double> order = point.Slice(first, count);
        int way = DrawWay();
        var move = (OrderMove)(way % OrderMoves.Kinds);
        int from = random.Next(count);
        int to = (Aim)(way / OrderMoves.Kinds) switch
        {
            Aim.Near => from + (2 * random.Next(2) - 1) * (1 + random.Next(1 << random.Next(int.Log2(count) + 1))),
            Aim.Neighbour => BesideNeighbour(order, from, move),
            _ => from,
        };
        bool isUsable = to != from && to >= 0 && to < count;
        OrderMoves.Make(order, move, from, isUsable ? to : OrderMoves.OtherPlace(from, count, random), random);
        return way;
    }

    public void Reward(int way, double gain) => _gains[way] += Forgetting * (gain - _gains[way]);

    /// <summary>Forgets the gains, for those to come are in other units.</summary>
    public void ForgetGains() => Array.Clear(_gains);

    /// <summary>Learns the neighbours in a point that was accepted.</summary>
    public void Learn(ReadOnlySpan<double> point)
    {
        for (int j = first + 1; j < first + count; j++)
        {
            Note(point[j - 1], point[j]);
            Note(point[j], point[j - 1]);
        }
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_gains.AsSpan());
        stream.Serialize(_neighbours.AsSpan());
    }

    private Span<short> NeighboursOf(double item) => _neighbours.AsSpan(((int)item - 1) * Neighbours, Neighbours);

    private void Note(double item, double neighbour)
    {
        Span<short> known = NeighboursOf(item);
        int at = known.IndexOf((short)neighbour);
        known[..(at < 0 ? Neighbours - 1 : at)].CopyTo(known[1..]);
        known[0] = (short)neighbour;
    }

    private int DrawWay()
    {
        double left = _gains.Sum() * random.NextDouble();
        if (!(left > 0) || random.NextDouble() < EvenShare)
        {
            return random.Next(_gains.Length);
        }

        int way = 0;
        while (way < _gains.Length - 1 && (left -= _gains[way]) > 0)
        {
            way++;
        }

        return way;
    }

    // An item leads its block unless that keeps its direction, and so must pass the neighbour to end beside it.
    private int BesideNeighbour(ReadOnlySpan<double> order, int from, OrderMove move)
    {
        // The first two are its neighbours now.
        int at = order.IndexOf(NeighboursOf(order[from])[2 + random.Next(Neighbours - 2)]);
        return at < 0 || move == OrderMove.Shift ? at : at + Math.Sign(from - at);
    }
}
