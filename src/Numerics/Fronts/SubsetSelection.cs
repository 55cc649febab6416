namespace IABC.Distributed.Numerics;

/// <summary>Chooses the points of a front that together have nearly the largest hypervolume.</summary>
internal static class SubsetSelection
{
    // Points that trade at a worse rate than this do not count towards the front's extent.
    private const double SteepestTradeOff = 1e-4;

    // A preferred point's own area counts so many times. Among more objectives, its reach counts as the second says.
    private const double AreaBonus = 1.5;
    private const double ReachBonus = 1.003;
    private const int MostPasses = 30;

    // Among more objectives, the choice is from a list of so many for each point, and at least the second.
    private const int ListForAPoint = 4;
    private const int ShortestList = 200;

    // Rays for each point that is chosen, as far as so many values of all candidates allow.
    private const int RaysForAPoint = 40;
    private const int FewestRays = 512;
    private const int MostValues = 1 << 22;

    /// <summary>The places of so many points, the ends among them if there is room, in their order.</summary>
    /// <param name="points">Of which none dominates another, by rising first objective.</param>
    /// <param name="count">At least 1.</param>
    /// <param name="isPreferred">Those that win over a near neighbour.</param>
    public static int[] Choose(double[][] points, int count, Predicate<int> isPreferred)
    {
        if (points.Length <= count)
        {
            return [.. Enumerable.Range(0, points.Length)];
        }

        points = Pareto.Scaled(points, ExtentOf(points));
        if (points[0].Length == 2 && count > 1)
        {
            return Exchange(points, Thinning.Keep(points, count), isPreferred);
        }

        int[] list = Thinning.Keep(points, Math.Max(ShortestList, ListForAPoint * count));
        points = Array.ConvertAll(list, i => points[i]);
        int[] ends = count >= points[0].Length ? [.. Pareto.Ends(points).Distinct()] : [];
        HashSet<int> chosen = [.. ends, .. Greedy(points, ends, count - ends.Length, i => isPreferred(list[i]))];

        // The rays may run out before the points do.
        int[] kept = chosen.Count < count ? Thinning.Keep(points, count, chosen.Contains) : [.. chosen.Order()];
        return Array.ConvertAll(kept, i => list[i]);
    }

    /// <summary>That of the points that lead, without their strays.</summary>
    public static (double[] Low, double[] High) ExtentOf(double[][] points)
    {
        List<int> core = Pareto.Ranks(Pareto.WithBoundedTradeOffs(points, SteepestTradeOff), enough: 1)[0];
        return Pareto.Extent([.. core.Select(i => points[i])]);
    }

    /// <summary>
    /// Up to so many points, each of which adds most to those before it. Gains only fall, so few are measured again.
    /// </summary>
    /// <param name="points">Scaled.</param>
    /// <param name="given">The places of those that are had already.</param>
    /// <param name="count">Fewer come back if no more add anything.</param>
    /// <param name="isPreferred">Those that win over a near neighbour.</param>
    public static List<int> Greedy(double[][] points, int[] given, int count, Predicate<int> isPreferred)
    {
        int wanted = Math.Min(RaysForAPoint * (count + given.Length), MostValues / points.Length);
        var held = new double[Math.Max(FewestRays, wanted & ~3)];
        double[][] rays = Hypervolume.Rays(points[0].Length, held.Length);
        double[][] shares = Array.ConvertAll(points, _ => GC.AllocateUninitializedArray<double>(held.Length));
        var queue = new PriorityQueue<int, (double Loss, int Place)>();
        for (int i = 0; i < points.Length; i++)
        {
            Hypervolume.Reach(points[i], rays, shares[i]);
            Dense.Scale(isPreferred(i) ? shares[i] : [], ReachBonus);
            queue.Enqueue(i, (double.NegativeInfinity, i));
        }

        Array.ForEach(given, i => Hypervolume.Gain(shares[i], held, keeps: true));
        List<int> chosen = [];
        while (chosen.Count < count && queue.TryDequeue(out int i, out _))
        {
            double gain = Hypervolume.Gain(shares[i], held, keeps: false);
            if (gain > 0 && queue.TryPeek(out _, out (double Loss, int) next) && gain < -next.Loss)
            {
                queue.Enqueue(i, (-gain, i));
            }
            else if (gain > 0)
            {
                Hypervolume.Gain(shares[i], held, keeps: true);
                chosen.Add(i);
            }
        }

        return chosen;
    }

    // Each gives way to the best point between its neighbours, until none does.
    private static int[] Exchange(double[][] points, int[] chosen, Predicate<int> isPreferred)
    {
        bool hasChanged = true;
        for (int pass = 0; pass < MostPasses && hasChanged; pass++)
        {
            hasChanged = false;
            for (int k = 1; k < chosen.Length - 1; k++)
            {
                (int before, int after) = (chosen[k - 1], chosen[k + 1]);
                int best = Enumerable
                    .Range(before + 1, after - before - 1)
                    .MaxBy(i =>
                        Thinning.Area(points[before], points[i], points[after]) * (isPreferred(i) ? AreaBonus : 1)
                    );
                hasChanged |= best != chosen[k];
                chosen[k] = best;
            }
        }

        return chosen;
    }
}
