namespace IABC.Distributed.Colonies;

/// <summary>Random points: anywhere, near the start point, or a perturbation of another. All are canonical.</summary>
internal static class Sampling
{
    // A range beyond 2 to this power is more likely a modeller's "large enough" than the scale of the answer.
    private const int WideExponent = 7;
    private const double ZoomShare = 0.3;

    // The share of a perturbation's changes that swap two coordinates.
    private const double SwapShare = 0.4;

    // The chance, after each change of a perturbation, of one more.
    private const double AnotherChange = 0.25;

    // The least change of a perturbed coordinate, as a share of its range.
    private const double Far = 0.05;

    /// <summary>
    /// Writes a random point. Most are uniform in the box. In a wide one, some lie near the start point, or near 0,
    /// within a distance whose order of magnitude is random.
    /// </summary>
    public static void InBox(SearchSpace space, RandomSource random, Span<double> point)
    {
        int widest = 0;
        for (int j = 0; j < point.Length; j++)
        {
            widest = Math.Max(widest, space.IsOrder[j] ? 0 : Math.ILogB(space.Upper[j] - space.Lower[j]));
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

        Shuffle(space, random, point);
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

        Shuffle(space, random, point);
    }

    /// <summary>
    /// Writes a point within a share of the ranges from another, with the same choices. An order gets small moves, up
    /// to that share of its length in number.
    /// </summary>
    public static void Near(SearchSpace space, RandomSource random, double[] centre, double radius, Span<double> point)
    {
        for (int j = 0; j < point.Length; j++)
        {
            bool stays = space.IsChoice[j] || space.IsOrder[j];
            double move = stays ? 0 : radius * random.Uniform(-1, 1) * (space.Upper[j] - space.Lower[j]);
            point[j] = Math.Clamp(
                centre[j] + (space.IsDiscrete[j] ? Math.Round(move) : move),
                space.Lower[j],
                space.Upper[j]
            );
        }

        foreach ((int First, int Count) permutation in space.Permutations)
        {
            for (double moves = Math.Round(radius * random.NextDouble() * permutation.Count); moves > 0; moves--)
            {
                Reorder(space, random, permutation, point);
            }
        }

        space.Normalize(point);
    }

    /// <summary>
    /// Writes a point with a few coordinates changed by enough to leave its basin: one is drawn anew, or two swap their
    /// places in their ranges, or an order gets a small move.
    /// </summary>
    public static void Perturb(SearchSpace space, RandomSource random, ReadOnlySpan<double> from, Span<double> point)
    {
        from.CopyTo(point);
        int[]? on = space.HasConditions ? CoordinatesOn(space, point) : null;
        do
        {
            int j = on is [_, ..] ? on[random.Next(on.Length)] : random.Next(point.Length);
            int k = random.Next(point.Length);
            double here = ShareOf(space, j, point);
            double there = ShareOf(space, k, point);
            if (space.IsOrder[j])
            {
                Reorder(space, random, space.PermutationAt(j), point);
            }
            else if (random.NextDouble() < SwapShare && Math.Abs(here - there) > Far && !space.IsOrder[k])
            {
                point[j] = Along(space, j, there);
                point[k] = Along(space, k, here);
            }
            else if (space.IsDiscrete[j])
            {
                point[j] += UnitStep(space, j, point[j], random);
            }
            else
            {
                double share = here + random.Uniform(Far, 1 - Far);
                point[j] = Along(space, j, share - Math.Floor(share));
            }
        } while (random.NextDouble() < AnotherChange);
        space.Normalize(point);
    }

    /// <summary>
    /// Makes one small move of an order: an item or a short block goes elsewhere, two items swap, or a stretch is
    /// reversed. The order always changes. Call <see cref="SearchSpace.Normalize"/> after it if conditions may use it.
    /// </summary>
    public static void Reorder(
        SearchSpace space,
        RandomSource random,
        (int First, int Count) permutation,
        Span<double> point
    )
    {
        int from = random.Next(permutation.Count);
        OrderMoves.Make(
            point.Slice(permutation.First, permutation.Count),
            (OrderMove)random.Next(OrderMoves.Kinds),
            from,
            OrderMoves.OtherPlace(from, permutation.Count, random),
            random
        );
    }

    /// <summary>The coordinates whose variables are switched on at a position.</summary>
    public static int[] CoordinatesOn(SearchSpace space, ReadOnlySpan<double> position)
    {
        var isOff = new bool[space.Dimension];
        space.FindOff(position, isOff);
        return [.. Enumerable.Range(0, isOff.Length).Where(j => !isOff[j])];
    }

    /// <summary>The value so far along a coordinate's range.</summary>
    public static double Along(SearchSpace space, int j, double share) =>
        Between(space.Lower[j], space.Upper[j], space.IsDiscrete[j], share);

    /// <summary>Whether this island's first bee is the user's start point.</summary>
    public static bool BeginsWithStart(SearchContext context) =>
        context.Island == 0 && Array.Exists(context.Space.Start, double.IsFinite);

    /// <summary>The point of <see cref="StartOf"/>, made canonical.</summary>
    public static double[] Start(SearchSpace space)
    {
        double[] point = [.. Enumerable.Range(0, space.Dimension).Select(j => StartOf(space, j))];
        space.Normalize(point);
        return point;
    }

    /// <summary>The user's start. Where there is none, the middle of the range, or an order's items in turn.</summary>
    public static double StartOf(SearchSpace space, int j) =>
        double.IsNaN(space.Start[j]) && !space.IsOrder[j] ? Along(space, j, 0.5) : space.OffValue(j);

    /// <summary>
    /// The step to a neighbouring value: 1 or −1, whichever stays in the box. Of a choice, every other is a neighbour.
    /// </summary>
    public static int UnitStep(SearchSpace space, int j, double value, RandomSource random)
    {
        if (space.IsChoice[j])
        {
            return (int)(space.OtherChoice(j, value, random) - value);
        }

        return value <= space.Lower[j] || (value < space.Upper[j] && random.Next(2) == 0) ? 1 : -1;
    }

    // Draws every order anew, each with the same chance, and makes the point canonical.
    private static void Shuffle(SearchSpace space, RandomSource random, Span<double> point)
    {
        for (int p = 0; p < space.Permutations.Count; p++)
        {
            (int first, int count) = space.Permutations[p];
            for (int k = 0; k < count; k++)
            {
                int other = first + random.Next(k + 1);
                point[first + k] = point[other];
                point[other] = k + 1;
            }
        }

        space.Normalize(point);
    }

    private static double ShareOf(SearchSpace space, int j, ReadOnlySpan<double> point) =>
        (point[j] - space.Lower[j]) / (space.Upper[j] - space.Lower[j]);

    /// <summary>The value so far from one to another. Each value of a discrete coordinate has an equal share.</summary>
    public static double Between(double lower, double upper, bool isDiscrete, double share) =>
        Math.Min(upper, isDiscrete ? lower + Math.Floor(share * (upper - lower + 1)) : lower + share * (upper - lower));
}
