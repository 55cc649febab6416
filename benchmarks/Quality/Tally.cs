namespace Benchmarks.Quality;

/// <summary>One run: the evaluations, or the time, spent before success or the end.</summary>
internal readonly record struct Attempt(long Spent, bool Solved);

/// <summary>The runs of some problems under one setting.</summary>
internal sealed record Tally(string[] Problems, Attempt[][] Attempts)
{
    private const int Resamples = 1000;

    public int Runs => Attempts.Sum(runs => runs.Length);

    public int Solved => Attempts.Sum(runs => runs.Count(run => run.Solved));

    public double SolvedShare => (double)Solved / Runs;

    /// <summary>The geometric mean over the problems of their expected evaluations.</summary>
    public double Expected => Math.Exp(Attempts.Average(runs => Math.Log(ExpectedOf(runs))));

    /// <summary>Each problem's expected evaluations, with its count of solved runs where that is not all.</summary>
    public string Detail => string.Join(", ", Problems.Zip(Attempts, DetailOf));

    /// <summary>
    /// The ratio of this <see cref="Expected"/> to another's, with a 95% interval from resampling each problem's runs.
    /// </summary>
    public (double Ratio, double Low, double High) Against(Tally other)
    {
        var random = new Random(1);
        double[] ratios =
        [
            .. Enumerable
                .Range(0, Resamples)
                .Select(_ => Resample(random).Expected / other.Resample(random).Expected)
                .Order(),
        ];
        return (Expected / other.Expected, ratios[Resamples / 40], ratios[^(1 + Resamples / 40)]);
    }

    public override string ToString() =>
        $"{Solved} of {Runs} solved ({SolvedShare * 100:F1}%), expected cost {Expected:#,0.#}";

    private static string DetailOf(string name, Attempt[] runs)
    {
        int solved = runs.Count(run => run.Solved);
        return $"{name} {ExpectedOf(runs):F0}" + (solved < runs.Length ? $" ({solved}/{runs.Length})" : "");
    }

    // A problem that is never solved counts as solved once, which flatters it.
    private static double ExpectedOf(Attempt[] runs) =>
        (double)runs.Sum(run => run.Spent) / Math.Max(1, runs.Count(run => run.Solved));

    private Tally Resample(Random random) =>
        this with
        {
            Attempts = [.. Attempts.Select(runs => random.GetItems(runs, runs.Length))],
        };
}
