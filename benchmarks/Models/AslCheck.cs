using System.Diagnostics;
using System.Globalization;
using IABC.Distributed;
using IABC.Distributed.Problems;

namespace Benchmarks.Models;

/// <summary>
/// Compares the .nl reader with the AMPL Solver Library at random points. Needs gcc and Debian's libamplsolver-dev.
/// </summary>
internal static class AslCheck
{
    private const int Points = 200;
    private const double Tolerance = 1e-9;

    // The oracle's first line has the sense, then each variable's lower bound, upper bound and integrality.
    private const int FieldsPerVariable = 3;

    public static bool Run(string folder)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("iabc-asl-");
        try
        {
            string oracle = Path.Combine(scratch.FullName, "asl-values");
            using Process gcc = Process.Start(
                "gcc",
                [
                    "-I/usr/include/ampl-netlib-solvers",
                    Path.Combine(AppContext.BaseDirectory, "asl-values.c"),
                    "-o",
                    oracle,
                    "-lamplsolver",
                    "-lm",
                    "-ldl",
                ]
            );
            gcc.WaitForExit();
            if (gcc.ExitCode != 0)
            {
                Console.Error.WriteLine("The check needs gcc and libamplsolver-dev.");
                return false;
            }

            double[] differences =
            [
                .. Directory
                    .GetFiles(folder, "*.nl")
                    .Order(StringComparer.Ordinal)
                    .Select(path => Compare(oracle, path)),
            ];
            int agreeing = differences.Count(difference => difference <= Tolerance);
            Console.WriteLine(
                $"{agreeing} of {differences.Length} models agree at {Points} points each; "
                    + $"largest difference {differences.DefaultIfEmpty().Max():G2}."
            );
            return agreeing > 0 && agreeing == differences.Length;
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    // The first half of the points is interpreted, and the second half compiled.
    private static double Compare(string oracle, string path)
    {
        var problem = (FormulaProblem)ProblemFiles.Load(path);
        using Process asl = Process.Start(
            new ProcessStartInfo(oracle, [path]) { RedirectStandardInput = true, RedirectStandardOutput = true }
        )!;
        double worst = HasShape(problem, ReadNumbers(asl)) ? 0 : double.PositiveInfinity;
        var random = new Random(1);
        var values = new double[1 + problem.Constraints.Count];
        for (int point = 0; point < Points && double.IsFinite(worst); point++)
        {
            if (point == Points / 2)
            {
                problem.Formula.Compile();
            }

            double[] x = [.. problem.Variables.Select(v => v.ValueAt(v.Min + random.NextDouble() * (v.Max - v.Min)))];
            values[0] = problem.Evaluate(x, values.AsSpan(1));
            asl.StandardInput.WriteLine(string.Join(' ', x.Select(Words.Exact)));
            double[] expected = ReadNumbers(asl);
            worst =
                expected.Length == values.Length
                    ? Math.Max(worst, values.Zip(expected, Difference).Max())
                    : double.PositiveInfinity;
        }

        asl.StandardInput.Close();
        Console.WriteLine($"{problem.Name,-16} {worst,10:G2}  {(worst <= Tolerance ? "agrees" : "DIFFERS")}");
        return worst;
    }

    // A bound that the file leaves open may have been derived.
    private static bool HasShape(Problem problem, double[] shape) =>
        shape.Length == 1 + FieldsPerVariable * problem.Variables.Count
        && shape[0] == (int)problem.Sense
        && problem
            .Variables.Zip(shape[1..].Chunk(FieldsPerVariable))
            .All(pair =>
                pair is (var v, [var lower, var upper, var integer])
                && v.Kind == (integer == 1 ? VariableKind.Whole : VariableKind.Continuous)
                && (lower <= -Limits.WholeNumber || v.Min == (integer == 1 ? Math.Ceiling(lower) : lower))
                && (upper >= Limits.WholeNumber || v.Max == (integer == 1 ? Math.Floor(upper) : upper))
            );

    private static double Difference(double ours, double theirs)
    {
        if (double.IsFinite(ours) != double.IsFinite(theirs))
        {
            return double.PositiveInfinity;
        }

        return double.IsFinite(ours) ? Math.Abs(ours - theirs) / Math.Max(1, Math.Abs(theirs)) : 0;
    }

    private static double[] ReadNumbers(Process asl) =>
        [
            .. (asl.StandardOutput.ReadLine() ?? "")
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(field => double.Parse(field, CultureInfo.InvariantCulture)),
        ];
}
