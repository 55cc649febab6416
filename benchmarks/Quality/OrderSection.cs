using IABC.Distributed;
using IABC.Distributed.Colonies;

namespace Benchmarks.Quality;

/// <summary>
/// Round trips through random stops in a square, with default settings. The search sees only each trip's length.
/// </summary>
internal static class OrderSection
{
    private const int Stops = 50;
    private const int Tours = 10;
    private const double Within = 0.02;

    public static void Run(Bench bench)
    {
        Tour[] tours = [.. Enumerable.Range(0, Tours).Select(k => new Tour(Stops, new(bench.Seed, k)))];
        int runs = bench.Runs(5);
        double[] shortest = bench.Map(tours, 1, (tour, seed) => ((Tour)tour).Shortest(new(seed, 0)));
        double[] excess =
        [
            .. bench
                .Map(tours, runs, (tour, seed) => BareRun.Solve(tour, new() { Seed = seed }).Objective)
                .Select((length, i) => length / shortest[i / runs] - 1)
                .Order(),
        ];
        double median = (excess[(excess.Length - 1) / 2] + excess[excess.Length / 2]) / 2;
        Console.WriteLine(
            $"{Tours} tours of {Stops} stops, longer than the reference by: least {excess[0]:P2}, median {median:P2}, "
                + $"mean {excess.Average():P2}, most {excess[^1]:P2}; {excess.Count(share => share <= Within)} of "
                + $"{excess.Length} runs within {Within:P0}"
        );
        bench.Expect($"nine runs in ten within {Within:P0}", excess[(excess.Length - 1) * 9 / 10] <= Within);
    }
}
