using System.Diagnostics;
using System.Runtime.CompilerServices;
using IABC.Distributed;
using IABC.Distributed.Problems;

namespace Benchmarks.Models;

/// <summary>
/// Times a model file against the same formulas in C#, both through <see cref="Problem.Evaluate"/> as an island calls
/// it.
/// </summary>
internal static class FormulaSpeed
{
    private const double Tolerance = 1e-9;
    private const int Points = 256;
    private const int Rounds = 60;
    private const int PassesInARound = 200;

    public static void Run()
    {
        Console.WriteLine($"{"formulas",-12} {"C#, ns",10} {"model, ns",10} {"ratio",7}");
        ReferenceProblem[] references =
        [
            new ReferenceProblem.Crescent(),
            new ReferenceProblem.Vessel(),
            new ReferenceProblem.Waves(),
            new ReferenceProblem.Rosenbrock(),
        ];
        Array.ForEach(references, Compare);
    }

    private static bool Agree(double ours, double theirs) =>
        Math.Abs(ours - theirs) <= Tolerance * Math.Max(1, Math.Abs(theirs));

    private static void Compare(ReferenceProblem reference)
    {
        Problem model = ModelFile.Read(new($"{reference.Name}.toml", reference.Model), reference.Name);
        var random = new Random(1);
        double[][] points =
        [
            .. Enumerable
                .Range(0, Points)
                .Select(_ => reference.Variables.Select(v => v.Min + random.NextDouble() * (v.Max - v.Min)).ToArray()),
        ];
        double[] ours = new double[reference.Constraints.Count + 1];
        double[] theirs = new double[ours.Length];
        foreach (double[] x in points)
        {
            ours[0] = model.Evaluate(x, ours.AsSpan(1));
            theirs[0] = reference.Evaluate(x, theirs.AsSpan(1));
            if (ours.Zip(theirs, Agree).Contains(false))
            {
                throw new InvalidOperationException($"The two forms of {reference.Name} differ.");
            }
        }

        // The two take turns. The least time of each comes from after both were compiled, and from when nothing else
        // ran.
        double code = double.MaxValue;
        double file = double.MaxValue;
        for (int round = 0; round < Rounds; round++)
        {
            code = Math.Min(code, Nanoseconds(reference, points));
            file = Math.Min(file, Nanoseconds(model, points));
            Thread.Sleep(10);
        }

        Console.WriteLine($"{reference.Name,-12} {code,10:F1} {file,10:F1} {file / code,7:F2}");
    }

    // Compiled with no profile, so that the JIT cannot inline one kind of problem into the loop.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Nanoseconds(Problem problem, double[][] points)
    {
        var constraints = new double[problem.Constraints.Count];
        long start = Stopwatch.GetTimestamp();
        for (int pass = 0; pass < PassesInARound; pass++)
        {
            foreach (double[] x in points)
            {
                problem.Evaluate(x, constraints);
            }
        }

        return Stopwatch.GetElapsedTime(start).TotalNanoseconds / (PassesInARound * Points);
    }
}
