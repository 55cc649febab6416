namespace IABC.Distributed.Coordinator.Tests;

public sealed class NoisyExtensionTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc");

    public void Dispose() => _folder.Delete(recursive: true);

    [Fact]
    public async Task Each_extension_shrinks_the_error_and_the_estimates_stay_honest()
    {
        List<double> scores = [];
        foreach (int seed in Enumerable.Range(1, 8))
        {
            Problem problem = Bowl(seed, []);
            double error = double.PositiveInfinity;
            foreach (int budget in (int[])[300, 330, 380, 1_200])
            {
                Result result = await SolveAsync(problem, seed, budget);
                Assert.InRange(result.ObjectiveError.Value, 0, error);
                error = result.ObjectiveError.Value;
                scores.Add((result.Objective - Truth(result.X[0])) / error);
            }
        }

        Assert.InRange(scores.Average(), -0.7, 0.7);
        Assert.InRange(scores.Average(z => z * z), 0.4, 2);
    }

    [Fact]
    public async Task Small_extensions_add_their_draws_to_those_of_the_estimate()
    {
        List<(double X, double Value)> draws = [];
        Problem problem = Bowl(1, draws);
        await SolveAsync(problem, 1, 300);
        await SolveAsync(problem, 1, 301);
        Result result = await SolveAsync(problem, 1, 320);
        var last = draws[^(int)result.Record.Draws..];
        Assert.InRange(last.Count, 40, 50);
        Assert.All(last, draw => Assert.Equal(result.X[0], draw.X));
        double mean = last.Average(draw => draw.Value);
        double variance = last.Sum(draw => Math.Pow(draw.Value - mean, 2)) / (last.Count - 1);
        Assert.Equal(mean, result.Objective, 1e-9);
        Assert.Equal(Math.Sqrt(variance / last.Count), result.ObjectiveError.Value, 1e-9);
    }

    private static double Truth(double x) => 20 + (x - 2) * (x - 2);

    private static FunctionProblem Bowl(int seed, List<(double X, double Value)> draws)
    {
        var random = new Random(seed);
        return Problem.Minimize(x =>
        {
            draws.Add((x[0], Truth(x[0]) + 10 * (random.NextDouble() - 0.5)));
            return draws[^1].Value;
        }, new Variable("x", -10, 10));
    }

    private Task<Result> SolveAsync(Problem problem, int seed, int budget) =>
        Optimizer.SolveAsync(
            problem,
            new()
            {
                Noisy = true,
                Seed = seed,
                Evaluations = budget,
                Parallel = 1,
                Store = Path.Combine(_folder.FullName, $"{seed}.db"),
            }
        );
}
