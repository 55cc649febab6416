using System.Diagnostics;
using IABC.Distributed;
using IABC.Distributed.Problems;

namespace Benchmarks.Models;

/// <summary>Times reading a model and evaluating it once, against the same for a model ten times its size.</summary>
internal static class LoadTime
{
    private const int Variables = 2_000;
    private const int Repeats = 3;

    public static void Run()
    {
        Console.WriteLine($"{"loading",-24} {"MB",6} {"s",7} {"MB",6} {"s",7} {"ratio",7}");
        Compare("many constraints.toml", 5_000, count => Toml("x0", count));
        Compare("one long sum.toml", 250_000, terms => Toml(Sum(terms, 0), 0));
        Compare("many constraints.nl", 5_000, Nl);
    }

    private static void Compare(string name, int size, Func<int, IEnumerable<string>> lines)
    {
        // The large one goes first, so that the small one is not charged for the JIT.
        (double Megabytes, double Seconds) large = Time(name, lines(10 * size));
        (double Megabytes, double Seconds) small = Time(name, lines(size));
        Console.WriteLine(
            $"{name,-24} {small.Megabytes,6:F1} {small.Seconds,7:F3} {large.Megabytes,6:F1} "
                + $"{large.Seconds,7:F3} {large.Seconds / small.Seconds,7:F1}"
        );
    }

    private static (double, double) Time(string name, IEnumerable<string> lines)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("iabc-load-");
        string path = Path.Combine(scratch.FullName, name);
        try
        {
            File.WriteAllLines(path, lines);
            return (
                new FileInfo(path).Length / 1e6,
                Enumerable
                    .Range(0, Repeats)
                    .Min(_ =>
                    {
                        GC.Collect();
                        long start = Stopwatch.GetTimestamp();
                        Problem problem = ProblemFiles.Load(path);
                        problem.Evaluate(new double[Variables], new double[problem.Constraints.Count]);
                        return Stopwatch.GetElapsedTime(start).TotalSeconds;
                    })
            );
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static string Sum(int terms, int first) =>
        string.Join(" + ", Enumerable.Range(first, terms).Select(k => $"{k}.5*x{k % Variables}^2"));

    private static IEnumerable<string> Toml(string objective, int constraints) =>
        [
            $"minimize = \"{objective}\"",
            "[variables]",
            .. Enumerable.Range(0, Variables).Select(j => $"x{j} = [0, 1]"),
            "[constraints]",
            .. Enumerable.Range(0, constraints).Select(i => $"c{i} = \"{Sum(50, 50 * i)} <= 1\""),
        ];

    // Half the constraints are linear, and the variables have no upper bounds, so that these are derived.
    private static IEnumerable<string> Nl(int constraints) =>
        [
            $"g3 1 1 0\n{Variables} {constraints} 1 0 0\n{constraints / 2} 0\n0 0\n{Variables} 0 0\n0 0 0 1\n"
                + "0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\nO0 0\nv0\nb",
            .. Enumerable.Repeat("2 0", Variables),
            "r",
            .. Enumerable.Repeat("1 1", constraints),
            .. Enumerable
                .Range(0, constraints)
                .Select(i =>
                    i < constraints / 2
                        ? $"C{i}\no54\n50\n"
                            + string.Join(
                                '\n',
                                Enumerable.Range(50 * i, 50).Select(k => $"o2\nn{k}.5\no41\nv{k % Variables}")
                            )
                        : $"C{i}\nn0\nJ{i} 50\n"
                            + string.Join('\n', Enumerable.Range(50 * i, 50).Select(k => $"{k % Variables} {k}.5"))
                ),
        ];
}
