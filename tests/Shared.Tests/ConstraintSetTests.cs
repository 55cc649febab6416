using System.Globalization;
using CsCheck;

namespace IABC.Distributed.Tests;

public class ConstraintSetTests
{
    private static readonly ConstraintSet ConstraintSet = new(
        [new("g"), new("h", ConstraintKind.Equality)],
        equalityTolerance: 0.25,
        inequalityTolerance: 0.125
    );

    [Fact]
    public void The_violation_is_the_plain_formulas()
    {
        foreach (
            (double g, double h) in Gen.Select(Gen.Double[-2, 2], Gen.Double[-2, 2])
                .Array[500]
                .Generate(new PCG(1, 2026), null, out _)
        )
        {
            Assert.Equal(
                new(7, Math.Max(0, g - 0.125) + Math.Max(0, Math.Abs(h) - 0.25)),
                ConstraintSet.ScoreOf(7, [g, h])
            );
            Assert.Equal(ConstraintSet.ScoreOf(7, [g, h]), ConstraintSet.ScoreOf(7, [g, h], 0.25));
        }
    }

    [Theory]
    [InlineData(double.NaN, 0, 0)]
    [InlineData(double.NegativeInfinity, 0, 0)]
    [InlineData(0, double.NegativeInfinity, 0)]
    [InlineData(0, 0, double.NaN)]
    public void An_output_that_is_not_finite_fails_the_evaluation(double f, double g, double h) =>
        Assert.Equal(
            [Score.Failed, Score.Failed],
            [ConstraintSet.ScoreOf(f, [g, h]), ConstraintSet.ScoreOf(f, [g, h], 1)]
        );

    [Fact]
    public void Violations_that_overflow_still_beat_a_failure() =>
        Assert.True(ConstraintSet.ScoreOf(0, [double.MaxValue, double.MaxValue]).Beats(Score.Failed));

    [Fact]
    public void Debs_rules_order_feasible_by_objective_then_infeasible_by_violation()
    {
        Score[] best = [new(-1, 0), new(5, 0), new(9, 1e-300), new(-9, 2), Score.Failed];
        for (int i = 0; i < best.Length; i++)
        {
            Assert.Equal(Enumerable.Range(0, best.Length).Select(j => i < j), best.Select(best[i].Beats));
        }
    }

    [Theory]
    [InlineData(-6961.81387558, "-6961.81")]
    [InlineData(0.000123456789, "0.000123457")]
    [InlineData(987654321, "987654000")]
    [InlineData(1.23456789e-200, "1.23457e-200")]
    public void Rounded_outputs_are_what_a_simulator_would_print(double value, string printed) =>
        Assert.Equal(double.Parse(printed, CultureInfo.InvariantCulture), Digits.Round(value, 6));
}
