namespace IABC.Distributed.Colonies.Tests;

public class KnownConstraintTests
{
    private const string Objective = "minimize = 'y[1]'\n";

    private static readonly Dictionary<string, string> Models = new()
    {
        ["simplex"] = """
            variables.x = { size = 5, min = 0, max = 1 }
            constraints.whole = "sum(x) == 1"
            """,
        ["ordered"] = """
            variables.x = { size = 6, min = 0, max = 1, start = 0.5 }
            constraints.apart = "x[i] - x[i-1] >= 0.15 for i in 2..6"
            """,
        ["sphere"] = """
            variables.x = { size = 4, min = -1, max = 1 }
            constraints = { round = "sum(x[i]^2 for i in 1..4) == 1", side = "sqrt(x[1]) >= 0.8" }
            """,
        ["kinks"] = """
            variables.x = { size = 6, min = -1, max = 1 }
            [constraints]
            even = "max(x) - min(x) <= 0.1"
            least = "min(x) >= 0.3"
            mass = "sum(abs(x[i]) for i in 1..6) <= 2"
            """,
        ["scales"] = """
            variables = { a = { min = 1e-3, max = 1e3, log = true }, b = [1e-2, 1e4], c = [1e6, 1000001], d = [2, 2] }
            constraints = { product = "a * b == d", tiny = "1e-12 * (c - 1e6) >= 1e-13 * b" }
            """,
        ["few"] = """
            variables = { x = { size = 6, min = 0, max = 1 }, on = { size = 6, min = 0, max = 1, integer = true } }
            constraints = { whole = "sum(x) == 1", few = "sum(on) <= 2", linked = "x[i] <= on[i] for i in 1..6" }
            """,
        ["counts"] = """
            variables.n = { size = 6, min = 0, max = 30, integer = true }
            constraints = { weight = "sum((i + 1) * n[i] for i in 1..6) == 101", area = "n[1] * n[2] >= 20" }
            """,
        ["tenths"] = """
            variables.x = { size = 5, min = 0, max = 1, step = 0.1 }
            constraints.whole = "sum(x) == 1.3"
            """,
        ["choice"] = """
            variables = { t = [0, 1], u = { values = [0.1, 0.25, 0.7] }, metal = { choices = ["tin", "zinc", "lead"] } }
            data.least = { tin = 0.9, zinc = 1.2, lead = 5 }
            constraints.thick = "t + u >= least[metal]"
            """,
        ["wide"] = """
            variables.x = { size = 45, min = 0, max = 1 }
            constraints = { whole = "sum(x) == 9", falling = "x[i] <= x[i-1] for i in 2..9" }
            """,
    };

    public static IEnumerable<object[]> Searches =>
        from model in Models.Keys
        from search in (string[])["parallel=1", "parallel=4", "parallel=32 islands=2", "no-refine=", "noisy="]
        select new object[] { model, search };

    [Theory]
    [MemberData(nameof(Searches))]
    public void No_search_runs_a_point_that_breaks_one(string name, string search)
    {
        SimulatedModel model = Model(Models[name]);
        Result result = model.Solve($"evaluations=130 {search}");
        Assert.Equal(
            (true, 130, 130, 0),
            (result.Feasible, result.Evaluations, model.Runs.Count, result.FailedEvaluations)
        );
        foreach ((double[] x, Outcome outcome) in model.Runs)
        {
            Assert.All(model.Variables.Zip(x), pair => Assert.Null(pair.First.Refusal(pair.Second)));
            Assert.All(model.Constraints.Zip(outcome.Values), pair =>
                Assert.InRange(
                    pair.Second,
                    pair.First.Kind == ConstraintKind.Equality ? -1e-12 : double.MinValue,
                    pair.First.Kind == ConstraintKind.Equality ? 1e-12 : 0
                )
            );
        }
    }

    [Theory]
    [InlineData("simplex", 60, 0.2)]
    [InlineData("ordered", 80, 0.04375)]
    [InlineData("kinks", 80, 0.19)]
    [InlineData("tenths", 200, 0.11)]
    [InlineData("few", 150, 0.585)]
    public void The_optimum_on_them_is_found(string name, int budget, double best) =>
        Assert.Equal(best, Model(Models[name]).Solve($"evaluations={budget} parallel=1").Objective, 1e-5);

    [Fact]
    public void More_variables_than_one_repair_moves_are_kept_to_them_too()
    {
        SimulatedModel model = Model(
            "variables.x = { size = 260, min = 0, max = 1 }\nconstraints.whole = 'sum(x) == 20'"
        );
        model.Solve("evaluations=12");
        Assert.All(model.Runs, run => Assert.Equal(20, run.X.Sum(), 1e-9));
    }

    [Fact]
    public void A_small_grid_ends_when_each_point_that_keeps_them_has_been_run_once()
    {
        SimulatedModel model = Model(
            "variables.n = { size = 3, min = 0, max = 50, integer = true }\nconstraints.few = 'sum(n) == 3'"
        );
        Result result = model.Solve("evaluations=100");
        Assert.Equal((StopReason.Exhausted, 10), (result.Stopped, result.Evaluations));
        Assert.Equal(10, model.Runs.Select(run => string.Join(' ', run.X)).Distinct().Count());
    }

    [Fact]
    public void A_feasible_set_that_no_slope_leads_to_is_found()
    {
        SimulatedModel model = Model(
            "variables = { a = [0, 1], b = [0, 1] }\nconstraints.spot = 'floor(40*a) * floor(40*b) == 23 * 37'"
        );
        Assert.True(model.Solve("evaluations=20").Feasible);
        Assert.All(model.Runs, run => Assert.Equal([0.0], run.Outcome.Values));
    }

    [Theory]
    [InlineData("variables.x = [0, 1]\nconstraints = { fine = 'x <= 2', low = 'x <= 0.2', high = 'x^2 >= 0.5' }")]
    [InlineData(
        "variables.x = { min = 0, max = 9, integer = true }\nconstraints = { fine = 'x <= 10', low = '2*x == 7' }"
    )]
    [InlineData("variables.x = [1, 1]\nconstraints = { fine = 'x <= 2', low = 'x <= 0' }")]
    public void Nothing_is_run_if_they_cannot_hold(string text)
    {
        SimulatedModel model = Model(text);
        Result result = model.Solve("evaluations=50");
        Assert.Equal((false, 0, 0), (result.Feasible, result.Evaluations, model.Runs.Count));
        string note = Assert.Single(new PlusAlgorithm().NotesOn(result.Info, result.Settings));
        Assert.Matches(@"keeps ""fine"".*""low"".* The nearest breaks ""(low|high)""", note);
    }

    [Fact]
    public void A_start_that_keeps_them_is_run_as_it_is_and_one_that_does_not_is_moved_to_the_nearest()
    {
        foreach (
            (double start, double[] first, int notes) in ((double, double[], int)[])
                [(0.7, [0.3, 0.7], 0), (0.9, [0.2, 0.8], 1)]
        )
        {
            SimulatedModel model = Model(
                $"variables.x = {{ size = 2, min = 0, max = 1, start = [0.3, {Words.Exact(start)}] }}\n"
                    + "constraints.whole = 'sum(x) == 1'"
            );
            Result result = model.Solve("evaluations=1");
            Assert.Equal(first, result.X, (a, b) => Math.Abs(a - b) <= notes * 1e-8);
            Assert.Equal(notes, new PlusAlgorithm().NotesOn(result.Info, result.Settings).Count());
        }
    }

    [Fact]
    public void What_is_known_is_read_from_the_formulas()
    {
        var model = new SimulatedModel(
            """
            minimize = "2 * area"
            variables = { a = [1, 2], b = [1, 2] }
            define = { area = "a * b", load = "y[1] / area" }
            [constraints]
            stress = "load <= 3"
            shape = "1 <= area <= 3"
            either = "if(a > 1.5, y[2], b) <= 2"
            long = "sum((a - k/600)^2 for k in 1..600) <= 1000"
            """,
            2,
            x => [x[0], x[1]]
        );
        Assert.Equal(
            ["shape.lower", "shape.upper", "long"],
            model.GreyBox.Known.Select(i => model.Constraints[i].Name)
        );
        Assert.True(model.GreyBox.KnowsObjective);
        Assert.False(Model(Models["simplex"]).GreyBox.KnowsObjective);
    }

    [Fact]
    public void The_papers_colonies_use_none_of_it()
    {
        SimulatedModel model = Model(Models["simplex"]);
        Assert.Null(model.Solve("evaluations=50 algorithm=iabc").Record.Knowledge);
        Assert.Contains(model.Runs, run => run.X.Sum() > 1.5);
    }

    // The squared distance from 0.2, 0.3, 0.4 and so on.
    private static SimulatedModel Model(string text) =>
        new(Objective + text, 1, x => [x.Take(6).Select((value, i) => Math.Pow(value - (i + 2) / 10.0, 2)).Sum()]);
}
