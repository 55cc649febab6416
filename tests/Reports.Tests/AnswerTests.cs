using System.Text.Json.Nodes;
using IABC.Distributed.Problems;
using static IABC.Distributed.Reports.Tests.Records;

namespace IABC.Distributed.Reports.Tests;

public sealed class AnswerTests
{
    private static readonly Problem Beam = Problem
        .Maximize(x => x[0] + x[1] - 10, new("width", 0, 1), new("height", 0, 9), new("fixed", 2, 2))
        .AtMost("room", x => x[1], 4)
        .AtMost("weight", x => x[0], 3)
        .Named("beam");

    [Fact]
    public void The_text_names_bounds_slack_active_constraints_and_why_it_stopped()
    {
        string text = Text(Solve(Beam));
        Assert.StartsWith("beam: feasible, objective -5 (maximized)", text);
        Assert.Matches(@"width \S+ 0 1 on its upper bound height \S+ 0 9 fixed 2 2 2 fixed", text);
        Assert.Matches(@"room inequality \S+ active weight inequality 2 holds", text);
        Assert.Contains("Stopped because the budget was spent: 20,000 evaluations", text);
    }

    [Fact]
    public void The_JSON_has_the_point_by_name_and_the_users_sign()
    {
        Result result = Solve(Beam, new() { Target = -6, Seed = 7 });
        JsonNode json = Json(result);
        Assert.Equal(
            ("beam", "iabc", 7, 4, true, "target"),
            (
                (string)json["problem"],
                (string)json["algorithm"],
                (int)json["seed"],
                (int)json["islands"],
                (bool)json["feasible"],
                (string)json["stopped"]
            )
        );
        Assert.InRange((double)json["objective"], -6, -5);
        Assert.Equal(result.X, SciPy.Numbers(json["x"]));
        Assert.Equal(result.X[1], (double)json["variables"]["height"]);
        Assert.Equal(
            $$"""{"name":"room","kind":"inequality","value":{{Words.Exact(result.X[1] - 4)}},"satisfied":true}""",
            json["constraints"][0].ToJsonString()
        );
    }

    [Fact]
    public void With_no_feasible_point_it_names_what_the_least_violated_one_breaks()
    {
        string text = Text(Solve(Impossible));
        Assert.StartsWith("impossible: not feasible", text);
        Assert.Matches("The least violated one breaks (gap|order|gap and order), by 1 in all", text);
        Assert.Matches(@"inequality -\S+ broken", text);
    }

    [Fact]
    public void When_every_evaluation_fails_it_says_so_and_the_JSON_has_nulls()
    {
        Result result = Solve(Undefined, new() { Evaluations = 100 });
        Assert.Contains("every evaluation failed", Text(result));
        JsonNode json = Json(result);
        Assert.Equal(
            (null, null, false, 100),
            (json["objective"], json["violation"], (bool)json["feasible"], (int)json["failed_evaluations"])
        );
    }

    [Fact]
    public void It_shows_the_first_cause_of_failure_and_the_notes_but_no_control_character()
    {
        Result plain = Solve(Line());
        var result = new Result(
            plain.Info with
            {
                Notes = ["x had no bounds."],
            },
            plain.Settings,
            plain.Record with
            {
                FailedEvaluations = 3,
                FirstFailure = "exit code 4\n\e[2Jmesh",
            }
        );
        Assert.Contains(
            "3 evaluations failed. The first cause: exit code 4 \uFFFD[2Jmesh x had no bounds.",
            Text(result)
        );
    }

    [Fact]
    public void A_large_model_fits_a_few_screens_with_its_broken_constraint_first()
    {
        FunctionProblem problem = Problem.Minimize(
            x => x[0],
            Enumerable.Range(1, 2000).Select(i => new Variable($"v{i}", 0, 1))
        );
        problem = Enumerable.Range(1, 300).Aggregate(problem, (p, i) => p.AtMost($"c{i}", _ => i == 250 ? 1 : -i));
        Result result = Solve(problem, new() { Evaluations = 8 });
        Assert.InRange(Written(output => Answer.WriteText(result, output)).Count('\n'), 100, 130);
        Assert.Contains("the first 50 of 2,000 variables", Text(result));
        Assert.Contains("state c250 inequality -1 broken c1 inequality 1 holds", Text(result));
        Assert.Equal(2000, Json(result)["variables"].AsObject().Count);
    }

    [Theory]
    [InlineData(false, "not feasible, objective 1.5e-7, violation 0; x1 = 5 is below its lower bound 13; g1 = -2\n")]
    [InlineData(
        true,
        """{"problem":"g06","feasible":false,"objective":1.5E-07,"violation":0,"constraints":[{"""
            + "\"name\":\"g1\",\"kind\":\"inequality\",\"value\":-2,\"satisfied\":true"
            + """}],"outside":["x1 = 5 is below its lower bound 13"]}"""
            + "\n"
    )]
    public void A_point_outside_its_bounds_is_one_line_and_not_feasible(bool json, string expected) =>
        Assert.Equal(
            expected,
            Written(output =>
                Answer.WritePoint(
                    output,
                    ProblemInfo.Of(Suite.Problem("g06")),
                    [1.5e-7],
                    0,
                    [new("g1", ConstraintKind.Inequality, -2, true)],
                    ["x1 = 5 is below its lower bound 13"],
                    json
                )
            )
        );

    private static string Text(Result result) => Written(output => Answer.WriteText(result, output)).Flat();

    private static JsonNode Json(Result result) => JsonNode.Parse(Written(output => Answer.WriteJson(result, output)));
}
