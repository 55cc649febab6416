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

    // In columns, where a point that is gone or is being weighed lies at infinity.
    private static void ByShortfall(double[][] points, double[] floors, bool[] isGone, int leaving)
    {
        var squares = new double[(points.Length + 3) & ~3];
        double[][] columns = Array.ConvertAll(points[0], _ => new double[squares.Length]);
        Array.Fill(columns[0], double.PositiveInfinity);
        for (int i = 0; i < points.Length; i++)
        {
            for (int j = 0; j < columns.Length; j++)
            {
                columns[j][i] = points[i][j];
            }
        }

        var standIns = new int[points.Length];
        var losses = new double[points.Length];
        for (int i = 0; i < points.Length; i++)
        {
            Weigh(i);
        }

        for (; leaving > 0; leaving--)
        {
            int least = Remove(losses, isGone);
            columns[0][least] = double.PositiveInfinity;
            for (int i; (i = Array.IndexOf(standIns, least)) >= 0; )
            {
                Weigh(i);
            }
        }

        void Weigh(int i)
        {
            columns[0][i] = double.PositiveInfinity;
            double least = isGone[i] ? double.PositiveInfinity : LeastShortfall(columns, points[i], squares);
            standIns[i] = double.IsFinite(least) ? squares.AsSpan().IndexOf(least) : -1;
            losses[i] = isGone[i] ? least : Math.Clamp(least, floors[i], double.MaxValue);
            columns[0][i] = isGone[i] ? least : points[i][0];
        }
    }

    private static double LeastShortfall(double[][] columns, double[] of, double[] squares)
    {
        var least = Vector256.Create(double.PositiveInfinity);
        for (int k = 0; k < squares.Length; k += Vector256<double>.Count)
        {
            Vector256<double> square = Vector256<double>.Zero;
            for (int j = 0; j < of.Length; j++)
            {
                Vector256<double> gap = Vector256.Create(columns[j], k) - Vector256.Create(of[j]);
                square += gap * (gap + Vector256.Abs(gap));
            }

            square.CopyTo(squares, k);
            least = Vector256.ConditionalSelect(Vector256.LessThan(square, least), square, least);
        }

        return Math.Min(Math.Min(least[0], least[1]), Math.Min(least[2], least[3]));
    }

    private static int Remove(double[] losses, bool[] isGone)
    {
        (int least, double loss) = (0, losses[0]);
        for (int i = 1; i < losses.Length; i++)
        {
            if (losses[i] < loss)
            {
                (least, loss) = (i, losses[i]);
            }
        }

        (losses[least], isGone[least]) = (double.PositiveInfinity, true);
        return least;
    }
}
