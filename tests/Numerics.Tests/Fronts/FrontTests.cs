namespace IABC.Distributed.Numerics.Tests;

public class FrontTests
{
    public static TheoryData<int> Objectives => [2, 3, 5];

    [Theory]
    [MemberData(nameof(Objectives))]
    public void Each_rank_is_what_leads_once_the_better_ranks_are_gone(int objectives)
    {
        double[][] points = Cloud(150, objectives, levels: 6);
        HashSet<int> left = [.. Enumerable.Range(0, points.Length)];
        bool Beats(int a, int b) =>
            Pareto.Covers(points[a], points[b]) && (a < b || !Pareto.Covers(points[b], points[a]));
        foreach (List<int> rank in Pareto.Ranks(points, points.Length))
        {
            Assert.Equal(left.Where(i => !left.Any(other => Beats(other, i))).Order(), rank.Order());
            left.ExceptWith(rank);
        }

        Assert.Empty(left);
    }

    [Theory]
    [MemberData(nameof(Objectives))]
    public void Columns_answer_as_a_plain_loop_does_and_overlook_empty_places(int objectives)
    {
        double[][] points = Cloud(60, objectives, levels: 8);
        var columns = new PointColumns(objectives, 0);
        int[] held = [.. Enumerable.Range(0, 23).Where(i => i % 5 > 0)];
        Array.ForEach([.. Enumerable.Range(0, 23)], i => columns.Set(i, points[i]));
        Array.ForEach([0, 5, 10, 15, 20], columns.Clear);
        Assert.All(points, point =>
        {
            Assert.Equal(held.Any(i => Pareto.Covers(points[i], point)), columns.Covers(point));
            Assert.Equal(held.FirstOrDefault(i => Pareto.Covers(point, points[i]), -1), columns.FindCoveredBy(point));
        });
        Assert.All(objectives > 2 ? points : [], point =>
            Assert.Equal(
                held.Min(i => Pareto.SquaredShortfall(points[i], point)),
                Pareto.SquaredShortfall(points[columns.Nearest(point).Place], point)
            )
        );
    }

    [Theory]
    [InlineData(10, 1_000)]
    [InlineData(137, 4)]
    [InlineData(400, 1_000)]
    public void Trade_offs_are_measured_between_the_first_and_the_last_decile(int count, int levels)
    {
        double[][] scaled = Pareto.WithBoundedTradeOffs([.. Cloud(count, 3, levels).OrderBy(point => point[0])], 0);
        Assert.All([0, 1, 2], j =>
        {
            double[] sorted = [.. scaled.Select(point => point[j]).Order()];
            Assert.Equal((0, 1), (sorted[count / 10], sorted[^(count / 10 + 1)]));
        });
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void The_hypervolume_is_the_share_of_dominated_cells_and_its_estimate_is_near(int objectives)
    {
        const int Cells = 11;
        double[][] points = Cloud(12, objectives, levels: 10);
        int cells = Enumerable.Repeat(Cells, objectives).Aggregate((a, b) => a * b);
        double[] Centre(int cell) =>
            [.. Enumerable.Range(0, objectives).Select(k => cell / (int)Math.Pow(Cells, k) % Cells / 10.0 + 0.05)];
        double share =
            (double)Enumerable.Range(0, cells).Select(Centre).Count(c => points.Any(p => Pareto.Covers(p, c))) / cells;
        Assert.Equal(share, Hypervolume.Of(points), 1e-12);
        Assert.Equal(share, Hypervolume.Estimate(points, 1 << 14), 0.005);
    }

    [Fact]
    public void IGD_plus_counts_only_what_is_worse() =>
        Assert.Equal(2.5, Pareto.IgdPlus([[3, 4], [9, -1]], [[0, 0], [5, 5]]));

    [Theory]
    [MemberData(nameof(Objectives))]
    public void A_chosen_subset_keeps_the_ends_and_has_more_volume_than_random_ones(int objectives)
    {
        double[][] front = Pareto.Leaders(
            [
                .. Cloud(300, objectives, 1_000_000)
                    .Select(p => Array.ConvertAll(p, v => v / Math.Sqrt(Dense.Dot(p, p)))),
            ],
            point => point
        );
        var random = new Random(2);
        double Volume(int[] places) => Hypervolume.Of([.. places.Select(i => front[i])]);
        int[] Draw() => [.. Enumerable.Range(0, front.Length).OrderBy(_ => random.Next()).Take(20)];
        double byChance = Enumerable.Range(0, 5).Max(_ => Volume(Draw()));
        int[][] subsets = [Thinning.Keep(front, 20), SubsetSelection.Choose(front, 20, _ => false)];
        Assert.All(subsets, subset =>
        {
            Assert.Equal(20, subset.Distinct().Count());
            Assert.Subset(subset.ToHashSet(), Pareto.Ends(front).ToHashSet());
            Assert.InRange(Volume(subset), byChance, 1);
        });
    }

    private static double[][] Cloud(int count, int objectives, int levels)
    {
        var random = new Random(objectives);
        double[] Point() => [.. Enumerable.Range(0, objectives).Select(_ => (double)random.Next(levels) / levels)];
        return [.. Enumerable.Range(0, count).Select(_ => Point())];
    }
}
