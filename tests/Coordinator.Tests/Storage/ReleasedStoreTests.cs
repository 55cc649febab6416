using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

/// <summary>
/// The fixtures were written by a release, and are never written again: every later version must open them whole.
/// </summary>
public sealed class ReleasedStoreTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc");

    public void Dispose() => _folder.Delete(recursive: true);

    [Fact]
    public void A_finished_campaign_of_format_1_opens_whole()
    {
        JobRecord record = Store.Read(Copy("format-1-campaign.db"));
        Assert.Equal(
            ["g06 iabc", "g06 iabc-plus", "g11 iabc", "g11 iabc-plus"],
            record.Job.Entries.Select(entry => $"{entry.Problem.Name} {entry.Settings.Algorithm}")
        );
        Assert.Equal(8, record.Runs.Count);
        Assert.All(record.Runs.Select(run => new Result(record.Job, run)), run =>
        {
            Problem problem = Suite.Problem(run.Problem);
            Assert.Equal(problem.Evaluate([.. run.X], new double[problem.Constraints.Count]), run.Objective, 1e-9);
            Assert.Equal((2_000, run.Record.Score), (run.Evaluations, run.Record.Trace[^1].Score));
        });
    }

    [Theory]
    [InlineData("iabc")]
    [InlineData("iabc-plus")]
    public async Task An_interrupted_solve_of_format_1_goes_on_from_its_checkpoint(string algorithm)
    {
        string path = Copy($"format-1-{algorithm}.db");
        RunRecord before = Assert.Single(Store.Read(path).Runs);
        Assert.Equal(StopReason.Interrupted, before.Stopped);
        Problem g06 = Suite.Problem("g06");
        long calls = 0;
        Problem counted = Problem.FromAsync("g06", g06.Variables, g06.Constraints, (x, _) =>
        {
            Interlocked.Increment(ref calls);
            var values = new double[2];
            return Task.FromResult(new Outcome(g06.Evaluate(x, values), values));
        });
        var settings = new Settings
        {
            Algorithm = algorithm,
            Islands = 2,
            MigrationInterval = 3,
            Evaluations = 4_000,
        };
        Result after = await Optimizer.SolveAsync(counted, settings with { Store = path });
        Assert.Equal(4_000, after.Evaluations);
        Assert.InRange(calls, 4_000 - before.Evaluations, 3_000);
        Assert.False(before.Score.Beats(after.Record.Score));
        Assert.Equal(algorithm == "iabc-plus", after.Notes.Contains(SearchId.ChangedNote));
        Assert.Equal(algorithm == "iabc", Shared(BareRun.Solve(counted, settings)) == Shared(after));

        // That format kept no slopes.
        static string Shared(Result result) => (result.Record with { Islands = [], Slopes = [] }).Bits();
    }

    [Fact]
    public void A_journal_of_format_1_is_read_whole()
    {
        JournalRow[] rows = [];
        Store.ReadJournal(Copy("format-1-journal.db"), (_, journal) => rows = [.. journal]);
        Assert.Contains(rows, row => row is { Island: 0, Number: 0, X: [0.25] });
        Assert.All(rows, row =>
            Assert.Equal((row.X[0] * row.X[0], "", null), (row.Outcome.Objective, row.Node, row.Seconds))
        );
    }

    [Fact]
    public async Task A_finished_campaign_of_format_1_takes_more_runs_and_a_larger_budget()
    {
        string path = Copy("format-1-campaign.db");
        JobRecord before = Store.Read(path);
        RunSettings held = before.Job.Entries[0].Settings;
        CampaignResult after = await Optimizer.RunCampaignAsync(
            new(Suite.Problem("g06"), Suite.Problem("g11"))
            {
                Runs = 3,
                Algorithms = ["iabc", "iabc-plus"],
                Settings = new()
                {
                    Evaluations = 6_000,
                    Islands = held.Islands,
                    Store = path,
                },
            }
        );
        Assert.Equal(Enumerable.Repeat(6_000L, 12), after.Runs.Select(run => run.Evaluations));
        Assert.All(after.Runs.Where(run => run.Run < 3).Zip(before.Runs), run =>
            Assert.False(run.Second.Score.Beats(run.First.Record.Score))
        );
    }

    [Fact]
    public async Task A_solve_of_format_2_keeps_the_default_tolerance_that_it_began_with()
    {
        Problem model = ProblemFiles.Load("Fixtures/decades.toml");
        var settings = new Settings { Algorithm = "iabc", Store = Copy("format-2-decades.db") };
        Result same = await Optimizer.SolveAsync(model, settings with { Evaluations = 2_000 });
        Assert.Equal(-14.9998123853, same.Objective, 1e-9);
        Assert.Contains(same.Notes, note => note.Contains("keeps the default tolerances"));
        Result more = await Optimizer.SolveAsync(model, settings with { Evaluations = 6_000 });
        Assert.InRange(more.Objective, -15, same.Objective);
        Assert.All(more.Constraints, constraint => Assert.True(constraint.Satisfied));
    }

    [Fact]
    public async Task A_front_of_format_4_opens_whole_and_takes_a_larger_budget()
    {
        string path = Copy("format-4-front.db");
        Problem bnh = Suite.Problem("bnh");
        Front front = Assert.Single(Store.Read(path).Runs).Front;
        Assert.Equal(10, front.Points.Length);
        Assert.All(front.Points, point => Assert.Equal(bnh.OutcomeAt(point.X).Objectives, point.Objectives));
        Result more = await Optimizer.SolveAsync(bnh, new() { Evaluations = 60, FrontSize = 10, Store = path });
        Assert.Equal((60, 10), (more.Evaluations, more.Front.Count));
    }

    private string Copy(string fixture) =>
        new FileInfo(Path.Combine("Fixtures", fixture)).CopyTo(Path.Combine(_folder.FullName, fixture)).FullName;
}
