namespace IABC.Distributed.Colonies.Tests;

public class BasinHoppingTests
{
    private readonly SearchContext _context = new SearchFixture(
        Problem.Minimize(x => x.Sum(), SearchFixture.Box(12, 0, 1))
    ).SearchContext;

    [Fact]
    public void A_kick_goes_far_stays_in_the_box_and_keeps_a_parents_order()
    {
        var kicks = new Kicks(_context.Space, _context.Random);
        double[] parent = [.. Enumerable.Range(0, 12).Select(j => j / 11.0)];
        double[] mate = [.. parent.Select(x => x * x)];
        var point = new double[12];
        for (int trial = 0; trial < 500; trial++)
        {
            kicks.Kick(parent, mate, point);
            Assert.Equal(point.Order(), point);
            Assert.InRange(point.Zip(parent).Max(x => Math.Abs(x.First - x.Second)), 0.05, 1);
            Assert.All(point, x => Assert.InRange(x, 0, 1));
        }
    }

    [Fact]
    public void The_pool_keeps_the_best_feasible_optima_that_differ_and_kicks_the_best_most()
    {
        var pool = new ElitePool(_context);
        bool Offer(double objective, double violation = 0) => pool.Offer(new double[12], new(objective, violation), []);
        Assert.All(Enumerable.Range(1, 12).Reverse(), objective => Assert.True(Offer(objective)));
        Assert.False(Offer(0, violation: 1) || Offer(10.5) || Offer(1.9999));
        Assert.Equal(
            [1, 1.9999, 3, 4, 5, 6, 7, 8, 9, 10],
            Enumerable.Range(0, pool.Count).Select(rank => pool[rank].Score.Objective)
        );

        double[] parents = [.. Enumerable.Range(0, 300).Select(_ => pool.NextParent().Score.Objective)];
        Assert.InRange(parents.Count(objective => objective == 1), 100, 130);
        Assert.InRange(parents.Count(objective => objective == 10), 5, 15);
    }
}
