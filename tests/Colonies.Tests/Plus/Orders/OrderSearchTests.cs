namespace IABC.Distributed.Colonies.Tests;

public class OrderSearchTests
{
    [Fact]
    public void Each_move_takes_the_item_to_its_new_place_and_leaves_the_rest_a_permutation()
    {
        var random = new RandomSource(1, 0);
        for (int trial = 0; trial < 500; trial++)
        {
            double[] order = [1, 2, 3, 4, 5, 6, 7];
            var move = (OrderMove)(trial % OrderMoves.Kinds);
            int from = random.Next(7);
            int to = OrderMoves.OtherPlace(from, 7, random);
            OrderMoves.Make(order, move, from, to, random);
            Assert.True(Orders.IsOrder(order));
            Assert.NotEqual(from + 1, order[from]);

            // The last of a block that keeps its direction ends short of the place.
            Assert.InRange(Math.Abs(Array.IndexOf(order, from + 1.0) - to), 0, move == OrderMove.Shift ? 2 : 0);
        }
    }

    [Fact]
    public void The_shortest_trip_round_a_shuffled_lattice_is_found()
    {
        // 36 stops a unit apart, so no trip is shorter than 36.
        static double Between(double a, double b)
        {
            (int p, int q) = ((int)a * 11 % 36, (int)b * 11 % 36);
            return Math.Sqrt((p / 6 - q / 6) * (p / 6 - q / 6) + (p % 6 - q % 6) * (p % 6 - q % 6));
        }

        Problem trip = Problem.Minimize(
            x => x.Select((stop, k) => Between(stop, x[(k + 1) % 36])).Sum(),
            Variable.Permutation("order", 36)
        );
        Assert.Equal(36, BareRun.Solve(trip, Options.Of("evaluations=120000 target=36")).Objective);
    }

    [Fact]
    public void Two_orders_are_searched_from_an_infeasible_start()
    {
        Problem matched = Problem
            .Minimize(
                x => x.Take(12).Select((item, k) => Math.Abs(item + k - 12)).Sum(),
                [.. Variable.Permutation("a", 12, Enumerable.Range(1, 12)), .. Variable.Permutation("b", 12)]
            )
            .AtMost("alike", x => x.Take(12).Select((item, k) => Math.Abs(item - x[12 + k])).Sum(), 6);
        Result result = BareRun.Solve(matched, Options.Of("evaluations=80000 target=0"));
        Assert.Equal((true, 0), (result.Feasible, result.Objective));
    }
}
