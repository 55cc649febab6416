namespace IABC.Distributed.Colonies;

/// <summary>A bee of a front's colony.</summary>
/// <param name="Bee">It has not failed.</param>
/// <param name="Miss">Its violation, with each constraint in its own unit. 0 if it is feasible.</param>
internal sealed record FrontBee(Bee Bee, double Miss)
{
    public ulong Key { get; } = KeySet.KeyOf(Bee.Position);

    /// <summary>Whether the other islands have yet to hear of it.</summary>
    public bool IsNews { get; set; }
}

/// <summary>
/// Bees that survive by their non-dominated rank, and within the last rank by how much they would be missed. Those
/// whose violation is within a level count as feasible, and the rest follow by their violation.
/// </summary>
internal sealed class FrontPopulation(SearchContext context)
{
    // A bee that gains less than this share of what it gives up counts as dominated.
    private const double SteepestTradeOff = 1e-4;

    // A neighbour is the nearest of so many bees.
    private const int NeighbourDraws = 6;

    // The shares of the parents that are an end of the front, and otherwise one of the leaders.
    private const double EndShare = 0.05;
    private const double LeaderShare = 0.5;

    // The leaders come first.
    private readonly List<FrontBee> _members = [];
    private readonly List<FrontBee> _newcomers = [];
    private readonly HashSet<ulong> _keys = [];
    private int _leaders;
    private int[] _ends = [];

    // The places of this island's part of the members, and of the leaders among those.
    private int[] _share = [];
    private int[] _ownLeaders = [];

    public IReadOnlyList<FrontBee> Members => _members;

    /// <summary>How many members are of the first rank. 0 while none counts as feasible.</summary>
    public int Leaders => _leaders;

    /// <summary>Each member's objectives, as shares of the leaders' ranges.</summary>
    public double[][] Scaled { get; private set; } = [];

    /// <summary>Those ranges.</summary>
    public double[] Units { get; private set; } = [];

    /// <summary>The place of the best leader in each objective.</summary>
    public IReadOnlyList<int> Ends => _ends;

    public void Offer(FrontBee bee) => _newcomers.Add(bee);

    /// <summary>Whether a leader is at least as good in every objective.</summary>
    public bool Covers(double[] objectives)
    {
        int i = 0;
        while (i < _leaders && !Pareto.Covers(_members[i].Bee.Objectives, objectives))
        {
            i++;
        }

        return i < _leaders;
    }

    /// <summary>Lets the newcomers compete. They win ties, so that the bees drift over a plateau.</summary>
    public void Select(int size, double level)
    {
        if (_newcomers is [])
        {
            return;
        }

        _keys.Clear();
        _members.ForEach(member => _keys.Add(member.Key));
        List<FrontBee> all = [.. _newcomers.Where(bee => _keys.Add(bee.Key)), .. _members];
        List<FrontBee> within = all.FindAll(bee => bee.Miss <= level);
        _newcomers.Clear();
        _members.Clear();
        _leaders = 0;
        double[][] values = within is []
            ? []
            : Pareto.WithBoundedTradeOffs([.. within.Select(bee => bee.Bee.Objectives)], SteepestTradeOff);
        foreach (List<int> rank in Pareto.Ranks(values, size))
        {
            int[] kept = Thinning.Keep([.. rank.Select(i => values[i])], size - _members.Count);
            _members.AddRange(kept.Select(k => within[rank[k]]));
            _leaders = _leaders > 0 ? _leaders : _members.Count;
        }

        _members.AddRange(all.Where(bee => bee.Miss > level).OrderBy(bee => bee.Miss).Take(size - _members.Count));
        Survey();
    }

    /// <summary>The place of a member of this island's part.</summary>
    public int DrawParent()
    {
        RandomSource random = context.Random;
        double draw = random.NextDouble();
        return _leaders == 0 ? Math.Min(random.Next(_members.Count), random.Next(_members.Count))
            : draw < EndShare ? _ends[random.Next(_ends.Length)]
            : draw < LeaderShare ? DrawLeader()
            : _share[random.Next(_share.Length)];
    }

    /// <summary>The place of a leader, of this island's part if that has one.</summary>
    public int DrawLeader() =>
        _ownLeaders is [] ? context.Random.Next(_leaders) : _ownLeaders[context.Random.Next(_ownLeaders.Length)];

    /// <summary>The place of another of the first so many members, whose objectives are like this one's.</summary>
    public int DrawNeighbour(int of, int among)
    {
        (int nearest, double least) = (of, double.PositiveInfinity);
        for (int draw = 0; draw < NeighbourDraws; draw++)
        {
            int other = context.Random.Next(among);
            double square =
                Pareto.SquaredShortfall(Scaled[of], Scaled[other]) + Pareto.SquaredShortfall(Scaled[other], Scaled[of]);
            (nearest, least) = square < least && other != of ? (other, square) : (nearest, least);
        }

        return nearest;
    }

    public void Serialize(StateStream stream)
    {
        stream.SerializeEach(_members, Serialize);
        stream.SerializeEach(_newcomers, Serialize);
        stream.Serialize(ref _leaders);
        if (stream.IsLoading && _members.Count > 0)
        {
            Survey();
        }

        FrontBee Serialize(FrontBee? bee)
        {
            (double miss, bool isNews) = (bee?.Miss ?? 0, bee?.IsNews ?? false);
            stream.Serialize(ref miss);
            stream.Serialize(ref isNews);
            return new(stream.SerializeBee(bee?.Bee), miss) { IsNews = isNews };
        }
    }

    // Islands that exchange migrants hold nearly the same bees, and divide them by the first objective's share.
    private void Survey()
    {
        double[][] values = [.. _members.Select(member => member.Bee.Objectives)];
        (double[], double[]) extent = Pareto.Extent(_leaders > 1 ? values[.._leaders] : values);
        (Units, Scaled) = (Pareto.Units(extent), Pareto.Scaled(values, extent));
        _ends = _leaders > 0 ? Pareto.Ends(values[.._leaders]) : [];
        _share = [.. Enumerable.Range(0, values.Length)];
        if (context.Topology is not null && context.Slots == 0)
        {
            int first = values.Length * context.Island / context.Islands;
            int count = Math.Max(1, values.Length * (context.Island + 1) / context.Islands - first);
            _share = [.. _share.OrderBy(i => (Scaled[i][0] + 1) / (Pareto.Sum(Scaled[i]) + 2)).Skip(first).Take(count)];
        }

        _ownLeaders = Array.FindAll(_share, i => i < _leaders);
    }
}
