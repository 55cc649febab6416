using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

/// <summary>A store goes on under a job that asks for more.</summary>
public sealed class GrowingJobTests : IDisposable
{
    private static readonly Problem G06 = Suite.Problem("g06");
    private static readonly Problem G09 = Suite.Problem("g09");

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc");
    private long _calls;

    private string Path1 => Path.Combine(_folder.FullName, "job.db");

    public void Dispose() => _folder.Delete(recursive: true);

    [Fact]
    public async Task Added_runs_problems_and_algorithms_have_the_bits_of_a_fresh_campaign_and_only_they_are_paid_for()
    {
        Problem[] problems = [Counted(G06), Counted(G09)];
        var small = new Campaign(problems[1])
        {
            Runs = 2,
            Algorithms = ["mabc"],
            Settings = Jobs.Short with { Store = Path1 },
        };
        Campaign large = small with { Problems = problems, Runs = 3, Algorithms = ["iabc", "mabc"] };
        await Optimizer.RunCampaignAsync(small);
        CampaignResult grown = await Optimizer.RunCampaignAsync(large);
        Assert.Equal(12 * 2_400, _calls);
        CampaignResult fresh = await Optimizer.RunCampaignAsync(large with { Settings = Jobs.Short });
        Assert.Equal(fresh.Runs.Select(Jobs.Bits), grown.Runs.Select(Jobs.Bits));
        Assert.Equal(fresh.Runs.Select(Jobs.Bits), Store.Read(Path1).Runs.Select(Jobs.Bits));
        Assert.Contains(
            "holds the problems g06 g09, not",
            (await Assert.ThrowsAsync<InputException>(() => Optimizer.RunCampaignAsync(small))).Message
        );
    }

    [Theory]
    [InlineData("iabc", 2_000, 20_000)]
    [InlineData("iabc-plus", 40, 600)]
    [InlineData("iabc-plus", 60, 20_000)]
    public async Task A_larger_budget_pays_for_the_difference_and_improves_on_the_answer(
        string algorithm,
        long first,
        long second
    )
    {
        Problem problem = Counted(G09);
        var settings = new Settings
        {
            Algorithm = algorithm,
            Evaluations = first,
            Store = Path1,
        };
        Result before = await Optimizer.SolveAsync(problem, settings);
        Result after = await Optimizer.SolveAsync(problem, settings with { Evaluations = second });
        Assert.Equal((second, second, StopReason.Evaluations), (after.Evaluations, _calls, after.Stopped));
        Assert.True(after.Record.Score.Beats(before.Record.Score));
        Assert.Equal(after.Objective, G09.OutcomeAt([.. after.X]).Objective);
        Assert.Equal(before.Record.Trace, after.Record.Trace.Take(before.Record.Trace.Count));
        Assert.Equal(
            after.Bits(),
            (await Optimizer.SolveAsync(problem, settings with { Evaluations = second })).Bits()
        );
        Assert.Equal(second, _calls);
    }

    [Fact]
    public async Task An_extension_that_is_interrupted_ends_in_the_bits_of_one_that_is_not()
    {
        using var interrupt = new CancellationTokenSource();
        Problem problem = Counted(G09, () => (_calls == 700 ? interrupt : null)?.Cancel());
        var settings = new Settings
        {
            Evaluations = 100,
            Parallel = 24,
            Store = Path1,
        };
        await Optimizer.SolveAsync(problem, settings);
        string copy = new FileInfo(Path1).CopyTo(Path1 + "2").FullName;
        settings = settings with { Evaluations = 2_000 };
        Assert.Equal(
            StopReason.Interrupted,
            (await Optimizer.SolveAsync(problem, settings, cancellation: interrupt.Token)).Stopped
        );
        Assert.InRange(Store.Read(Path1).Runs[0].Evaluations, 600, 1_999);
        Assert.Equal(
            (await Optimizer.SolveAsync(problem, settings with { Store = copy })).Bits(),
            (await Optimizer.SolveAsync(problem, settings)).Bits()
        );
    }

    [Fact]
    public async Task A_run_that_the_clock_stopped_goes_on_with_more_time()
    {
        Settings settings = Jobs.Short with { Evaluations = 9_000, Time = TimeSpan.FromHours(1), Store = Path1 };
        JobRequest request = Jobs.Solve(settings, G09);
        RunRecord before = Jobs.Solve(problem: G09).Bare() with { Stopped = StopReason.Time, Seconds = 3_600 };
        using (var store = Store.Open(Path1, request))
        {
            store.Add(new Result(request.Job, before), before.Seconds);
        }

        Assert.Equal(before.Bits(), (await Optimizer.SolveAsync(G09, settings)).Record.Bits());
        Result after = await Optimizer.SolveAsync(G09, settings with { Time = TimeSpan.FromDays(1) });
        Assert.Equal((StopReason.Evaluations, 9_000L), (after.Stopped, after.Evaluations));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task An_unfinished_run_of_another_revision_goes_on_from_its_best_point_with_a_note(int revisionsAgo)
    {
        var settings = new Settings { Evaluations = 9_000, Islands = 1, Store = Path1 };
        JobRequest request = Jobs.Solve(settings, G09);
        var island = new Island(request.Workload().PlanOf(0), 0);
        island.Advance(G09, 3_000);
        (SearchKind kind, int revision) = request.Job.Entries[0].Search.Value;
        JobEntry entry = request.Job.Entries[0] with { Search = new(kind, revision - revisionsAgo) };
        using (var store = Store.Open(Path1, request with { Job = request.Job with { Entries = [entry] } }))
        {
            store.Save(0, new Checkpoint(1, [new(island.Save(), [], island.ToResult())], 1), 1);
        }

        Result after = await Optimizer.SolveAsync(G09, settings);
        Assert.Equal((9_000, revisionsAgo > 0), (after.Evaluations, after.Notes.Contains(SearchId.ChangedNote)));
        Assert.Equal(revisionsAgo > 0 ? 6_000 : 9_000, after.Record.Islands[0].Evaluations);
        Assert.False(island.Best.Beats(after.Record.Score));
        Assert.Equal(request.Job.Entries[0].Search, Store.Read(Path1).Job.Entries[0].Search);
    }

    [Fact]
    public async Task A_run_that_reached_its_target_stays_as_it_is()
    {
        Settings settings = Jobs.Short with { Target = 700, Store = Path1 };
        Result before = await Optimizer.SolveAsync(G09, settings);
        Assert.Equal(
            (StopReason.Target, before.Bits()),
            (before.Stopped, (await Optimizer.SolveAsync(G09, settings with { Evaluations = 9_000 })).Bits())
        );
    }

    private Problem Counted(Problem inner, Action called = null) =>
        Problem.FromAsync(inner.Name, inner.Variables, inner.Constraints, (x, _) =>
        {
            Interlocked.Increment(ref _calls);
            called?.Invoke();
            return Task.FromResult(inner.OutcomeAt(x));
        });
}
