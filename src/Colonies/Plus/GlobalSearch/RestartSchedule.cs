namespace IABC.Distributed.Colonies;

/// <summary>
/// The colony's restarts, in two regimes that take turns, as in BIPOP-CMA-ES. Within a restart the population shrinks
/// linearly over a span of evaluations, as in L-SHADE. Each restart has more bees and a longer span than the last of
/// its regime. The islands divide both among themselves.
/// </summary>
internal sealed class RestartSchedule(SearchContext context)
{
    // Over all islands: the first restart's span for each coordinate, the bees at a restart's end, and the most at its
    // start.
    private const double FirstSpan = 1300;
    private const int LastBees = 8;
    private const int MostBees = 400;

    // The most coordinates and constraint values that one island's bees may hold.
    private const int MostValues = 200_000;
    private const double Growth = 1.4;

    // The next restart that exploits and the next that explores, with what each regime has spent in all.
    private readonly (double Bees, double Span, double Spent)[] _regimes =
    [
        First(context, 1, 1),
        First(context, 1.6, 1.2),
    ];
    private int _regime;
    private int _bees;
    private double _span;
    private long _spent;

    /// <summary>
    /// An exploring colony is larger, keeps its islands apart and changes few coordinates at a time, which suits many
    /// separate basins. An exploiting one follows valleys and boundaries, and is much quicker where there are few.
    /// </summary>
    public bool IsExploring => _regime == 1;

    public bool IsFirst => _regimes[0].Spent == 0;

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

    /// <summary>Begins a restart of the regime whose turn it is, unless it must exploit.</summary>
    public void BeginNext(bool mustExploit)
    {
        // Exploiting is what the refiner does too, so with one it gets a smaller part of the colony's evaluations.
        double balance = context.Refine ? 0.3 : 1;
        _regime = !mustExploit && _regimes[0].Spent >= balance * (_regimes[1].Spent + _regimes[1].Span) ? 1 : 0;
        (double bees, double span, double spent) = _regimes[_regime];
        int fit = Math.Max(8, MostValues / (context.Space.Dimension + context.ConstraintSet.Count));

        // The migrant that keeps arriving counts as one of an island's share.
        int share = (int)(bees / context.Islands) - (context.Islands > 1 && !IsExploring ? 1 : 0);
        _bees = Math.Min(fit, context.ColonySize ?? Math.Max(FewestBees, share));
        _span = Math.Min(span, context.Budget - _regimes[0].Spent - _regimes[1].Spent);
        _spent = 0;
        _regimes[_regime] = (
            Math.Min(MostBees, Growth * bees),
            Math.Min(context.Budget, (IsExploring ? 2 : Growth) * span),
            spent
        );
    }

    public void Spend(int evaluations)
    {
        _spent += evaluations;
        _regimes[_regime].Spent += evaluations;
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_regimes.AsSpan());
        stream.Serialize(ref _regime);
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
