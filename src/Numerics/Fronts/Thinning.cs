namespace IABC.Distributed.Numerics;

/// <summary>
/// Keeps a front within a size, quickly: the point that would be missed least leaves, one after another, and the ends
/// stay. Two objectives go by hypervolume, and more by the shortfall of the next best (Li, Yang and Liu 2014).
/// </summary>
internal static class Thinning
{
    /// <summary>The places of those that stay, in their order.</summary>
    /// <param name="points">Of which none dominates another, by rising first objective.</param>
    /// <param name="count">How many stay.</param>
    /// <param name="isPinned">Those that leave last, like the ends.</param>
    public static int[] Keep(double[][] points, int count, Predicate<int>? isPinned = null)
    {
        int n = points.Length;
        var isGone = new bool[n];
        if (n > count)
        {
            var floors = new double[n];
            for (int i = 0; isPinned is not null && i < n; i++)
            {
                floors[i] = isPinned(i) ? double.MaxValue / 2 : 0;
            }

            Array.ForEach(Pareto.Ends(points), end => floors[end] = double.MaxValue);
            points = Pareto.Scaled(points, Pareto.Extent(points));
            if (points[0].Length == 2)
            {
                ByArea(points, floors, isGone, n - count);
            }
            else
            {
                ByShortfall(points, floors, isGone, n - count);
            }
        }

        return [.. Enumerable.Range(0, n).Where(i => !isGone[i])];
    }

    /// <summary>What a point of two objectives adds between two others.</summary>
    public static double Area(double[] before, double[] point, double[] after) =>
        (after[0] - point[0]) * (before[1] - point[1]);

    private static void ByArea(double[][] points, double[] floors, bool[] isGone, int leaving)
    {
        int n = points.Length;
        (int[] before, int[] after) = ([.. Enumerable.Range(-1, n)], [.. Enumerable.Range(1, n)]);
        var losses = new double[n];
        for (int i = 0; i < n; i++)
        {
            Weigh(i);
        }

        for (; leaving > 0; leaving--)
        {
            int least = Remove(losses, isGone);
            if (before[least] >= 0 && after[least] < n)
            {
                (after[before[least]], before[after[least]]) = (after[least], before[least]);
                Weigh(before[least]);
                Weigh(after[least]);
            }
        }

        void Weigh(int i) =>
            losses[i] =
                before[i] < 0 || after[i] == n
                    ? double.MaxValue
                    : floors[i] + Area(points[before[i]], points[i], points[after[i]]);
    }

    private static void ByShortfall(double[][] points, double[] floors, bool[] isGone, int leaving)
    {
        var standIns = new int[points.Length];
        var losses = new double[points.Length];
        for (int i = 0; i < points.Length; i++)
        {
            Weigh(i);
        }

        for (; leaving > 0; leaving--)
        {
            int least = Remove(losses, isGone);
            for (int i = 0; i < points.Length; i++)
            {
                if (standIns[i] == least && !isGone[i])
                {
                    Weigh(i);
                }
            }
        }

        void Weigh(int i)
        {
            double loss = double.MaxValue;
            for (int k = 0; k < points.Length; k++)
            {
                if (Pareto.SquaredShortfall(points[k], points[i]) is var square && square < loss && k != i && !isGone[k])
                {
                    (loss, standIns[i]) = (square, k);
                }
            }

            losses[i] = Math.Max(floors[i], loss);
        }
    }

    private static int Remove(double[] losses, bool[] isGone)
    {
        int least = 0;
        for (int i = 1; i < losses.Length; i++)
        {
            least = losses[i] < losses[least] ? i : least;
        }

        (losses[least], isGone[least]) = (double.PositiveInfinity, true);
        return least;
    }
}
