namespace IABC.Distributed.Colonies;

/// <summary>Random points that owe nothing to earlier ones.</summary>
internal static class Sampling
{
    // A range beyond 2 to this power is more likely a modeller's "large enough" than the scale of the answer.
    private const int WideExponent = 7;
    private const double ZoomShare = 0.3;

    /// <summary>
    /// Writes a random point. Most are uniform in the box. In a wide one, some lie near the start point, or near 0,
    /// within a distance whose order of magnitude is random.
    /// </summary>
    public static void InBox(SearchSpace space, RandomSource random, Span<double> point)
    {
        int widest = 0;
        for (int j = 0; j < point.Length; j++)
        {
            widest = Math.Max(widest, Math.ILogB(space.Upper[j] - space.Lower[j]));
        }

        double reach =
            widest >= WideExponent && random.NextDouble() < ZoomShare
                ? Math.ScaleB(2, random.Next(Math.Min(widest, 24)))
                : double.PositiveInfinity;
        for (int j = 0; j < point.Length; j++)
        {
            double centre = double.IsNaN(space.Start[j])
                ? Math.Clamp(0, space.Lower[j], space.Upper[j])
                : space.Start[j];
            point[j] = Between(
                Math.Max(space.Lower[j], centre - reach),
                Math.Min(space.Upper[j], centre + reach),
                space.IsDiscrete[j],
                random.NextDouble()
            );
        }
    }

    /// <summary>
    /// The same, but where the box has open sides, some points lie past them, by up to a few thousand ranges.
    /// </summary>
    public static void InOrBeyondBox(SearchSpace space, RandomSource random, Span<double> point)
    {
        InBox(space, random, point);
        if (!space.CanGrow || random.NextDouble() >= ZoomShare)
        {
            return;
        }

        double ranges = Math.ScaleB(1, random.Next(12));
        for (int j = 0; j < point.Length; j++)
        {
            double reach = ranges * (space.Upper[j] - space.Lower[j]);
            double lower = Math.Max(space.LowerLimit[j], space.Lower[j] - reach);
            double upper = Math.Min(space.UpperLimit[j], space.Upper[j] + reach);
            point[j] = Between(lower, upper, space.IsDiscrete[j], random.NextDouble());
        }
    }

    /// <summary>The value so far along a coordinate's range.</summary>
    public static double Along(SearchSpace space, int j, double share) =>
        Between(space.Lower[j], space.Upper[j], space.IsDiscrete[j], share);

    /// <summary>Whether this island's first bee is the user's start point.</summary>
    public static bool BeginsWithStart(SearchContext context) =>
        context.Island == 0 && Array.Exists(context.Space.Start, double.IsFinite);

    /// <summary>The user's start, or the middle of the range where there is none.</summary>
    public static double StartOf(SearchSpace space, int j) =>
        double.IsNaN(space.Start[j]) ? Along(space, j, 0.5) : space.Start[j];

    /// <summary>1 or −1, whichever keeps a discrete value in the box; either if both do.</summary>
    public static int UnitStep(SearchSpace space, int j, double value, RandomSource random) =>
        value <= space.Lower[j] || (value < space.Upper[j] && random.Next(2) == 0) ? 1 : -1;

    // Each value of a discrete coordinate has an equal share.
    private static double Between(double lower, double upper, bool isDiscrete, double share) =>
        Math.Min(upper, isDiscrete ? lower + Math.Floor(share * (upper - lower + 1)) : lower + share * (upper - lower));
}
