namespace IABC.Distributed.Colonies.Tests;

public class IntegerLocalSearchTests
{
    [Fact]
    public void Dives_find_new_assignments_that_keep_linear_equalities()
    {
        // Two groups of five, with one chosen from each: a change of any single variable breaks a constraint.
        var fixture = new SearchFixture(
            Problem
                .Minimize(x => x.Select((v, j) => v * j).Sum(), SearchFixture.Wholes(10, 0, 1))
                .EqualTo("first", x => x[..5].Sum(), 1)
                .EqualTo("second", x => x[5..].Sum(), 1)
        );
        var search = new IntegerLocalSearch(
            fixture.SearchContext,
            new(fixture.SearchContext with { Budget = 100 }),
            10,
            new()
        );
        search.Offer(fixture.At(0, 0, 0, 0, 1, 0, 0, 0, 0, 1));
        search.ObserveStencil(fixture.Evaluate(search.Propose));
        Score[] found =
        [
            .. Enumerable
                .Range(0, 8)
                .Select(_ => fixture.Evaluate(search.Propose))
                .Where(batch => batch.Count > 0)
                .Select(batch => batch.Score(0)),
        ];
        Assert.True(found.Count(score => score.IsFeasible) >= 6);
        Assert.Contains(found, score => score.IsFeasible && score.Objective < 13);
    }

    [Fact]
    public void The_current_point_moves_only_to_a_point_that_is_no_worse_until_it_is_given_up()
    {
        var fixture = new SearchFixture(
            Problem.Minimize(x => x[0] + x[1], Variable.Whole("n", 0, 99), new Variable("x", 0, 1))
        );
        var search = new IntegerLocalSearch(fixture.SearchContext, null, 1, new());
        Array.ForEach([fixture.At(5, 0), fixture.At(3, 0), fixture.At(4, 0)], search.Offer);
        Assert.Equal(3, search.Current.Score.Objective);
        search.ObserveStencil(fixture.Evaluate(search.Propose));
        while (!search.IsStalled)
        {
            fixture.Evaluate(search.Propose);
        }

        search.Offer(fixture.At(50, 0));
        Assert.Equal(50, search.Current.Score.Objective);
    }
}
