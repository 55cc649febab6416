using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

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

        var kept = new int[Math.Min(n, count)];
        for (int i = 0, k = 0; k < kept.Length; i++)
        {
            kept[k] = i;
            k += isGone[i] ? 0 : 1;
        }

        return kept;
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
            int least = Least(losses);
            (losses[least], isGone[least]) = (double.PositiveInfinity, true);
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
        var columns = PointColumns.Of(points[0].Length, points);
        var standIns = new int[points.Length];
        var losses = new double[points.Length];
        for (int i = 0; i < points.Length; i++)
        {
            Weigh(i);
        }

        // Losses only rise, so one is measured again only when it is the least and its stand-in has left.
        while (leaving > 0)
        {
            int least = Least(losses);
            if (standIns[least] >= 0 && isGone[standIns[least]])
            {
                Weigh(least);
                continue;
            }

            (losses[least], isGone[least], leaving) = (double.PositiveInfinity, true, leaving - 1);
            columns.Clear(least);
        }

        void Weigh(int i)
        {
            columns.Clear(i);
            (standIns[i], double loss) = columns.Nearest(points[i]);
            columns.Set(i, points[i]);
            losses[i] = Math.Clamp(loss, floors[i], double.MaxValue);
        }
    }

    private static int Least(double[] losses)
    {
        (int i, Vector256<double> four) = (0, Vector256.Create(double.PositiveInfinity));
        for (; i + Vector256<double>.Count <= losses.Length; i += Vector256<double>.Count)
        {
            var next = Vector256.Create(losses, i);
            four = Vector256.ConditionalSelect(Vector256.LessThan(next, four), next, four);
        }

        double least = Math.Min(Math.Min(four[0], four[1]), Math.Min(four[2], four[3]));
        for (; i < losses.Length; i++)
        {
            least = Math.Min(least, losses[i]);
        }

        // The library seeks whole numbers four at a time, and doubles singly.
        return MemoryMarshal.Cast<double, long>(losses).IndexOf(BitConverter.DoubleToInt64Bits(least));
    }
}
