using System.Text.Json;

namespace IABC.Distributed.Problems.Tests;

public class SuiteTests
{
    // Computed with pagmo 2.18. The first point of each problem is the best known.
    private static readonly JsonElement Reference = JsonDocument
        .Parse(File.ReadAllText("Fixtures/cec2006-values.json"))
        .RootElement;

    public static TheoryData<string> Cec2006 => [.. Suite.Cec2006.Problems.Select(p => p.Name)];

    [Theory]
    [MemberData(nameof(Cec2006))]
    public void A_CEC_2006_problem_agrees_with_pagmo(string name)
    {
        Problem problem = Suite.Problem(name);
        JsonElement expected = Reference.GetProperty(name);
        Assert.Equal(Numbers(expected, "lower"), problem.Variables.Select(v => v.Min));
        Assert.Equal(Numbers(expected, "upper"), problem.Variables.Select(v => v.Max));
        Assert.Equal(expected.GetProperty("points")[0].GetProperty("f").GetDouble(), problem.BestKnown);
        foreach (JsonElement point in expected.GetProperty("points").EnumerateArray())
        {
            var constraints = new double[problem.Constraints.Count];
            double objective = problem.Evaluate(Numbers(point, "x"), constraints);
            Assert.Equal(Numbers(point, "h").Length, problem.Constraints.Count(c => c.Kind == ConstraintKind.Equality));
            Assert.Equal(
                [point.GetProperty("f").GetDouble(), .. Numbers(point, "g"), .. Numbers(point, "h")],
                (double[])[objective, .. constraints],
                Agree
            );
        }

        // A value near zero is the difference of large terms, so its tolerance is absolute.
        static bool Agree(double a, double b)
        {
            const double NearZero = 1e-3;
            const double Absolute = 1e-6;
            const double Relative = 1e-9;
            return Math.Abs(a - b) <= (Math.Abs(a) < NearZero ? Absolute : Relative * Math.Abs(a));
        }
    }

    // Computed with pymoo 0.6.1. It scales some constraints, so only their signs are compared.
    [Fact]
    public void Each_front_problem_agrees_with_pymoo()
    {
        JsonElement all = JsonDocument.Parse(File.ReadAllText("Fixtures/front-values.json")).RootElement;
        Assert.All(Suite.Fronts.Problems, problem =>
        {
            JsonElement expected = all.GetProperty(problem.Name);
            Assert.Equal(Numbers(expected, "lower"), problem.Variables.Select(v => v.Min), Near);
            Assert.Equal(Numbers(expected, "upper"), problem.Variables.Select(v => v.Max), Near);
            foreach (JsonElement point in expected.GetProperty("points").EnumerateArray())
            {
                Outcome outcome = problem.OutcomeAt(Numbers(point, "x"));
                Assert.Equal(Numbers(point, "f"), outcome.Objectives, Near);
                Assert.Equal(point.GetProperty("broken").GetInt32(), outcome.Values.Count(value => value > 0));
            }
        });

        static bool Near(double a, double b) => Math.Abs(a - b) <= 1e-8 * Math.Max(1, Math.Abs(a));
    }

    [Theory]
    [InlineData("pressure-vessel", new[] { 0.8125, 0.4375, 42.0984455958549, 176.6365958424394 })]
    [InlineData("welded-beam", new[] { 0.205729639786, 3.470488665628, 9.036623910358, 0.205729639786 })]
    [InlineData("spring", new[] { 0.051689061, 0.356717736, 11.288966 })]
    [InlineData("speed-reducer", new[] { 3.5, 0.7, 17, 7.3, 7.8, 3.350214666, 5.28668323 })]
    [InlineData("gear-train", new[] { 16.0, 19, 43, 49 })]
    [InlineData("three-bar-truss", new[] { 0.788675135, 0.40824829 })]
    public void A_design_problem_has_its_best_known_value_at_the_published_design(string name, double[] x)
    {
        Problem problem = Suite.Problem(name);
        var constraints = new double[problem.Constraints.Count];
        Assert.Equal(problem.BestKnown!.Value, problem.Evaluate(x, constraints), 1e-6 * problem.BestKnown.Value);
        Assert.All(constraints, value => Assert.InRange(value, double.MinValue, 1e-6));
    }

    [Fact]
    public void The_papers_suite_leaves_out_the_three_problems_that_it_could_not_solve() =>
        Assert.Equal(
            ["g20", "g21", "g22"],
            Suite.Cec2006.Problems.Select(p => p.Name).Except(Suite.Paper.Problems.Select(p => p.Name))
        );

    [Fact]
    public void A_misspelt_name_gets_a_suggestion() =>
        Assert.Contains(
            "Did you mean \"spring\"?",
            Assert.Throws<InputException>(() => Suite.Problem("sprnig")).Message
        );

    private static double[] Numbers(JsonElement element, string name) =>
        [.. element.GetProperty(name).EnumerateArray().Select(e => e.GetDouble())];
}
