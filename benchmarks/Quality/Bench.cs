using System.Collections.Concurrent;
using IABC.Distributed;
using IABC.Distributed.Colonies;

namespace Benchmarks.Quality;

/// <summary>
/// Makes runs in the plain loop, which gives the bits of the actors, and prints how they did.
/// </summary>
internal sealed class Bench(int seed, int? runs, int threads, string[] only)
{
    public int Seed => seed;

    public required ListedModel[] Minlplib { get; init; }

    public required ListedModel[] Cec2020 { get; init; }

    public required ListedModel[] Inputs { get; init; }

    /// <summary>Problems with several objectives.</summary>
    public required IReadOnlyList<Problem> Fronts { get; init; }

    public required PeerFronts? Peers { get; init; }

    public required PlusParts[] Parts { get; init; }

    public int Regressions { get; private set; }

    public int Runs(int usual) => runs ?? usual;

    /// <summary>Those that the user named, or all.</summary>
    public T[] Chosen<T>(IEnumerable<T> problems)
        where T : Problem => [.. problems.Where(problem => only.Length == 0 || only.Contains(problem.Name))];

    public bool IsChosen(PlusParts part) => Parts.Length == 0 || Parts.Contains(part);

    /// <summary>Runs each problem until success or the end of the budget, and prints the tally.</summary>
    public Tally Measure(string label, IReadOnlyList<Problem> problems, int usualRuns, Settings settings) =>
        Measure(label, problems, usualRuns, (problem, ownSeed) => ToSuccess(problem, settings, ownSeed));

    public static Attempt ToSuccess(Problem problem, Settings settings, long seed, PlusParts omitted = PlusParts.None)
    {
        settings = settings with { Seed = seed, StopAtSuccess = true };
        Result result = BareRun.Solve(problem, settings, new PlusAlgorithm(omitted));
        return new(result.EvaluationsToSuccess ?? result.Evaluations, result.EvaluationsToSuccess is not null);
    }

    /// <summary>Makes an attempt at each problem with each seed, and prints the tally.</summary>
    public Tally Measure(
        string label,
        IReadOnlyList<Problem> problems,
        int usualRuns,
        Func<Problem, long, Attempt> attempt
    )
    {
        int count = Runs(usualRuns);
        var tally = new Tally(
            [.. problems.Select(problem => problem.Name)],
            [.. Map(problems, count, attempt).Chunk(count)]
        );
        Console.WriteLine($"{label}: {tally}\n    {tally.Detail}");
        return tally;
    }

    /// <summary>Calls a function with each problem and so many seeds, by problem.</summary>
    public T[] Map<T>(IReadOnlyList<Problem> problems, int count, Func<Problem, long, T> run)
    {
        var results = new T[problems.Count * count];
        var each = Partitioner.Create(Enumerable.Range(0, results.Length), EnumerablePartitionerOptions.NoBuffering);
        Parallel.ForEach(each, new() { MaxDegreeOfParallelism = threads }, i =>
            results[i] = run(problems[i / count], (long)(SplitMix.Mix(SplitMix.Mix((ulong)seed) + (ulong)i) >> 1))
        );
        return results;
    }

    public void Expect(string limit, bool holds)
    {
        if (!holds)
        {
            Console.WriteLine($"  REGRESSION: expected {limit}");
            Regressions++;
        }
    }

    /// <summary>Prints a ratio of expected evaluations, and checks it if it has a limit.</summary>
    public void Compare(string label, Tally tally, Tally baseline, double? most = null)
    {
        (double ratio, double low, double high) = tally.Against(baseline);
        Console.WriteLine($"{label}: {ratio:F2} times the cost (95% interval {low:F2} to {high:F2})");
        if (most is not null)
        {
            Expect($"at most {most}", ratio <= most);
        }
    }
}
