namespace IABC.Distributed.Colonies;

/// <summary>
/// The schedule of the colony's lives. In a season it loses bees at a steady rate over a span of evaluations.
/// Each has more bees and a longer span than the last of its kind. The islands divide both among themselves.
/// </summary>
internal sealed class RestartSchedule(SearchContext context)
{
    // Over all islands: the first season's span for each coordinate, the bees at a season's end, and the most at its
    // start.
    private const double FirstSpan = 1300;
    private const int LastBees = 8;
    private const int MostBees = 400;

    // The most coordinates and constraint values that one island's bees may hold.
    private const int MostValues = 200_000;
    private const double Growth = 1.4;

    // The next season that follows, and the next that roams, with what each kind has spent in all.
    private readonly (double Bees, double Span, double Spent)[] _kinds =
    [
        First(context, 1, 1),
        First(context, 1.6, 1.2),
    ];
    private int _kind;
    private int _bees;
    private double _span;
    private long _spent;

    /// <summary>
    /// A roaming colony is larger, keeps its islands apart and tries few coordinates at a time, which suits many
    /// separate wells. The other kind follows valleys and boundaries, and is much quicker where there are few.
    /// </summary>
    public bool IsExploring => _kind == 1;

    public bool IsFirst => _kinds[0].Spent == 0;

    /// <summary>The bees that it starts with.</summary>
    public int Bees => _bees;

    public long Spent => _spent;

    /// <summary>The share of the span that is spent.</summary>
    public double Progress => _spent / _span;

    /// <summary>The bees that it should have now.</summary>
    public int BeesNow => Math.Max(FewestBees, (int)(_bees + (FewestBees - _bees) * Progress + 0.5));

    // Without the refiner, migrants come often enough for the islands to work as one colony. With it, each must be
    // viable alone.
    private int FewestBees => context.Refine ? LastBees : Math.Max(Mutations.FewestBees, LastBees / context.Islands);

    /// <summary>Begins the kind of season whose turn it is, unless it must be one that follows.</summary>
    public void BeginNext(bool mustExploit)
    {
        // Following is what the refiner does too, so with one it gets a smaller part of the colony's evaluations.
        double balance = context.Refine ? 0.3 : 1;
        _kind = !mustExploit && _kinds[0].Spent >= balance * (_kinds[1].Spent + _kinds[1].Span) ? 1 : 0;
        (double bees, double span, double spent) = _kinds[_kind];
        int fit = Math.Max(8, MostValues / (context.Space.Dimension + context.ConstraintSet.Count));

        // The migrant that keeps arriving counts as one of an island's share.
        int share = (int)(bees / context.Islands) - (context.Islands > 1 && !IsExploring ? 1 : 0);
        _bees = Math.Min(fit, context.ColonySize ?? Math.Max(FewestBees, share));
        _span = Math.Min(span, context.Budget - _kinds[0].Spent - _kinds[1].Spent);
        _spent = 0;
        _kinds[_kind] = (
            Math.Min(MostBees, Growth * bees),
            Math.Min(context.Budget, (IsExploring ? 2 : Growth) * span),
            spent
        );
    }

    public void Spend(int evaluations)
    {
        _spent += evaluations;
        _kinds[_kind].Spent += evaluations;
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_kinds.AsSpan());
        stream.Serialize(ref _kind);
        stream.Serialize(ref _bees);
        stream.Serialize(ref _span);
        stream.Serialize(ref _spent);
    }

    private static (double, double, double) First(SearchContext context, double bees, double span) =>
        (
            bees * Math.Clamp(3 * context.Space.Dimension, 20, 100),
            span * FirstSpan * context.Space.Dimension / context.Islands,
            0
        );
}
