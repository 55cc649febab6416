using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

public class HardInputTests : EveryAlgorithm
{
    private static readonly Variable X = new("x", -1, 1);
    private static readonly Variable Y = new("y", -1, 1);

    [Theory]
    [MemberData(nameof(Names))]
    public void NaN_on_half_the_box_is_counted_and_never_the_best(string algorithm)
    {
        long failures = 0;
        Result result = Solve(
            algorithm,
            Problem.Minimize(x => Math.Sqrt(x[0]) + x[0] + 0 * (failures += x[0] < 0 ? 1 : 0), X)
        );
        Assert.InRange(result.Objective, 0, 1e-3);
        Assert.Equal(failures, result.FailedEvaluations);
        Assert.NotEqual(0, failures);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void NaN_everywhere_ends_with_every_evaluation_failed(string algorithm)
    {
        Result result = Solve(algorithm, Problem.Minimize(_ => double.NaN, X, Y).EqualTo("h", x => x[0]));
        Assert.Equal(
            (false, 12_000, 12_000, double.NaN),
            (result.Feasible, result.Evaluations, result.FailedEvaluations, result.Objective)
        );
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Infinity_on_half_the_box_is_solved(string algorithm) =>
        Assert.InRange(
            Solve(
                algorithm,
                Problem.Minimize(x => x[0] < 0 ? double.PositiveInfinity : Math.Abs(x[0] - 0.5), X)
            ).Objective,
            0,
            1e-4
        );

    [Theory]
    [MemberData(nameof(Names))]
    public void An_objective_that_spans_600_decades_is_solved_with_either_sign(string algorithm)
    {
        Assert.InRange(Solve(algorithm, Problem.Minimize(x => Math.Pow(10, 300 * x[0]), X)).X[0], -1, -0.999);
        Assert.InRange(
            Solve(
                algorithm,
                Problem.Maximize(x => Math.Pow(10, 300 * x[0]), X).AtMost("g", x => 1e300 * (x[0] - 0.9))
            ).X[0],
            0.899,
            0.9
        );
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_function_is_never_called_outside_its_bounds(string algorithm)
    {
        static double Corner(double[] x) =>
            x.All(value => value is >= 0.1 and <= 0.7) ? x[0] - x[1] : throw new ArgumentException("outside");
        Assert.Equal(
            -0.6,
            Solve(algorithm, Problem.Minimize(Corner, new("a", 0.1, 0.7), new("b", 0.1, 0.7))).Objective,
            1e-4
        );
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_fixed_variable_keeps_its_value_and_all_fixed_take_one_evaluation(string algorithm)
    {
        Assert.Equal(0.3, Solve(algorithm, Problem.Minimize(x => x[0] + x[1], new("fixed", 0.3, 0.3), X)).X[0]);
        Result result = Solve(
            algorithm,
            Problem.Minimize(x => x[0] + x[1], new("a", 2, 2), Variable.Whole("b", 2.5, 3.5))
        );
        Assert.Equal((5, 1, StopReason.Exhausted), (result.Objective, result.Evaluations, result.Stopped));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void An_integer_with_fractional_bounds_stays_whole_and_within_them(string algorithm)
    {
        Assert.Equal(1, Solve(algorithm, Problem.Minimize(x => x[0], Variable.Whole("n", 0.5, 2.5))).X[0]);
        Assert.Equal(2, Solve(algorithm, Problem.Maximize(x => x[0], Variable.Whole("n", 0.5, 2.5))).X[0]);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Contradicting_constraints_give_the_least_violated_point_and_the_same_bits_twice(string algorithm)
    {
        Problem problem = Problem
            .Minimize(x => x[0], X, Y)
            .AtLeast("apart", x => x[1] - x[0], 1)
            .AtLeast("order", x => x[0] - x[1]);
        Result result = Solve(algorithm, problem);
        Assert.False(result.Feasible);
        Assert.Equal(1, result.Violation, 1e-9);
        Assert.Equal(result.Violation, result.Constraints.Where(c => !c.Satisfied).Sum(c => c.Value), 1e-12);
        Assert.Equal(Bits.Of(result), Bits.Of(Solve(algorithm, problem)));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_maximum_and_its_target_have_the_users_sign(string algorithm)
    {
        Problem problem = Problem.Maximize(x => x[0] - 10, new Variable("x", 0, 1));
        Assert.Equal(-9, Solve(algorithm, problem).Objective, 1e-4);
        Result stopped = Solve(algorithm, problem, target: -9.01);
        Assert.Equal(StopReason.Target, stopped.Stopped);
        Assert.InRange(stopped.Objective, -9.01, -9);
        Assert.Equal(StopReason.Evaluations, Solve(algorithm, problem, target: -8.99).Stopped);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_tiny_budget_makes_exactly_that_many_evaluations_and_gives_the_best_of_them(string algorithm)
    {
        foreach (int budget in (int[])[1, 3, 17, 79])
        {
            var seen = new List<double>();
            Result result = Solve(
                algorithm,
                Problem.Minimize(
                    x =>
                    {
                        seen.Add(x[0] * x[1]);
                        return seen[^1];
                    },
                    X,
                    Y
                ),
                budget
            );
            Assert.Equal((budget, budget, seen.Min()), (seen.Count, result.Evaluations, result.Objective));
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_start_point_is_tried_first(string algorithm) =>
        Assert.Equal(
            [0.25, 1.2],
            Solve(
                algorithm,
                Problem.Minimize(
                    x => x[0],
                    new("x", 0, 1, start: 0.25),
                    Variable.Listed("gauge", [0.9, 1.2, 1.6], start: 1.2)
                ),
                1
            ).X
        );

    [Theory]
    [MemberData(nameof(Names))]
    public void A_box_without_true_bounds_grows_to_the_optimum(string algorithm)
    {
        var open = new Variable("x", -1, 1)
        {
            LowerLimit = double.NegativeInfinity,
            UpperLimit = double.PositiveInfinity,
        };
        Assert.Equal(500, Solve(algorithm, Problem.Minimize(x => Math.Abs(x[0] - 500), open), 40_000).X[0], 1e-2);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Stepped_variables_end_on_their_grid(string algorithm)
    {
        Problem vessel = Suite.Problem("pressure-vessel");
        Assert.All(vessel.Variables.Zip(Solve(algorithm, vessel).X), pair =>
            Assert.Null(pair.First.Refusal(pair.Second))
        );
    }
}
