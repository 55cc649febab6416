using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

/// <summary>
/// A saved state holds the raw memory of structs and enums, so moving a field or a member would change what old stores
/// mean. The fixtures were saved by a release, and are never written again.
/// </summary>
public class SavedStateTests
{
    [Theory]
    [InlineData("iabc", "g15", 333)]
    [InlineData("m-abc", "g15", 333)]
    [InlineData("iabc-plus", "g15", 777)]
    [InlineData("iabc-plus", "speed-reducer", 777)]
    [InlineData("iabc-plus", "gear-train", 777)]
    public void A_colony_saved_in_version_1_goes_on_as_one_never_saved(
        string algorithm,
        string name,
        int evaluations
    )
    {
        Problem problem = Suite.Problem(name);
        var restored = new Colony(problem, new() { Algorithm = algorithm });
        restored.Restore(File.ReadAllBytes($"Fixtures/version-1-{algorithm}-{name}.colony"));
        var straight = new Colony(problem, new() { Algorithm = algorithm });
        Drive(straight, problem, evaluations);
        Assert.Equal(Shared(straight), Shared(restored));

        // The search of iabc-plus differs from that release's only later on.
        Drive(straight, problem, 800);
        Drive(restored, problem, 800);
        Assert.Equal(Shared(straight), Shared(restored));
        Assert.Equal(straight.Ask(), restored.Ask());
        Assert.Equal(algorithm == "iabc-plus", restored.Result.Notes.Contains(Algorithm.ChangedNote));

        // Version 1 noted neither where the refiner had converged nor the slopes.
        static string Shared(Colony colony) =>
            $"{(colony.Result.Record with { HasConverged = false, Slopes = [] }).ToProto()}";
    }

    [Fact]
    public void A_colony_of_a_small_budget_saved_in_version_1_keeps_its_count_and_its_best_point()
    {
        Problem problem = Suite.Problem("spring");
        var colony = new Colony(problem, new() { Evaluations = 600 });
        colony.Restore(File.ReadAllBytes("Fixtures/version-1-iabc-plus-spring.colony"));
        Score before = colony.Result.Record.Score;
        Assert.Equal((55, false), (colony.Result.Evaluations, before.IsFailed));

        var again = new Colony(problem, new() { Evaluations = 600 });
        again.Restore(colony.Save());
        Drive(again, problem, 545);
        Assert.Equal(StopReason.Evaluations, again.Result.Stopped);
        Assert.True(again.Result.Record.Score.Beats(before));
    }

    [Theory]
    [InlineData(1, "g01", 30, true)]
    [InlineData(1, "g02", 777, true)]
    [InlineData(2, "g02", 777, false)]
    public void A_colony_of_many_variables_goes_on_from_its_best_point_with_a_note_if_the_search_has_changed(
        int version,
        string name,
        int evaluations,
        bool hasChanged
    )
    {
        Problem problem = Suite.Problem(name);
        var colony = new Colony(problem);
        colony.Restore(File.ReadAllBytes($"Fixtures/version-{version}-iabc-plus-{name}.colony"));
        Score before = colony.Result.Record.Score;
        Assert.Equal((evaluations, false), (colony.Result.Evaluations, before.IsFailed));
        Assert.Equal(hasChanged, colony.Result.Notes.Contains(Algorithm.ChangedNote));

        var again = new Colony(problem);
        again.Restore(colony.Save());
        Drive(colony, problem, 3_000);
        Drive(again, problem, 3_000);
        Assert.Equal(colony.Save(), again.Save());
        Assert.Equal(hasChanged, again.Result.Notes.Contains(Algorithm.ChangedNote));
        Assert.True(colony.Result.Record.Score.Beats(before));
    }

    [Theory]
    [InlineData("2-abc-ba", "abc-ba", 240_000, false)]
    [InlineData("2-rounds", "iabc-plus", 600, false)]
    [InlineData("2-noisy", "iabc-plus", 600, true)]
    [InlineData("3-rounds", "iabc-plus", 600, false)]
    public void The_other_layouts_open_and_go_on(string layout, string algorithm, int budget, bool noisy)
    {
        Problem problem = Suite.Problem("spring");
        var colony = new Colony(problem, new() { Algorithm = algorithm, Evaluations = budget, Noisy = noisy });
        colony.Restore(File.ReadAllBytes($"Fixtures/version-{layout}-spring.colony"));
        Assert.Equal(333, colony.Result.Evaluations);
        Drive(colony, problem, 267);
        Assert.Equal((600, true), (colony.Result.Evaluations, colony.Result.Feasible));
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
