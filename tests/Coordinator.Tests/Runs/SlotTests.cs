using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

/// <summary>Runs that plan for slots, through the actors.</summary>
public class SlotTests
{
    private static readonly Problem G09 = Suite.Problem("g09");
    private static readonly TimeSpan HangGuard = TimeSpan.FromMinutes(1);

    public static TheoryData<int, int, double?, long?, StopReason> Endings =>
        new()
        {
            { 5, 1, null, null, StopReason.Evaluations },
            { 24, 7, null, null, StopReason.Evaluations },
            { 24, 3, 680.631, null, StopReason.Target },
            { 24, 40, null, 200, StopReason.Stalled },
            { 5, 5, null, 200, StopReason.Stalled },
        };

    [Theory]
    [MemberData(nameof(Endings))]
    public async Task Any_threads_and_order_of_answers_give_the_bits_of_a_plain_loop_and_every_call_is_counted(
        int slots,
        int threads,
        double? target,
        long? patience,
        StopReason reason
    )
    {
        int calls = 0;
        Problem shuffled = Awaited(async x =>
        {
            for (int turns = Interlocked.Increment(ref calls) * 7 % 5; turns > 0; turns--)
            {
                await Task.Yield();
            }
        });
        var settings = new Settings
        {
            Parallel = slots,
            Threads = threads,
            Evaluations = 1_501,
            Target = target,
            Patience = patience,
        };
        Result result = await Optimizer.SolveAsync(shuffled, settings).WaitAsync(HangGuard);
        Assert.Equal((reason, calls), (result.Stopped, result.Evaluations));
        Assert.Equal(BareRun.Solve(shuffled, settings).Record.Bits(), result.Record.Bits());
    }

    [Fact]
    public async Task A_plain_function_gets_as_many_threads_as_there_are_slots()
    {
        using var together = new CountdownEvent(12);
        int calls = 0;
        Problem problem = Problem.Minimize(
            x =>
                Interlocked.Increment(ref calls) > 12 || together.Signal() || together.Wait(HangGuard)
                    ? x.Sum()
                    : double.NaN,
            G09.Variables
        );
        Result result = await Optimizer.SolveAsync(problem, new() { Parallel = 12, Evaluations = 36 });
        Assert.Equal((36, 0), (result.Evaluations, result.FailedEvaluations));
    }

    [Fact]
    public async Task After_the_opening_the_next_round_does_not_wait_for_a_slow_evaluation()
    {
        // The first of a round's eight hangs until one of a later round has begun. Threads may begin points in any
        // order, so they are told by their place in a plain loop.
        var settings = new Settings { Parallel = 8, Evaluations = 900 };
        List<double[]> order = [];
        BareRun.Solve(Awaited(x => Task.Run(() => order.Add(x))), settings);
        var released = new TaskCompletionSource();
        Problem problem = Awaited(x =>
        {
            int place = order.FindIndex(point => point.SequenceEqual(x));
            if (place >= 800 + 8)
            {
                released.TrySetResult();
            }

            return place == 800 ? released.Task : Task.CompletedTask;
        });
        Result result = await Optimizer.SolveAsync(problem, settings).WaitAsync(HangGuard);
        Assert.Equal(900, result.Evaluations);
    }

    [Fact]
    public async Task An_asynchronous_run_ends_at_its_target_while_an_evaluation_hangs()
    {
        int calls = 0;
        Problem problem = Problem.FromAsync("g09", G09.Variables, G09.Constraints, async (x, cancellation) =>
        {
            await Task.Delay(Interlocked.Increment(ref calls) == 3 ? Timeout.Infinite : 0, cancellation);
            return G09.OutcomeAt(x);
        });
        var settings = new Settings { Parallel = 8, Asynchronous = true, Target = 700, Evaluations = 5_000 };
        Result result = await Optimizer.SolveAsync(problem, settings).WaitAsync(HangGuard);
        Assert.Equal((StopReason.Target, true), (result.Stopped, result.Objective <= 700));
    }

    [Theory]
    [InlineData("algorithm", "iabc", "the algorithm")]
    [InlineData("islands", "2", "several islands")]
    [InlineData("noisy", "", "noisy")]
    [InlineData("no-refine", "", "no-refine")]
    public void What_cannot_be_asynchronous_is_refused_by_name(string name, string value, string cause)
    {
        Settings settings = new Settings { Asynchronous = true }.With(name, value);
        InputException refusal = Assert.Throws<InputException>(() => Optimizer.Solve(G09, settings));
        Assert.StartsWith($"asynchronous does not go with {cause}", refusal.Message);
    }

    [Fact]
    public async Task An_interrupted_run_resumes_from_its_store_to_the_same_bits_and_reports_its_slots()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("iabc");
        using var interrupt = new CancellationTokenSource();
        int calls = 0;
        Problem problem = Awaited(_ =>
            Interlocked.Increment(ref calls) == 900 ? interrupt.CancelAsync() : Task.CompletedTask
        );
        var settings = new Settings
        {
            Parallel = 24,
            Evaluations = 3_000,
            Store = Path.Combine(folder.FullName, "job.db"),
        };
        Assert.Equal(
            StopReason.Interrupted,
            (await Optimizer.SolveAsync(problem, settings, cancellation: interrupt.Token)).Stopped
        );
        Result resumed = await Optimizer.SolveAsync(problem, settings);
        Assert.Equal(BareRun.Solve(problem, settings).Bits(), resumed.Bits());
        Assert.InRange(Store.Read(settings.Store).SlotUse.BusyShare.Value, double.Epsilon, 1);
        folder.Delete(recursive: true);
    }

    [Theory]
    [InlineData(null, 9, "a new job with --parallel 9 would use them")]
    [InlineData(9, 9)]
    [InlineData(null, 4)]
    public async Task Idle_threads_get_one_line_of_advice(int? slots, int threads, params string[] advice)
    {
        var lines = new List<string>();
        await Optimizer.SolveAsync(
            Awaited(_ => Task.CompletedTask),
            new()
            {
                Parallel = slots,
                Threads = threads,
                Evaluations = 40,
            },
            node: new() { Log = lines.Add }
        );
        Assert.Equal(advice, lines.Select(line => line.Split("; ")[^1]));
    }

    private static Problem Awaited(Func<double[], Task> wait) =>
        Problem.FromAsync("g09", G09.Variables, G09.Constraints, async (x, _) =>
        {
            await wait(x);
            return G09.OutcomeAt(x);
        });
}
