using System.Diagnostics.Metrics;
using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

public class OptimizerTests
{
    private static readonly Problem G09 = Suite.Problem("g09");
    private static readonly Settings Endless = Jobs.Short with { Evaluations = Limits.Evaluations };

    [Theory]
    [InlineData("iabc", Topology.Ring, 1)]
    [InlineData("iabc", Topology.Full, 3)]
    [InlineData("iabc-plus", Topology.Ring, 3)]
    [InlineData("iabc-plus", Topology.Star, 1)]
    public async Task The_actors_give_the_bits_of_a_plain_loop(string algorithm, Topology topology, int threads)
    {
        var settings = new Settings
        {
            Algorithm = algorithm,
            Topology = topology,
            Threads = threads,
            Islands = 5,
            MigrationInterval = 3,
            Evaluations = 20_003,
        };
        Assert.Equal(
            BareRun.Solve(G09, settings).Record.Bits(),
            (await Optimizer.SolveAsync(G09, settings)).Record.Bits()
        );
        settings = settings with { Target = 681 };
        Assert.Equal(
            BareRun.Solve(G09, settings).Record.Bits(),
            (await Optimizer.SolveAsync(G09, settings)).Record.Bits()
        );
    }

    [Fact]
    public async Task Async_and_batch_objectives_give_the_bits_of_a_plain_one()
    {
        var settings = new Settings { Evaluations = 3_000, Threads = 3 };
        int largest = 0;
        Problem awaited = Problem.FromAsync("g09", G09.Variables, G09.Constraints, async (x, _) =>
        {
            await Task.Yield();
            return Evaluate(x);
        });
        Problem batch = Problem.FromBatch("g09", G09.Variables, G09.Constraints, (points, _) =>
        {
            largest = Math.Max(largest, points.Count);
            return Task.FromResult<IReadOnlyList<Outcome>>([.. points.Select(Evaluate)]);
        });
        Result plain = BareRun.Solve(G09, settings);
        foreach (Problem problem in (Problem[])[awaited, batch])
        {
            Assert.Equal(
                (plain.Record with { EvaluationsToSuccess = null }).Bits(),
                (await Optimizer.SolveAsync(problem, settings)).Record.Bits()
            );
        }

        Assert.Equal(plain.Settings.Parallel, largest);
    }

    [Fact]
    public async Task One_island_keeps_all_its_threads_busy_and_no_more()
    {
        int running = 0;
        int most = 0;
        var full = new TaskCompletionSource();
        Problem problem = Problem.FromAsync("wide", G09.Variables, G09.Constraints, async (x, _) =>
        {
            int now = Interlocked.Increment(ref running);
            Interlocked.CompareExchange(ref most, now, now - 1);
            if (now == 5)
            {
                full.TrySetResult();
            }

            await full.Task;
            Interlocked.Decrement(ref running);
            return Evaluate(x);
        });
        await Optimizer
            .SolveAsync(
                problem,
                new()
                {
                    Algorithm = "iabc",
                    Islands = 1,
                    Threads = 5,
                    Evaluations = 100,
                }
            )
            .WaitAsync(TimeSpan.FromMinutes(1));
        Assert.InRange(most, 1, 5);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_caller_gets_the_exception_of_its_function_with_the_point_and_the_best(bool awaited)
    {
        var thrown = new InvalidOperationException("the mesh is inverted");
        double Objective(double[] x) => x[0] < 1e-6 ? throw thrown : x[0];
        Problem problem = awaited
            ? Problem.FromAsync("p", [new("x", 0, 1)], [], (x, _) => Task.FromResult(new Outcome(Objective(x))))
            : Problem.Minimize(Objective, new Variable("x", 0, 1));
        OptimizationException exception = await Assert.ThrowsAsync<OptimizationException>(() =>
            Optimizer.SolveAsync(problem, Endless)
        );
        Assert.Same(thrown, exception.InnerException);
        Assert.InRange(Assert.Single(exception.Point), 0, 1e-6);
        Assert.InRange(exception.Best.Objective, 1e-6, 0.1);
    }

    [Fact]
    public async Task A_batch_function_that_answers_too_few_is_told_so()
    {
        Problem problem = Problem.FromBatch("p", [new("x", 0, 1)], [], (_, _) =>
            Task.FromResult<IReadOnlyList<Outcome>>([new(1)])
        );
        Assert.Contains(
            "given 20 points but returned 1 outcome",
            (await Assert.ThrowsAsync<OptimizationException>(() => Optimizer.SolveAsync(problem, Jobs.Short))).Message
        );
    }

    [Fact]
    public async Task Cancelling_returns_the_best_so_far()
    {
        using var cancellation = new CancellationTokenSource();
        Result seen = null;
        var progress = new Observer(now =>
        {
            if (seen is null && now.Best.Feasible)
            {
                seen = now.Best;
                cancellation.Cancel();
            }
        });
        Result result = await Optimizer.SolveAsync(G09, Endless, progress, cancellation: cancellation.Token);
        Assert.Equal(StopReason.Interrupted, result.Stopped);
        Assert.InRange(result.Objective, 680, seen.Objective);
    }

    [Fact]
    public async Task The_search_waits_neither_for_its_observer_nor_for_its_log()
    {
        using var held = new CountdownEvent(2);
        using var ended = new ManualResetEventSlim();
        void Hold()
        {
            if (!ended.IsSet)
            {
                held.Signal();
                ended.Wait();
            }
        }

        int calls = 0;
        Problem problem = Problem.FromAsync("g09", G09.Variables, G09.Constraints, (x, cancellation) =>
        {
            held.Wait(cancellation);
            if (Interlocked.Increment(ref calls) == 40)
            {
                ended.Set();
            }

            return Task.FromResult(Evaluate(x));
        });

        // The idle threads bring a line of advice.
        Result result = await Optimizer
            .SolveAsync(
                problem,
                new() { Evaluations = 40, Threads = 9 },
                new Observer(_ => Hold()),
                new() { Log = _ => Hold() }
            )
            .WaitAsync(TimeSpan.FromMinutes(1));
        Assert.Equal(40, result.Evaluations);
    }

    [Fact]
    public async Task An_observer_that_throws_ends_the_job_with_its_exception() =>
        await Assert.ThrowsAsync<FormatException>(() =>
            Optimizer.SolveAsync(G09, Endless, new Observer(_ => throw new FormatException()))
        );

    [Fact]
    public async Task A_call_that_was_cancelled_before_it_began_has_no_point()
    {
        Result result = await Optimizer.SolveAsync(G09, cancellation: new(canceled: true));
        Assert.Equal((false, 0, 0), (result.Feasible, result.Evaluations, result.X.Count));
    }

    [Fact]
    public void A_time_limit_ends_an_endless_budget() =>
        Assert.Equal(
            StopReason.Time,
            Optimizer.Solve(G09, Endless with { Time = TimeSpan.FromTicks(1) }).Stopped
        );

    [Fact]
    public async Task A_solve_with_the_seed_of_a_campaigns_run_repeats_it()
    {
        CampaignResult campaign = await Optimizer.RunCampaignAsync(
            new(G09, Suite.Problem("g06"))
            {
                Runs = 2,
                Algorithms = ["iabc", "MABC"],
                Settings = Jobs.Short,
            }
        );
        Assert.Equal(8, campaign.Runs.Count);
        Result run = campaign.Runs[3];
        Assert.Equal(("g09", "mabc", 2), (run.Problem, run.Algorithm, run.Run));
        Assert.Equal(
            (run.Record with { Id = 0 }).Bits(),
            (await Optimizer.SolveAsync(G09, Jobs.Short with { Algorithm = "mabc", Seed = run.Seed })).Bits()
        );
    }

    [Fact]
    public async Task The_queue_is_published_as_a_metric()
    {
        using var cancellation = new CancellationTokenSource();
        using var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) => self.EnableMeasurementEvents(instrument),
        };
        var measured = new HashSet<(string, string, long)>();
        listener.SetMeasurementEventCallback<long>(
            (instrument, value, _, _) => measured.Add((instrument.Meter.Name, instrument.Name, value))
        );
        listener.Start();
        var progress = new Observer(_ =>
        {
            listener.RecordObservableInstruments();
            cancellation.Cancel();
        });
        CampaignResult result = await Optimizer.RunCampaignAsync(
            new(G09) { Runs = 778, Settings = Endless with { Threads = 1 } },
            progress,
            cancellation: cancellation.Token
        );
        Assert.Contains(("IABC.Distributed", "iabc.runs.queued", 777), measured);
        Assert.True(result.Interrupted);
    }

    private static Outcome Evaluate(double[] x)
    {
        var values = new double[G09.Constraints.Count];
        return new(G09.Evaluate(x, values), values);
    }
}
