namespace IABC.Distributed.Colonies.Tests;

public class SqpModelTests
{
    private static readonly FunctionProblem Linear = Problem.Minimize(x => -x[0] - x[1], SearchFixture.Box(2, -2, 2));
    private static readonly FunctionProblem Disc = Linear.AtMost("disc", x => x[0] * x[0] + x[1] * x[1], 1);

    [Fact]
    public void An_equality_is_a_band_whose_better_edge_the_step_ends_at()
    {
        var fixture = new SearchFixture(Linear.EqualTo("line", x => x[0] + x[1], 1));
        EvaluatedPoint from = fixture.At(0.5, 0.5);
        SqpModel model = fixture.ModelAt(from);
        Assert.True(model.PlanStep(from, 1) < 0);
        Assert.Equal(1e-6, Follow(fixture, model, from).Constraints[0], 1e-12);
    }

    [Fact]
    public void Constraints_that_cannot_all_hold_make_the_step_elastic_and_it_lowers_the_violation()
    {
        var fixture = new SearchFixture(Linear.AtLeast("far", x => x[0], 5));
        EvaluatedPoint from = fixture.At(0, 0);
        SqpModel model = fixture.ModelAt(from);
        Assert.True(model.PlanStep(from, 1) < 0);
        Assert.True(model.IsElastic);
        Assert.Equal(3, Follow(fixture, model, from).Score.Violation);
    }

    [Fact]
    public void A_constraint_that_leaves_no_room_beside_a_bound_is_not_taken_for_a_contradiction()
    {
        var fixture = new SearchFixture(Linear.AtMost("shut", x => x[0], -2));
        EvaluatedPoint from = fixture.At(-1, 0);
        SqpModel model = fixture.ModelAt(from, secondOrder: true);
        model.PlanStep(from, 1);
        Assert.False(model.IsElastic);
        Assert.True(Follow(fixture, model, from).Score.IsFeasible);
    }

    [Fact]
    public void A_correction_removes_most_of_what_a_curved_constraint_adds()
    {
        var fixture = new SearchFixture(Disc);
        EvaluatedPoint from = fixture.At(0.8, 0.6);
        SqpModel model = fixture.ModelAt(from);
        model.PlanStep(from, 0.02);
        EvaluatedPoint trial = Follow(fixture, model, from);
        var point = new double[2];
        Assert.True(model.Correct(from, trial, 0.02, point));
        Assert.True(fixture.At(point).Score.Violation < 0.1 * trial.Score.Violation);
    }

    [Theory]
    [InlineData(2e-16)]
    [InlineData(1e-9)]
    [InlineData(1e-3)]
    public void Restoration_brings_a_point_inside_by_a_move_of_the_size_of_its_violation(double outside)
    {
        var fixture = new SearchFixture(Disc);
        EvaluatedPoint current = fixture.At(0.8 + outside, 0.6 + outside);
        Assert.False(current.Score.IsFeasible);
        var restoration = new FeasibilityRestoration(fixture.ModelAt(current), current);
        for (bool more = restoration.Begin(); more;)
        {
            more = restoration.Observe(fixture.Evaluate(restoration.Propose));
        }

        Assert.True(current.Score.IsFeasible);
        Assert.Equal(-1.4, current.Score.Objective, outside + 1e-14);
    }

    private static EvaluatedPoint Follow(SearchFixture fixture, SqpModel model, EvaluatedPoint from)
    {
        var point = new double[2];
        model.Along(from, 1, point);
        return fixture.At(point);
    }
}
