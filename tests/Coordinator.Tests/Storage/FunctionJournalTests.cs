using System.Collections.Concurrent;

namespace IABC.Distributed.Coordinator.Tests;

public sealed class FunctionJournalTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc");
    private readonly ConcurrentQueue<string> _paid = [];
    private int _left = int.MaxValue;

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData("awaited", false)]
    [InlineData("awaited", true)]
    [InlineData("batch", false)]
    [InlineData("plain", false)]
    public async Task A_function_that_throws_again_and_again_is_never_called_twice_for_a_point(
        string kind,
        bool isAsynchronous
    )
    {
        Variable[] variables = [new("a", -5, 5), new("b", -5, 5)];
        Problem problem = kind switch
        {
            "awaited" => Problem.FromAsync("f", variables, [], (x, _) => Task.FromResult(Pay([x])[0])),
            "batch" => Problem.FromBatch("f", variables, [], (all, _) =>
                Task.FromResult<IReadOnlyList<Outcome>>(Pay(all))
            ),
            _ => Problem.Minimize(x => Pay([x])[0].Objective, variables),
        };
        var settings = new Settings
        {
            Evaluations = 40,
            Parallel = 4,
            Threads = 1,
            Asynchronous = isAsynchronous,
        };
        Settings stored = settings with { Store = Path.Combine(_folder.FullName, "a.db") };
        for (int attempt = 0; attempt < 3; attempt++)
        {
            _left = 2;
            await Assert.ThrowsAsync<OptimizationException>(() => Optimizer.SolveAsync(problem, stored));
        }

        _left = int.MaxValue;
        Result resumed = await Optimizer.SolveAsync(problem, stored);
        Assert.Equal((40, 40), (_paid.Count, _paid.Distinct().Count()));
        Store.ReadJournal(stored.Store, (_, rows) => Assert.Equal(40, rows.Count()));
        Assert.True(isAsynchronous || resumed.Bits() == (await Optimizer.SolveAsync(problem, settings)).Bits());
    }

    private Outcome[] Pay(IReadOnlyList<double[]> points)
    {
        if (--_left < 0)
        {
            throw new InvalidOperationException("the licence is gone");
        }

        points.ToList().ForEach(x => _paid.Enqueue(string.Join(' ', x)));
        return [.. points.Select(x => new Outcome(Math.Abs(x[0] - 1) + Math.Pow(x[1], 4)))];
    }
}
