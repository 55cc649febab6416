using Google.Protobuf;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

public class RoundSearchTests
{
    [Theory]
    [InlineData("g04", 1, 60)]
    [InlineData("g07", 1, 200)]
    [InlineData("g05", 4, 120)]
    [InlineData("g10", 16, 320)]
    [InlineData("g07", 64, 640)]
    [InlineData("speed-reducer", 4, 200)]
    public void A_smooth_problem_is_solved_in_a_few_rounds(string name, int slots, int budget) =>
        Assert.NotNull(
            BareRun.Solve(Suite.Problem(name), new() { Parallel = slots, Evaluations = budget }).EvaluationsToSuccess
        );

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public void Every_round_fills_the_slots_and_no_point_comes_twice(int slots)
    {
        Problem problem = Suite.Problem("g09");
        var colony = new Colony(problem, new() { Parallel = slots, Evaluations = 700 });
        var seen = new HashSet<string>();
        while (colony.Ask() is { Count: > 0 } points)
        {
            Assert.Equal(slots, points.Count);
            Assert.All(points, x => Assert.True(seen.Add(string.Join(' ', x))));
            colony.Tell(points.Select(problem.OutcomeAt));
        }

        Assert.Equal(700, seen.Count);
    }

    [Fact]
    public void Ask_and_tell_fill_every_slot_where_points_have_a_lag_and_keep_each_outcome()
    {
        Problem problem = Suite.Problem("g04");
        var settings = new Settings { Parallel = 16, Islands = 1, Evaluations = 400 };
        var colony = new Colony(problem, settings);
        for (int told = 16; colony.Ask() is { Count: > 0 } points; told += 16)
        {
            colony.Tell(points.Select(problem.OutcomeAt));
            colony.Restore(colony.Save());
            Assert.Equal(told, colony.Result.Evaluations);

            var upgraded = new Colony(problem, settings);
            IReadOnlyList<double[]> waiting = colony.Ask();
            Proto.SavedColony saved = Proto.SavedColony.Parser.ParseFrom(colony.Save());
            saved.Search.Revision--;
            upgraded.Restore(saved.ToByteArray());
            Assert.Equal(waiting, upgraded.Ask());
            Assert.Equal((told, colony.Result.Objective), (upgraded.Result.Evaluations, upgraded.Result.Objective));
        }

        Assert.Equal(BareRun.Solve(problem, settings).X, colony.Result.X);
    }

    [Fact]
    public void The_points_of_the_last_round_can_be_told_one_by_one_after_the_target_is_met()
    {
        Problem problem = Suite.Problem("g04");
        var colony = new Colony(problem, new() { Parallel = 16, Evaluations = 400, Target = -30_665 });
        int told = 0;
        while (colony.Ask() is { Count: > 0 } points)
        {
            points.ToList().ForEach(x => colony.Tell(problem.OutcomeAt(x)));
            told += points.Count;
        }

        Assert.Equal((StopReason.Target, told), (colony.Result.Stopped, colony.Result.Evaluations));
    }

    [Fact]
    public void Islands_share_their_points_and_hardly_repeat_one()
    {
        Problem g09 = Suite.Problem("g09");
        var tried = new List<string>();
        Problem noted = Problem.FromAsync("g09", g09.Variables, g09.Constraints, (x, _) =>
        {
            tried.Add(string.Join(' ', x));
            return Task.FromResult(g09.OutcomeAt(x));
        });
        Result result = BareRun.Solve(noted, new() { Parallel = 48, Evaluations = 1_920 });
        Assert.Equal(4, result.Record.Islands.Count);
        Assert.All(result.Record.Islands, island =>
            Assert.Equal(3, island.Arrivals.Count(tally => tally is { Kind: MigrantKind.Shared, Taken: > 300 }))
        );

        // An island does not know the points that the others have under way.
        Assert.InRange(tried.Distinct().Count(), 0.97 * 1_920, 1_920);
    }

    [Theory]
    [InlineData("g06", 4)]
    [InlineData("g04", 16)]
    [InlineData("g02", 4)]
    public void Every_point_of_the_lookahead_falls_due_as_it_was_proposed_and_within_the_budget(string name, int slots)
    {
        Problem problem = Suite.Problem(name);
        var island = new Island(Plan(problem, new() { Parallel = slots, Evaluations = 402, Islands = 1 }), 0);
        Dictionary<long, double[]> ahead = [];
        int mostAhead = 0;
        while (island.Ask() is [_, ..] points)
        {
            foreach ((long number, double[] x) in island.AskNumbers().Zip(points))
            {
                Assert.Equal(ahead.Remove(number, out double[] early) ? early : x, x);
            }

            island.Waiting(ofBatch: 0).ToList().ForEach(point => ahead.TryAdd(point.Number, point.X));
            mostAhead = Math.Max(mostAhead, ahead.Count);
            Assert.InRange(island.Evaluations + points.Length + ahead.Count, 1, 402);
            Array.ForEach(points, x => island.Tell(problem.OutcomeAt(x)));
        }

        Assert.Empty(ahead);
        Assert.InRange(mostAhead, slots, 9 * slots);
    }

    [Theory]
    [InlineData("g06", 1)]
    [InlineData("speed-reducer", 5)]
    [InlineData("g14", 4)]
    [InlineData("flagged", 4)]
    public void Saving_and_restoring_after_every_evaluation_changes_no_bit_of_the_state(string name, int slots)
    {
        Problem problem = name == "flagged" ? Ridge(x => x[0] + x[1] > 1 ? 1 : 0) : Suite.Problem(name);
        SearchFixture.AssertSavingChangesNothing(problem, Options.Of($"parallel={slots} evaluations=500 patience=490"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(double.NaN)]
    public void It_slides_along_a_flag_or_the_edge_of_a_region_that_fails(double beyond) =>
        Assert.InRange(
            BareRun.Solve(Ridge(x => x[0] + x[1] > 1 ? beyond : 0), new() { Evaluations = 400 }).Objective,
            0.5,
            0.51
        );

    [Fact]
    public void It_crosses_a_band_of_raised_flags_to_a_better_region()
    {
        Variable[] box = [new("a", 0, 1, 0.1), new("b", 0, 1, 0.5), new("c", 0, 1, 0.5), new("d", 0, 1, 0.5)];
        Problem problem = Problem
            .Minimize(x => x.Skip(1).Sum(v => (v - 0.4) * (v - 0.4)) - x[0], box)
            .AtMost("flag", x => x[0] > 0.3 && x[1] > 0.2 ? 1 : 0);
        Assert.InRange(BareRun.Solve(problem, new() { Evaluations = 600 }).Objective, -0.96, -0.9);
    }

    [Fact]
    public void Stepped_outputs_are_searched_to_their_lowest_step()
    {
        Problem problem = Problem.Minimize(
            x => Math.Floor(20 * x.Sum(v => (v - 1) * (v - 1))),
            SearchFixture.Box(5, -5, 5)
        );
        Assert.Equal(0, BareRun.Solve(problem, new() { Evaluations = 300 }).Objective);
    }

    [Fact]
    public void Every_island_can_use_the_start_point()
    {
        // Nothing but the start's own small neighbourhood gives values.
        Variable[] box = [.. Enumerable.Range(0, 4).Select(j => new Variable($"x{j}", 0, 100, 30))];
        Problem problem = Problem.Minimize(
            x => x.All(v => Math.Abs(v - 30) < 3) ? x.Sum(v => (v - 31) * (v - 31)) : double.NaN,
            box
        );
        Result result = BareRun.Solve(problem, new() { Parallel = 32, Evaluations = 640 });
        Assert.Equal(0, result.Objective, 1e-6);
        Assert.All(result.Record.Islands, island => Assert.InRange(island.Best.Objective, 0, 1e-6));
    }

    [Theory]
    [InlineData("g07", null, null, 4, null)]
    [InlineData("g07", 2_000L, null, 1, 4)]
    [InlineData("g07", null, 64, 4, 64)]
    [InlineData("g07", 300L, 64, 2, 64)]
    [InlineData("g06", null, 64, 10, 64)]
    [InlineData("gear-train", null, 64, 1, 64)]
    public void The_islands_follow_from_the_budget_the_variables_and_the_slots(
        string name,
        long? budget,
        int? slots,
        int islands,
        int? planned
    )
    {
        RunSettings settings = Plan(Suite.Problem(name), new() { Evaluations = budget, Parallel = slots }).Settings;
        Assert.Equal((islands, planned), (settings.Islands, settings.Parallel));
    }

    private static FunctionProblem Ridge(Func<double[], double> limit) =>
        Problem.Minimize(x => x.Sum(v => (v - 1) * (v - 1)), SearchFixture.Box(3, -2, 2)).AtMost("limit", limit);

    private static RunPlan Plan(Problem problem, Settings settings) =>
        new(ProblemInfo.Of(problem), new PlusAlgorithm().SettingsFor(problem, settings), new PlusAlgorithm());
}
