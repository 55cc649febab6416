using IABC.Distributed.Numerics.Tests;

namespace Benchmarks.Numerics;

/// <summary>Each function's largest error in ulp, on a million seeded arguments and the edge cases.</summary>
internal static class FunctionErrors
{
    private const int Count = 1_000_000;

    /// <returns>Whether all of ours are under 1.</returns>
    public static bool Run()
    {
        Console.WriteLine($"{"error",-8} {"ours",8} {"platform",9}  ours is at");
        bool holds = true;
        foreach (Function function in Function.All)
        {
            (double ours, (double, double) at, double platform) = function.LargestErrors(Count);
            Console.WriteLine($"{function.Name,-8} {ours,8:F3} {platform,9:F3}  {at}");
            holds &= ours < 1;
        }

        return holds;
    }
}
