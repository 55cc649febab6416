namespace IABC.Distributed.Colonies.Tests;

public class IntegerLocalSearchTests
{
    [Fact]
    public void Dives_find_new_assignments_that_keep_linear_equalities()
    {
        // Two groups of five, with one chosen from each: a change of any single variable breaks a constraint.
        var rig = new Rig(
            Problem
                .Minimize(x => x.Select((v, j) => v * j).Sum(), Rig.Wholes(10, 0, 1))
                .EqualTo("first", x => x[..5].Sum(), 1)
                .EqualTo("second", x => x[5..].Sum(), 1)
        );
        var search = new IntegerLocalSearch(rig.SearchContext, new(rig.SearchContext with { Budget = 100 }), 10, new());
        search.Offer(rig.At(0, 0, 0, 0, 1, 0, 0, 0, 0, 1));
        search.ObserveStencil(rig.Evaluate(search.Propose));
        Score[] found =
        [
            .. Enumerable
                .Range(0, 8)
                .Select(_ => rig.Evaluate(search.Propose))
                .Where(batch => batch.Count > 0)
                .Select(batch => batch.Score(0)),
        ];
        Assert.True(found.Count(score => score.IsFeasible) >= 6);
        Assert.Contains(found, score => score.IsFeasible && score.Objective < 13);
    }

    [Fact]
    public void The_anchor_moves_only_to_a_point_that_is_no_worse_until_it_is_given_up()
    {
        var rig = new Rig(Problem.Minimize(x => x[0] + x[1], Variable.Whole("n", 0, 99), new Variable("x", 0, 1)));
        var search = new IntegerLocalSearch(rig.SearchContext, null, 1, new());
        Array.ForEach([rig.At(5, 0), rig.At(3, 0), rig.At(4, 0)], search.Offer);
        Assert.Equal(3, search.Current.Score.Objective);
        search.ObserveStencil(rig.Evaluate(search.Propose));
        while (!search.IsStalled)
        {
            rig.Evaluate(search.Propose);
        }

        search.Offer(rig.At(50, 0));
        Assert.Equal(50, search.Current.Score.Objective);
    }
}
