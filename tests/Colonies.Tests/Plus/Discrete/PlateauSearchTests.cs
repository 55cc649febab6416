namespace IABC.Distributed.Colonies.Tests;

public class PlateauSearchTests
{
    private static readonly FunctionProblem Valley = Problem.Minimize(
        x => Math.Pow(7.3 * x[0] - x[1] - 3.1 * x[2], 2),
        SearchFixture.Wholes(3, -500, 500)
    );

    [Fact]
    public void It_visits_many_points_on_the_floor_of_a_valley() =>
        Assert.InRange(PlateauSearch(Valley).Count(score => score.Objective <= 0.25), 15, 200);

    [Fact]
    public void It_ends_at_the_first_line_that_breaks_a_constraint() =>
        Assert.Equal(3, PlateauSearch(Valley.AtLeast("far", x => x[0], 400)).Count);

    private static List<Score> PlateauSearch(Problem problem)
    {
        var fixture = new SearchFixture(problem);
        var search = new PlateauSearch(fixture.SearchContext, new(fixture.SearchContext));
        var scores = new List<Score>();
        for (search.Begin([10, 10, 10]); search.IsBusy;)
        {
            if (fixture.Evaluate(search.Propose) is { Count: > 0 } batch)
            {
                search.Observe(batch);
                scores.AddRange(Enumerable.Range(0, batch.Count).Select(i => batch.Score(i)));
            }
        }

        return scores;
    }
}
