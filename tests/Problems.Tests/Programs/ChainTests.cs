namespace IABC.Distributed.Problems.Tests;

/// <summary>Steps, cases, curves and what an answer says of them.</summary>
public sealed class ChainTests : IDisposable
{
    private const string Head = "minimize = 'x'\nvariables.x = [0, 9]\n";
    private const string Cat = "[program]\ncommand = ['cat', 'deck']\ntemplates = ['deck']\n";

    private readonly ModelFolder _folder = new();

    public ChainTests() => Skip.If(OperatingSystem.IsWindows(), "This needs sh.");

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public void Steps_share_a_folder_and_the_first_gets_the_point_and_no_shell_reads_their_words()
    {
        _folder.Write("first.sh", "cp \"$1\" between; echo 'a = 1'");
        Problem problem = _folder.Load(
            Head
                + """
                [program]
                steps = [["sh", "first.sh"], ["sed", "s/^/b = /", "between"], ["echo", "$(exit 1); c = 3", ">", "d"]]
                read = { a = { after = "a =" }, b = { after = "b =" }, c = { after = "$(exit 1); c =" } }
                """
        );
        Assert.Equal([1, 2.5, 3], problem.OutcomeAt([2.5]).Outputs);
    }

    [SkippableTheory]
    [InlineData("['sh', '-c', 'echo no mesh >&2; exit 3']", "step 2 of 3, \"sh\", exited with code 3.", "no mesh")]
    [InlineData("['sh', '-c', 'echo busy; sleep 600']", "step 2 of 3, \"sh\", did not answer within", "busy")]
    [InlineData("['sh', '-c', 'sleep 600 &']", "step 2 of 3, \"sh\", ended but left a child", "")]
    [InlineData("['no-such-mesher']", "step 2 of 3, \"no-such-mesher\", could not be started", "")]
    public void A_failure_names_its_step_shows_its_log_and_ends_the_chain(string step, string cause, string log)
    {
        string timeout = log == "busy" ? "2s" : "5m";
        string mark = _folder.PathOf("third");
        Problem problem = _folder.Load(
            $"{Head}[program]\nsteps = [['echo', 'first'], {step}, ['touch', '{mark}']]\n"
                + $"outputs = 1\ntimeout = '{timeout}'"
        );
        string failure = problem.OutcomeAt([1]).Failure;
        Assert.StartsWith(cause, failure);
        Assert.Contains(log, failure.Split("output:")[1]);
        Assert.False(File.Exists(mark) || failure.Contains("first"));
    }

    [SkippableTheory]
    [InlineData("cases = { name = ['$(id) {{x}}', '=1+1'], temp = [-40, 27.5] }", "")]
    [InlineData("cases.file = 'c.csv'", "name,temp\n$(id) {{x}},-40\n=1+1,27.5")]
    [InlineData(
        "cases.file = 'c.csv'",
        "Corners of 2026\r\n\r\nNAME;Temp\r\n-;degC\r\n$(id) {{x}};-40\r\n=1+1;27,5\r\n;"
    )]
    public void A_template_sees_its_case_and_formulas_see_all(string cases, string file)
    {
        _folder.Write("c.csv", file);
        _folder.Write("deck", "{{name}} y = {{temp * x}} z = {{twice}} [{{temp,6}}]");
        var problem = (ProgramProblem)
            _folder.Load(
                $$"""
                {{Head}}define.twice = "2 * temp[c] for c in 1..size(temp)"
                constraints.hot = "y[c] <= temp[c] for c in 1..size(temp)"
                {{Cat}}{{cases}}
                read = { y = { after = "y =" }, z = { after = "z =" } }
                """
            );
        Outcome outcome = problem.OutcomeAt([2]);
        Assert.Equal(["y[1]", "z[1]", "y[2]", "z[2]"], problem.Outputs);
        Assert.Equal([-80, -80, 55, 55], outcome.Outputs);
        Assert.Equal([-40, 27.5], outcome.Values);
        Assert.Equal(problem.MarkAt([2]), outcome.Mark);
        Assert.Matches(@"^\$\(id\) \{\{x\}\} y.*\[ *-40\.0*\]", problem.Command.Inputs.Deck.Fill([2], 0)[0]);
    }

    [SkippableFact]
    public void A_point_file_has_the_cases_values_after_the_variables_and_a_failure_names_its_case()
    {
        _folder.Write("run.sh", "read x t < \"$1\"; [ \"$x $t\" != '3 20' ] && echo $x $t");
        Problem problem = _folder.Load($"{Head}[program]\ncommand = ['sh', 'run.sh']\noutputs = 2\ncases.t = [10, 20]");
        Assert.Equal(["y[1,1]", "y[1,2]", "y[2,1]", "y[2,2]"], problem.Outputs);
        Assert.Equal([1, 10, 1, 20], problem.OutcomeAt([1]).Outputs);
        Assert.Contains("\n  case 2: t = 20\n", problem.OutcomeAt([3]).Failure);
    }

    [SkippableFact]
    public void The_worst_case_is_the_one_that_moves_a_constraint()
    {
        var problem = (ProgramProblem)
            _folder.Load(
                $"""
                {Head}[program]
                command = ["true"]
                outputs = ["g"]
                cases.need = [1, 9, 1]
                [constraints]
                least = "min(g) >= 0"
                own = "min(g[c] - need[c] for c in 1..3) >= 0"
                each = "g[c] <= 20 for c in 1..3"
                spread = "max(g) - min(g) <= 9"
                total = "sum(g) <= 99"
                known = "x <= 5"
                """
            );
        Assert.Equal(
            ["least 1", "own 2", "each 3", "spread 1", "spread 3"],
            WorstCases.Of(problem, [1], [5, 6, 7]).Select(worst => $"{worst.Constraint} {worst.Case}")
        );
    }

    [SkippableTheory]
    [InlineData("cases = { a = [1, 2], b = [1] }", "", "\"b\" has 1 value, but \"a\" has 2")]
    [InlineData("cases = { a = 1 }", "", "cases are lists")]
    [InlineData("cases = { a = [] }", "", "1 to 1,000 cases")]
    [InlineData("cases = { x = [1] }", "", "\"x\" is also used")]
    [InlineData("cases = { a = [\"b\\nc\"] }", "", "a text of one line")]
    [InlineData("cases = { a = ['b c'] }", "", "the case \"b c\" has a space")]
    [InlineData("cases.file = '../c.csv'", "", "stays within the folder")]
    [InlineData("cases.file = 'c.csv'", "1,2\n3,4", "needs a header")]
    [InlineData("cases.file = 'c.csv'", "a,b\n1,2\n3,", "c.csv:3: the cell under \"b\" is empty")]
    [InlineData("cases.file = 'c.csv'", "a,b\n1,2\n3,4V", "holds \"4V\", which is not a number")]
    [InlineData("steps = [['a']]", "", "steps stands in place of command")]
    [InlineData("keep = 'good'", "", "\"best\"")]
    public void A_mistake_is_refused_with_its_cause(string line, string file, string cause)
    {
        _folder.Write("c.csv", file);
        Assert.Contains(cause, _folder.Refusal($"{Head}[program]\ncommand = ['a']\noutputs = 1\n{line}"));
    }

    [SkippableTheory]
    [InlineData("column = 0", "its number from 1")]
    [InlineData("column = 1, pattern = 'a'", "needs either after or pattern")]
    [InlineData("column = 1, against = 2", "column, against and at together")]
    [InlineData("column = 1, against = 2, at = 'x'", "must be a constant")]
    [InlineData("column = 1, against = 2, at = []", "at least one number")]
    [InlineData("after = 'a', take = 'median'", "take must be")]
    public void A_bad_way_to_read_is_refused(string keys, string cause) =>
        Assert.Contains(cause, _folder.Refusal($"{Head}[program]\ncommand = ['a']\nread.y = {{ {keys} }}"));

    [SkippableFact]
    public void Interp_takes_any_two_arrays_and_has_no_value_outside_them()
    {
        const string Rest = "\nvariables.x = [0, 9]\ndata = { t = [4, 2, 1], v = [0, 10, 30], interp = 1 }\n";
        Problem problem = _folder.Load(
            $"minimize = 'interp(x, t, v)'{Rest}define.s = 'x * k for k in 1..3'\n"
                + "constraints.c = 'interp(5, s, v) <= interp(3, t, s) * interp'"
        );
        Assert.Equal([10, 20 - 3], problem.At(2));
        Assert.Equal([0, 2.5 - 6], problem.At(4));
        Assert.Equal(double.NaN, problem.At(4.5)[0]);
        Assert.Contains("5 is outside the curve", _folder.Refusal($"minimize = 'x + interp(5, t, v)'{Rest}"));
        Assert.Contains(
            "must only rise",
            _folder.Refusal($"minimize = 'interp(x, w, v)'{Rest}define.w = 'abs(k - 2) for k in 1..3'")
        );
    }

    [SkippableTheory]
    [InlineData("sum(r[k]^2 for k in 1..size(seen))")]
    [InlineData("sqrt(sum(k * ((seen.v[k] - x * seen.t[k]) / 0.1)^2 for k in 1..size(seen)) / 40) + x^2")]
    public void A_sum_of_squares_is_described_as_a_fit_and_every_definition_has_its_value(string objective)
    {
        _folder.Write("seen.csv", "t,v\n" + string.Concat(Enumerable.Range(1, 40).Select(k => $"{10 * k},{k - 2}\n")));
        Problem problem = _folder.Load(
            $$"""
            minimize = "{{objective}}"
            variables.x = [0, 9]
            data.seen.file = "seen.csv"
            define = { r = "x * seen.t[k] - seen.v[k] for k in 1..size(seen)", all = "sum(r)", table = "seen" }
            """
        );
        AnswerDetails details = problem.Describe([2], []);
        Assert.Equal((41, KeyValuePair.Create("r[1]", 21.0)), (details.Definitions.Length, details.Definitions[0]));
        Assert.Equal(KeyValuePair.Create("all", 19.0 * 820 + 80), details.Definitions[^1]);
        Assert.Equal(("t", "v"), (details.Fit.Across, details.Fit.Up));
        Assert.Equal(details.Fit.Places.Select(t => t / 10 - 2), details.Fit.Readings);
        Assert.Equal(details.Fit.Places.Select(t => 2 * t), details.Fit.Fitted);
    }
}
