using Google.Protobuf;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

/// <summary>
/// A saved state holds the raw memory of structs and enums, so moving a field or a member would change what old stores
/// mean. The fixtures were saved by a release, and are never written again.
/// </summary>
public class SavedStateTests
{
    [Theory]
    [InlineData("1-iabc-g15", "iabc")]
    [InlineData("1-m-abc-g15", "m-abc")]
    [InlineData("2-abc-ba-spring", "abc-ba")]
    public void A_released_colony_of_bees_goes_on_as_one_never_saved(string fixture, string algorithm)
    {
        Problem problem = Suite.Problem(fixture.Split('-')[^1]);
        var restored = new Colony(problem, new() { Algorithm = algorithm });
        restored.Restore(File.ReadAllBytes($"Fixtures/version-{fixture}.colony"));
        var straight = new Colony(problem, new() { Algorithm = algorithm });
        Drive(straight, problem, 333);
        Assert.Equal(Shared(straight), Shared(restored));
        Drive(straight, problem, 800);
        Drive(restored, problem, 800);
        Assert.Equal(Shared(straight), Shared(restored));
        Assert.Equal(straight.Ask(), restored.Ask());
        Assert.DoesNotContain(SearchId.ChangedNote, restored.Result.Notes);

        // Those versions kept no slopes.
        static string Shared(Colony colony) => $"{(colony.Result.Record with { Slopes = [] }).ToProto()}";
    }

    [Theory]
    [InlineData("1-iabc-plus", "g01", 30, 240_000, false)]
    [InlineData("1-iabc-plus", "g02", 777, 240_000, false)]
    [InlineData("1-iabc-plus", "g15", 777, 240_000, false)]
    [InlineData("1-iabc-plus", "speed-reducer", 777, 240_000, false)]
    [InlineData("1-iabc-plus", "gear-train", 777, 240_000, false)]
    [InlineData("1-iabc-plus", "spring", 55, 600, false)]
    [InlineData("2-iabc-plus", "g02", 777, 240_000, false)]
    [InlineData("2-rounds", "spring", 333, 600, false)]
    [InlineData("2-iabc-plus", "gear-train", 133, 300, false)]
    [InlineData("2-noisy", "spring", 333, 600, true)]
    public void A_colony_of_another_search_goes_on_with_its_count_its_best_point_and_a_note(
        string fixture,
        string name,
        int spent,
        int budget,
        bool noisy
    )
    {
        Problem problem = Suite.Problem(name);
        var settings = new Settings { Evaluations = budget, Noisy = noisy };
        var colony = new Colony(problem, settings);
        colony.Restore(File.ReadAllBytes($"Fixtures/version-{fixture}-{name}.colony"));
        Result before = colony.Result;
        Assert.Equal((spent, StopReason.Interrupted), (before.Evaluations, before.Stopped));
        Assert.Equal(problem.OutcomeAt([.. before.X]).Objective, before.Objective, 1e-9);

        var again = new Colony(problem, settings);
        again.Restore(colony.Save());
        int more = Math.Min(budget - spent, 2_000);
        Drive(colony, problem, more);
        Drive(again, problem, more);
        Assert.Equal(colony.Save(), again.Save());
        Assert.Equal((spent + more, true), (again.Result.Evaluations, again.Result.Feasible));
        Assert.Equal(spent + more == budget, again.Ask() is []);
        Assert.Contains(SearchId.ChangedNote, again.Result.Notes);
        Assert.True(noisy || !before.Record.Score.Beats(again.Result.Record.Score));
    }

    [Fact]
    public void A_colony_of_version_3_opens_and_goes_on()
    {
        Problem problem = Suite.Problem("spring");
        var colony = new Colony(problem, new() { Evaluations = 600 });
        colony.Restore(File.ReadAllBytes("Fixtures/version-3-rounds-spring.colony"));
        Assert.Equal(333, colony.Result.Evaluations);
        Drive(colony, problem, 267);
        Assert.Equal((600, true), (colony.Result.Evaluations, colony.Result.Feasible));
    }

    [Theory]
    [InlineData(600, 0)]
    [InlineData(600, 101)]
    [InlineData(600, 600)]
    [InlineData(5_000, 101)]
    public void Under_a_new_revision_the_points_that_were_waiting_still_wait(int budget, int spent)
    {
        Problem problem = Suite.Problem("spring");
        var colony = new Colony(problem, new() { Evaluations = budget });
        Drive(colony, problem, spent);
        (IReadOnlyList<double[]> waiting, Result before) = (colony.Ask(), colony.Result);
        Proto.SavedColony saved = Proto.SavedColony.Parser.ParseFrom(colony.Save());
        saved.Search.Revision--;
        colony.Restore(saved.ToByteArray());
        Assert.Equal(waiting, colony.Ask());
        Assert.Equal(before.X, colony.Result.X);
        Assert.Equal((spent, before.Stopped), (colony.Result.Evaluations, colony.Result.Stopped));
        Assert.Equal(spent < budget, colony.Result.Notes.Contains(SearchId.ChangedNote));
    }

    [Fact]
    public void A_state_that_is_cut_short_is_refused()
    {
        var colony = new Colony(Suite.Problem("spring"));
        byte[] state = colony.Save();
        Assert.All([0, 1, 70, state.Length - 1], length =>
            Assert.Throws<InputException>(() => colony.Restore(state.AsSpan(0, length)))
        );
    }

    [Fact]
    public void The_saved_structs_keep_their_layouts()
    {
        Assert.Equal(Bytes(1.5, 2.5), Saved(new Score(Objective: 1.5, Violation: 2.5)));
        Assert.Equal(
            Bytes(7, 1, 8L, 9L),
            Saved(new MigrantTally(From: 7, MigrantKind.Infeasible, Offered: 8, Taken: 9))
        );
        Assert.Equal(
            Bytes(7, 2, 0.5f, 0.25f),
            Saved(new Mutation(Bee: 7, MutationKind.Rand1, Step: 0.5f, Crossover: 0.25f))
        );

        // The runtime is free to lay out a tuple as it likes.
        Assert.Equal(Bytes(1.0, 2.0), Saved((1.0, 2.0)));
        Assert.Equal(Bytes(1.0, 2.0, 3.0), Saved((1.0, 2.0, 3.0)));
        Assert.Equal(Bytes(1.0, 2.0, 3.0, 4.0), Saved((1.0, 2.0, 3.0, 4.0)));
    }

    [Fact]
    public void The_saved_enums_keep_their_numbers()
    {
        Assert.Equal(
            ["Explore", "Race", "Fit", "Correct", "Confirm", "Estimate"],
            Enumerable.Range(0, 6).Select(number => $"{(NoisyPhase)number}")
        );
        Assert.Equal(
            [0, 1, 2, 3],
            Numbers(SearchKind.Bees, SearchKind.Adaptive, SearchKind.Refined, SearchKind.Rounds)
        );
        Assert.Equal([0, 1, 2], Numbers(MigrantKind.Best, MigrantKind.Infeasible, MigrantKind.Shared));
        Assert.Equal(
            [0, 1, 2, 3],
            Numbers(MutationKind.Employed, MutationKind.CurrentToPBest, MutationKind.Rand1, MutationKind.Classic)
        );
        Assert.Equal(
            [0, 1, 2, 3],
            Numbers(RefinerPhase.Idle, RefinerPhase.Noise, RefinerPhase.Sqp, RefinerPhase.Restoration)
        );
        Assert.Equal(
            [0, 1, 2, 3, 4],
            Numbers(
                SurveyStage.FirstSweep,
                SurveyStage.Shift,
                SurveyStage.SecondSweep,
                SurveyStage.Done,
                SurveyStage.Recheck
            )
        );
    }

    private static void Drive(Colony colony, Problem problem, int evaluations)
    {
        for (int i = 0; i < evaluations; i++)
        {
            var values = new double[problem.Constraints.Count];
            colony.Tell(new Outcome(problem.Evaluate(colony.Ask()[0], values), values));
        }
    }

    // Without the version that every state starts with.
    private static byte[] Saved<T>(T value)
        where T : unmanaged => StateStream.Save(stream => stream.Serialize(ref value))[sizeof(int)..];

    private static IEnumerable<int> Numbers<T>(params T[] members)
        where T : unmanaged => members.Select(member => BitConverter.ToInt32(Saved(member)));

    private static byte[] Bytes(params object[] fields) =>
        [
            .. fields.SelectMany(field =>
                field switch
                {
                    int value => BitConverter.GetBytes(value),
                    long value => BitConverter.GetBytes(value),
                    float value => BitConverter.GetBytes(value),
                    _ => BitConverter.GetBytes((double)field),
                }
            ),
        ];
}
