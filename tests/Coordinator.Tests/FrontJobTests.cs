using IABC.Distributed.Colonies;
using IABC.Distributed.Numerics;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

public sealed class FrontJobTests : IDisposable
{
    private static readonly Problem Osy = Suite.Problem("osy");

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc");
    private int _calls;

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData(60)]
    [InlineData(6_000)]
    public async Task Actors_a_plain_loop_and_the_store_have_the_same_front(int budget)
    {
        var settings = new Settings { Evaluations = budget };
        Result result = await Optimizer.SolveAsync(Osy, settings with { Store = PathOf("a.db") });
        Assert.NotEmpty(result.Front);
        Assert.Equal(BareRun.Solve(Osy, settings).Record.Bits(), result.Record.Bits());
        Assert.Equal(result.Record.Bits(), Assert.Single(Store.Read(PathOf("a.db")).Runs).Bits());
    }

    [Theory]
    [InlineData(60)]
    [InlineData(6_000)]
    public async Task An_interrupted_run_goes_on_to_the_same_bits(int budget)
    {
        var settings = new Settings { Evaluations = budget, Store = PathOf("a.db") };
        using var stop = new CancellationTokenSource();
        Problem stopping = Counted(() => _calls >= budget / 2 ? stop.CancelAsync() : Task.CompletedTask);
        await Optimizer.SolveAsync(stopping, settings, cancellation: stop.Token);
        Result resumed = await Optimizer.SolveAsync(Counted(), settings);
        Assert.Equal(BareRun.Solve(Counted(), settings with { Store = null }).Record.Bits(), resumed.Record.Bits());
    }

    [Theory]
    [InlineData(60, 100)]
    [InlineData(60, 6_000)]
    [InlineData(5_000, 9_000)]
    public async Task A_larger_budget_pays_only_for_the_rest_and_improves_the_front(int first, int second)
    {
        var settings = new Settings { Store = PathOf("a.db") };
        Result before = await Optimizer.SolveAsync(Counted(), settings with { Evaluations = first });
        Result after = await Optimizer.SolveAsync(Counted(), settings with { Evaluations = second });
        Assert.Equal((second, second), (after.Evaluations, _calls));
        (double[], double[]) extent = Pareto.Extent(after.Record.Front.Values);
        double Volume(Result result) => Hypervolume.Of(Pareto.Scaled(result.Record.Front.Values, extent));
        Assert.InRange(Volume(after), Volume(before), 1);
    }

    [Fact]
    public async Task Another_size_of_front_is_refused_by_its_name()
    {
        var settings = new Settings { Evaluations = 5_000, Store = PathOf("a.db") };
        await Optimizer.SolveAsync(Osy, settings);
        InputException refusal = await Assert.ThrowsAsync<InputException>(() =>
            Optimizer.SolveAsync(Osy, settings with { FrontSize = 9 })
        );
        Assert.Contains("not --front-size 9", refusal.Message);
    }

    [Fact]
    public async Task A_simulation_a_batch_function_and_a_class_each_state_a_front()
    {
        Variable[] x = [new("x", 0, 1)];
        Problem[] problems =
        [
            new Simulation(1, p => [p[0] * p[0]]).Minimize("a", (p, _) => p[0], x).AlsoMaximize("b", (_, y) => y[0]),
            Problem.FrontFromBatch("batch", x, new Square().Objectives, [], (points, _) =>
                Task.FromResult<IReadOnlyList<Outcome>>([
                    .. points.Select(p => Outcome.OfObjectives([p[0], p[0] * p[0]])),
                ])
            ),
            new Square(),
        ];
        foreach (Problem problem in problems)
        {
            Result result = await Optimizer.SolveAsync(problem, new() { Evaluations = 30, FrontSize = 5 });
            Assert.Equal(5, result.Front.Count);
            Assert.All(result.Front, point => Assert.Equal(point.X[0] * point.X[0], point.Objectives["b"]));
            Assert.Equal((0, 1), (result.Front[0].X[0], result.Front[^1].X[0]));
        }
    }

    private string PathOf(string name) => Path.Combine(_folder.FullName, name);

    private Problem Counted(Func<Task> then = null) =>
        Problem.FrontFromAsync("counted", Osy.Variables, Osy.Objectives, Osy.Constraints, async (x, _) =>
        {
            Interlocked.Increment(ref _calls);
            await (then?.Invoke() ?? Task.CompletedTask);
            return Osy.OutcomeAt(x);
        });

    private sealed class Square()
        : MultiObjectiveProblem("square", [new("x", 0, 1)], [new("a"), new("b", Sense.Maximize)], [])
    {
        public override void Evaluate(ReadOnlySpan<double> x, Span<double> objectives, Span<double> constraints) =>
            (objectives[0], objectives[1]) = (x[0], x[0] * x[0]);
    }
}
