namespace IABC.Distributed.Colonies;

/// <summary>
/// The bees of one island that searches for a front. Two populations see every point, as in CCMO (Tian, Zhang, Xiao,
/// Zhang and Jin 2021). One keeps the constraints. The other, the explorers, ignores them at first and so crosses
/// infeasible ground; it is then drawn back to the front from beyond it, as in push and pull search (Fan and others
/// 2019). Such a sweep is repeated while the budget lasts.
/// </summary>
internal sealed class FrontColony
{
    // The bees grow from the first number to the second over a sweep. The explorers are a share of that.
    private const double FirstSize = 40;
    private const double LastSize = 100;
    private const double ExplorerSize = 0.6;

    // The explorers' share of the moves.
    private const double ExplorerShare = 0.4;

    // A sweep takes, over all islands, so many evaluations for each coordinate and so many more.
    private const int SweepForACoordinate = 4_000;
    private const int BaseSweep = 40_000;

    // A sweep has so many generations, of at least so many bees.
    private const int GenerationsInASweep = 250;
    private const int LeastGeneration = 16;
    private const double Power = 4;

    // The shares of a sweep after which the explorers' level of violation begins to fall, and is 0.
    private const double Push = 0.25;
    private const double Pull = 0.85;

    private readonly SearchContext _context;
    private readonly FrontMoves _moves;
    private readonly long _sweep;
    private readonly bool _explores;

    // What each constraint was missed by, on average, in the first points that missed it.
    private readonly double[] _units;
    private long _evaluations;
    private double _highestLevel;

    public FrontColony(SearchContext context)
    {
        _context = context;
        _moves = new(context);
        _sweep = Math.Min(
            context.Budget,
            (BaseSweep + SweepForACoordinate * context.Space.Dimension) / context.Islands + 1
        );
        _explores = context.ConstraintSet.Count > 0 && context.Has(PlusParts.InfeasibleBees);
        _units = new double[context.ConstraintSet.Count];
        (Bees, Explorers) = (new(context), new(context));
    }

    public FrontPopulation Bees { get; }

    public FrontPopulation Explorers { get; }

    /// <summary>The share of the first sweep that is done.</summary>
    public double Progress => Math.Min(1, (double)_evaluations / _sweep);

    public int Size => _context.ColonySize ?? (int)(FirstSize + (LastSize - FirstSize) * Progress);

    /// <summary>How many bees fly between two selections.</summary>
    public int Generation => (int)Math.Max(LeastGeneration, Math.Min(Size, _sweep / GenerationsInASweep));

    /// <summary>The new bees of the front, and the new explorers beyond it, which show what is still to gain.</summary>
    public IEnumerable<Migrant> Emigrants =>
        Bees
            .Members.Where((member, i) => member.IsNews && (member.Miss == 0 || i == 0))
            .Select(member => new Migrant(_context.Island, MigrantKind.Best, member.Bee))
            .Concat(
                Explorers
                    .Members.Where(member => member is { IsNews: true, Miss: > 0 } && IsBeyond(member))
                    .Select(member => new Migrant(_context.Island, MigrantKind.Infeasible, member.Bee))
            );

    public bool IsBeyond(FrontBee bee) => !Bees.Covers(bee.Bee.Objectives);

    public void Migrated()
    {
        foreach (FrontBee member in Bees.Members.Concat(Explorers.Members))
        {
            member.IsNews = false;
        }
    }

    public void Count(int evaluations) => _evaluations += evaluations;

    /// <summary>Offers bees of this island, which compete at the next <see cref="Select"/>.</summary>
    public void Add(params ReadOnlySpan<Bee> bees) => Add(bees, isNews: true);

    /// <returns>Whether no bee of the front is as good.</returns>
    public bool Receive(Bee bee)
    {
        // Where not every island sends to every other, migrants travel on.
        Add([bee], isNews: _context.Topology != Topology.Full);
        return !bee.Score.IsFailed && !Bees.Covers(bee.Objectives);
    }

    public void Select()
    {
        Bees.Select(Size, level: 0);
        for (int i = 0; _context.Space.CanGrow && i < Math.Max(Bees.Leaders, Math.Sign(Bees.Members.Count)); i++)
        {
            _context.Space.GrowAround(Bees.Members[i].Bee.Position);
        }

        double phase = (double)(_evaluations % _sweep) / _sweep;
        double left = Math.Max(0, (Pull - phase) / (Pull - Push));
        Explorers.Select(
            (int)Math.Max(2, ExplorerSize * Size),
            phase < Push ? double.MaxValue : _highestLevel * Elementary.Pow(left, Power)
        );
        _highestLevel = phase < Push ? Explorers.Members.Select(bee => bee.Miss).Append(0).Max() : _highestLevel;
    }

    /// <summary>Writes a canonical point in the box.</summary>
    public void Breed(Span<double> point)
    {
        if (Bees.Members.Count < 2)
        {
            Sampling.InBox(_context.Space, _context.Random, point);
            return;
        }

        _moves.Breed(_explores && _context.Random.NextDouble() < ExplorerShare ? Explorers : Bees, point);
    }

    public void Serialize(StateStream stream)
    {
        Bees.Serialize(stream);
        Explorers.Serialize(stream);
        stream.Serialize(_units.AsSpan());
        stream.Serialize(ref _evaluations);
        stream.Serialize(ref _highestLevel);
    }

    private void Add(ReadOnlySpan<Bee> bees, bool isNews)
    {
        for (int i = 0; i < _units.Length; i++)
        {
            _units[i] = _units[i] > 0 ? _units[i] : MeanExcess(bees, i);
        }

        foreach (Bee bee in bees)
        {
            if (bee.Score.IsFailed)
            {
                continue;
            }

            var member = new FrontBee(bee, MissOf(bee)) { IsNews = isNews };
            Bees.Offer(member);
            if (_explores)
            {
                Explorers.Offer(member);
            }
        }
    }

    private double MeanExcess(ReadOnlySpan<Bee> bees, int constraint)
    {
        (double mean, int count) = (0, 0);
        foreach (Bee bee in bees)
        {
            double excess = bee.Score.IsFailed
                ? 0
                : _context.ConstraintSet.Excess(constraint, bee.Constraints[constraint]);
            mean += excess > 0 ? (excess - mean) / ++count : 0;
        }

        return mean;
    }

    public double MissOf(Bee bee)
    {
        double miss = 0;
        for (int i = 0; i < _units.Length && !bee.Score.IsFeasible; i++)
        {
            double excess = _context.ConstraintSet.Excess(i, bee.Constraints[i]);
            miss += excess > 0 ? excess / _units[i] : 0;
        }

        return bee.Score.IsFeasible ? 0 : Math.Clamp(miss, double.Epsilon, double.MaxValue);
    }
}
