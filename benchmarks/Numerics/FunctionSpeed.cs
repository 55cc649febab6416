using System.Diagnostics;
using System.Runtime.CompilerServices;
using IABC.Distributed.Numerics.Tests;

namespace Benchmarks.Numerics;

/// <summary>
/// Times each function against the platform's, both through delegates, on such arguments as models have: within 10
/// of 0, or as much of that as the domain holds.
/// </summary>
internal static class FunctionSpeed
{
    private const int Points = 4096;
    private const int Rounds = 100;

    public static void Run()
    {
        Console.WriteLine($"{"time",-8} {"ours, ns",9} {"platform, ns",13} {"ratio",6}");
        Array.ForEach(Function.All, Compare);
    }

    private static void Compare(Function function)
    {
        var random = new Random(1);
        (double, double)[] points =
        [
            .. Enumerable
                .Range(0, int.MaxValue)
                .Select(_ => (X: 20 * random.NextDouble() - 10, Y: 20 * random.NextDouble() - 10))
                .Where(at => !function.IsSpecial(at.X, at.Y))
                .Take(Points),
        ];

        // The two take turns. The least time of each comes from after both were compiled, and from when nothing else
        // ran.
        double ours = double.MaxValue;
        double platform = double.MaxValue;
        for (int round = 0; round < Rounds; round++)
        {
            ours = Math.Min(ours, Nanoseconds(function.Ours, points));
            platform = Math.Min(platform, Nanoseconds(function.Platform, points));
            Thread.Sleep(5);
        }

        Console.WriteLine($"{function.Name,-8} {ours,9:F1} {platform,13:F1} {ours / platform,6:F2}");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Nanoseconds(Func<double, double, double> function, (double, double)[] points)
    {
        long start = Stopwatch.GetTimestamp();
        foreach ((double x, double y) in points)
        {
            function(x, y);
        }

        return Stopwatch.GetElapsedTime(start).TotalNanoseconds / points.Length;
    }
}
