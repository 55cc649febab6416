using System.Runtime.CompilerServices;

namespace IABC.Distributed.Numerics;

/// <summary>Dominance among finite vectors of objectives, all of which are minimized.</summary>
internal static class Pareto
{
    // Far enough from overflow that sums and squares of scaled values stay finite.
    private const double Farthest = 1e100;

    /// <summary>Whether the first is nowhere worse: it dominates the second, or equals it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Covers(double[] a, double[] b)
    {
        for (int j = 0; j < a.Length; j++)
        {
            if (a[j] > b[j])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Those that no other dominates, by rising first objective. Of equal ones the first counts.</summary>
    public static T[] Leaders<T>(IReadOnlyList<T> items, Func<T, double[]> objectivesOf) =>
        [.. Ranks([.. items.Select(objectivesOf)], enough: 1).SelectMany(rank => rank).Select(i => items[i])];

    /// <summary>
    /// The best non-dominated ranks that hold enough points, each by rising first objective. Of equal points the later
    /// ranks behind.
    /// </summary>
    public static List<List<int>> Ranks(double[][] points, int enough)
    {
        List<List<int>> ranks = [];
        for (List<int> rest = [.. Order(points)]; enough > 0 && rest.Count > 0; enough -= ranks[^1].Count)
        {
            // With two objectives, the last of a rank is its lowest in the second.
            PointColumns? columns = points[0].Length > 2 ? new(points[0].Length, rest.Count) : null;
            (List<int> rank, List<int> behind) = (new(rest.Count), []);
            foreach (int i in rest)
            {
                if (columns?.Covers(points[i]) ?? (rank.Count > 0 && Covers(points[rank[^1]], points[i])))
                {
                    behind.Add(i);
                    continue;
                }

                columns?.Set(rank.Count, points[i]);
                rank.Add(i);
            }

            ranks.Add(rank);
            rest = behind;
        }

        return ranks;
    }

    /// <summary>The places by rising first objective, then second, and so on.</summary>
    public static int[] Order(double[][] points)
    {
        int[] order = [.. Enumerable.Range(0, points.Length)];
        double[] firsts = Array.ConvertAll(points, point => point[0]);
        Array.Sort(firsts, order);
        Comparison<int> fully = (a, b) => Compare(points[a], points[b]) is var sign and not 0 ? sign : a - b;
        for (int from = 0, to = 1; from < order.Length; to++)
        {
            if (to == order.Length || firsts[to] != firsts[from])
            {
                order.AsSpan(from..to).Sort(fully);
                from = to;
            }
        }

        return order;
    }

    /// <summary>The lowest and the highest value of each objective. Of a front, its ideal and its nadir.</summary>
    public static (double[] Low, double[] High) Extent(double[][] points)
    {
        (double[] low, double[] high) = ([.. points[0]], [.. points[0]]);
        foreach (double[] point in points)
        {
            for (int j = 0; j < point.Length; j++)
            {
                low[j] = point[j] < low[j] ? point[j] : low[j];
                high[j] = point[j] > high[j] ? point[j] : high[j];
            }
        }

        return (low, high);
    }

    /// <summary>What each objective is measured in: its range or, if it has none, its size.</summary>
    public static double[] Units((double[] Low, double[] High) extent) =>
        [
            .. extent.Low.Zip(
                extent.High,
                (low, high) => high > low ? Math.Min(high - low, double.MaxValue) : low == 0 ? 1 : Math.Abs(low)
            ),
        ];

    /// <summary>Copies in which an extent goes from 0 to 1.</summary>
    public static double[][] Scaled(double[][] points, (double[] Low, double[] High) extent)
    {
        (double[] low, double[] units) = (extent.Low, Units(extent));
        var scaled = new double[points.Length][];
        for (int i = 0; i < points.Length; i++)
        {
            double[] row = scaled[i] = new double[low.Length];
            for (int j = 0; j < row.Length; j++)
            {
                row[j] = Math.Clamp((points[i][j] - low[j]) / units[j], -Farthest, Farthest);
            }
        }

        return scaled;
    }

    /// <summary>
    /// Copies among which a point also dominates those that give up much to gain less than a share of that: the
    /// α-dominance of Ikeda, Kita and Kobayashi (2001). Such strays would stretch every range, so the objectives are
    /// measured between their first and last decile. A gain beyond that counts as one such range at most, or else a
    /// single point near a pole would dominate all others.
    /// </summary>
    public static double[][] WithBoundedTradeOffs(double[][] points, double share)
    {
        (double[] low, double[] high) = Extent(points);
        var column = new double[points.Length];
        for (int j = 0, tenth = points.Length / 10; j < low.Length && tenth > 0; j++)
        {
            for (int i = 0; i < column.Length; i++)
            {
                column[i] = points[i][j];
            }

            (double first, double last) = (Select(column, tenth), Select(column, column.Length - 1 - tenth));
            (low[j], high[j]) = first < last ? (first, last) : (low[j], high[j]);
        }

        double[][] scaled = Scaled(points, (low, high));
        foreach (double[] point in scaled)
        {
            double sum = 0;
            foreach (double value in point)
            {
                sum += Math.Max(value, -1);
            }

            for (int j = 0; j < point.Length; j++)
            {
                point[j] += share * sum;
            }
        }

        return scaled;
    }

    /// <summary>The places of the best point in each objective. The first of equals counts.</summary>
    public static int[] Ends(double[][] points)
    {
        var ends = new int[points[0].Length];
        for (int i = 1; i < points.Length; i++)
        {
            for (int j = 0; j < ends.Length; j++)
            {
                ends[j] = points[i][j] < points[ends[j]][j] ? i : ends[j];
            }
        }

        return ends;
    }

    /// <summary>The square of the distance by which one point falls short of another, as in IGD+.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SquaredShortfall(double[] point, double[] of)
    {
        double square = 0;
        for (int j = 0; j < point.Length; j++)
        {
            double gap = point[j] - of[j];
            square += gap * (gap + Math.Abs(gap));
        }

        return square / 2;
    }

    /// <summary>Ishibuchi, Masuda, Tanigaki and Nojima's (2015) mean shortfall from each reference point.</summary>
    public static double IgdPlus(double[][] points, double[][] reference) =>
        Sum([.. reference.Select(aim => Math.Sqrt(points.Min(point => SquaredShortfall(point, aim))))])
        / reference.Length;

    /// <summary>In a fixed order, which LINQ's does not promise.</summary>
    public static double Sum(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum;
    }

    // The value that sorting would put at a place, by Hoare's method. It reorders them. The library's sort of doubles
    // is not precompiled, and stays unoptimized for most of a short run.
    private static double Select(double[] values, int place)
    {
        for ((int from, int to) = (0, values.Length - 1); from < to;)
        {
            (double pivot, int i, int k) = (values[place], from, to);
            while (i <= k)
            {
                while (values[i] < pivot)
                {
                    i++;
                }

                while (values[k] > pivot)
                {
                    k--;
                }

                if (i <= k)
                {
                    (values[i], values[k]) = (values[k], values[i]);
                    (i, k) = (i + 1, k - 1);
                }
            }

            (from, to) = (k < place ? i : from, place < i ? k : to);
        }

        return values[place];
    }

    private static int Compare(double[] a, double[] b)
    {
        int j = 0;
        while (j < a.Length && a[j] == b[j])
        {
            j++;
        }

        return j == a.Length ? 0 : a[j] < b[j] ? -1 : 1;
    }
}
