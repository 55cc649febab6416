using System.Runtime.Intrinsics;

namespace IABC.Distributed.Numerics;

/// <summary>
/// The share of the box from 0 to <see cref="Reference"/> that points dominate. They are scaled, so that the front that
/// matters goes from 0 to 1 in each objective.
/// </summary>
internal static class Hypervolume
{
    public const double Reference = 1.1;

    /// <summary>With more objectives, the exact volume takes too long.</summary>
    public const int MostExact = 5;

    private const int RaysOfAnEstimate = 1 << 16;

    // Their square roots give a sequence that fills a cube evenly.
    private static readonly int[] Primes = [2, 3, 5, 7, 11, 13, 17, 19, 23];

    public static double Of(double[][] points) =>
        points is [{ Length: > MostExact }, ..]
            ? Estimate(points, RaysOfAnEstimate)
            : Exact([.. points.Select(Room).Where(room => Array.TrueForAll(room, side => side < 0))]);

    public static double Estimate(double[][] points, int count)
    {
        double[][] rays = points is [] ? [] : Rays(points[0].Length, count);
        (double[] held, double[] own) = (new double[count], new double[count]);
        double volume = 0;
        foreach (double[] point in points)
        {
            Reach(point, rays, own);
            volume += Gain(own, held, keeps: true);
        }

        return volume / count;
    }

    /// <summary>
    /// Rays from the reference point to the box's far faces, whose cones have equal volumes. A row holds, for one
    /// objective, the reciprocal of each ray's length along it.
    /// </summary>
    /// <param name="objectives">Up to ten.</param>
    /// <param name="count">A multiple of four.</param>
    public static double[][] Rays(int objectives, int count)
    {
        double[][] rays = [.. Enumerable.Range(0, objectives).Select(_ => new double[count])];
        for (int ray = 0; ray < count; ray++)
        {
            (int step, int face) = Math.DivRem(ray, objectives);
            rays[face][ray] = 1;
            for (int k = 1; k < objectives; k++)
            {
                double place = k == 1 ? (step + 0.5) / (count / objectives + 1) : (step + 1) * Math.Sqrt(Primes[k - 2]);
                rays[(face + k) % objectives][ray] = 1 / (place - Math.Floor(place));
            }
        }

        return rays;
    }

    /// <summary>Writes the share of each ray's cone that a point dominates.</summary>
    public static void Reach(double[] point, double[][] rays, double[] shares)
    {
        double[] room = Array.ConvertAll(Room(point), side => Math.Max(0, -side));
        for (int ray = 0; ray < shares.Length; ray += Vector256<double>.Count)
        {
            Vector256<double> length = room[0] * Vector256.Create(rays[0], ray);
            for (int j = 1; j < room.Length; j++)
            {
                length = Vector256.Min(length, room[j] * Vector256.Create(rays[j], ray));
            }

            Vector256<double> share = length;
            for (int j = 1; j < room.Length; j++)
            {
                share *= length;
            }

            share.CopyTo(shares, ray);
        }
    }

    /// <summary>What a point's shares add to those that are held, which it may join.</summary>
    public static double Gain(double[] shares, double[] held, bool keeps)
    {
        Vector256<double> gain = Vector256<double>.Zero;
        for (int ray = 0; ray < shares.Length; ray += Vector256<double>.Count)
        {
            var before = Vector256.Create(held, ray);
            var after = Vector256.Max(before, Vector256.Create(shares, ray));
            gain += after - before;
            (keeps ? after : before).CopyTo(held, ray);
        }

        return gain[0] + gain[1] + (gain[2] + gain[3]);
    }

    // The point as seen from the reference, with the box as the unit.
    private static double[] Room(double[] point) => Array.ConvertAll(point, value => value / Reference - 1);

    // While, Bradstreet and Barone (2012): each point adds its own box, less what better ones in the last objective
    // have of it.
    private static double Exact(double[][] points)
    {
        if (points is [] or [{ Length: 1 }, ..])
        {
            return 0 - points.Select(point => point[0]).Append(0).Min();
        }

        double[][] sorted = [.. Pareto.Leaders(points, point => point).OrderBy(point => point[^1])];
        double volume = 0;
        for (int i = 0; i < sorted.Length; i++)
        {
            double[] corner = sorted[i][..^1];
            double[][] shared = Array.ConvertAll(sorted[..i], other => corner.Zip(other, Math.Max).ToArray());
            volume -= sorted[i][^1] * (corner.Aggregate(1.0, (area, side) => -area * side) - Exact(shared));
        }

        return volume;
    }
}
