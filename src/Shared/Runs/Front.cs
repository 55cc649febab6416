namespace IABC.Distributed;

/// <summary>An evaluated point of a problem with several objectives.</summary>
/// <param name="X">In the user's variables.</param>
/// <param name="Objectives">Minimized.</param>
/// <param name="Violation">0 if it is feasible.</param>
/// <param name="Constraints">Their values.</param>
internal sealed record Design(double[] X, double[] Objectives, double Violation, double[] Constraints)
{
    /// <inheritdoc cref="RunRecord.Off"/>
    public int[] Off { get; init; } = [];

    /// <inheritdoc cref="RunRecord.Outputs"/>
    public double[] Outputs { get; init; } = [];

    /// <inheritdoc cref="RunRecord.Sizes"/>
    public double[] Sizes { get; init; } = [];

    /// <summary>Whether a local search has converged there.</summary>
    public bool IsExact { get; init; }
}

/// <summary>The trade-off that an island or a run has found.</summary>
/// <param name="Size">The most points that the run's may have. An island's holds more, to choose from.</param>
/// <param name="Points">Feasible, and none dominates another. A run's are by rising first objective.</param>
/// <param name="Infeasible">A sample of those that were evaluated, the least violated first.</param>
internal sealed record Front(int Size, Design[] Points, Design[] Infeasible)
{
    private const int MostInfeasible = 100;

    // A point that gains less than this share of what it gives up is on the front only by rounding.
    private const double Rounding = 1e-9;

    /// <summary>
    /// The point nearest to the ideal, with each objective scaled by its range over the front. With no front, the least
    /// violated point.
    /// </summary>
    public Design? Compromise
    {
        get
        {
            double[][] values = Values;
            if (values is [])
            {
                return Infeasible.FirstOrDefault();
            }

            double[][] scaled = Pareto.Scaled(values, Pareto.Extent(values));
            return Points[Enumerable.Range(0, scaled.Length).MinBy(i => Dense.Dot(scaled[i], scaled[i]))];
        }
    }

    /// <summary>The best point in each objective.</summary>
    public Design[] Ends => Points is [] ? [] : Array.ConvertAll(Pareto.Ends(Values), i => Points[i]);

    /// <summary>The minimized objectives of each point.</summary>
    public double[][] Values => Array.ConvertAll(Points, point => point.Objectives);

    /// <summary>A run's front from those of its parts. Null if none has any.</summary>
    public static Front? Merge(params IEnumerable<Front?> parts)
    {
        Front[] fronts = [.. parts.OfType<Front>()];
        if (fronts is [])
        {
            return null;
        }

        Design[] all = [.. fronts.SelectMany(front => front.Points).OrderBy(point => !point.IsExact)];
        Design[] points = Choose(Pareto.Leaders(all, point => point.Objectives), fronts[0].Size);

        // Those beyond the front tell what its constraints cost.
        Design[] missed = [.. fronts.SelectMany(front => front.Infeasible).OrderBy(point => point.Violation)];
        Design[] sample =
        [
            .. missed.Take(1),
            .. missed
                .Skip(1)
                .OrderBy(point => Array.Exists(points, other => Pareto.Covers(other.Objectives, point.Objectives)))
                .ThenBy(point => SplitMix.Mix(BitConverter.DoubleToUInt64Bits(point.Violation)))
                .Take(MostInfeasible - 1),
        ];
        return new(fronts[0].Size, points, sample);
    }

    private static Design[] Choose(Design[] leaders, int size)
    {
        if (leaders.Length <= size)
        {
            return leaders;
        }

        double[][] bounded = Pareto.WithBoundedTradeOffs([.. leaders.Select(point => point.Objectives)], Rounding);
        Design[] sound = [.. Pareto.Ranks(bounded, enough: 1)[0].Order().Select(i => leaders[i])];
        int[] chosen = SubsetSelection.Choose([.. sound.Select(point => point.Objectives)], size, i =>
            sound[i].IsExact
        );
        return Array.ConvertAll(chosen, i => sound[i]);
    }
}
