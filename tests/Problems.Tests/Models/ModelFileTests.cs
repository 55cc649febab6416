using System.Globalization;
using System.Text;
using IABC.Distributed.Colonies;

namespace IABC.Distributed.Problems.Tests;

public sealed class ModelFileTests : IDisposable
{
    private const string Head = "minimize = 'x'\n[variables]\n";

    private static readonly string Tank = File.ReadAllText("Fixtures/tank.toml");
    private static readonly double[] Point = [40, 100, 1, 4, 1.2];

    private readonly ModelFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_model_states_its_variables_constraints_and_settings()
    {
        Problem tank = _folder.Load(Tank);
        Assert.Equal(("tank", Sense.Minimize), (tank.Name, tank.Sense));
        Assert.Equal(
            [
                ("radius", VariableKind.Continuous, 10, 200, null),
                ("length", VariableKind.Continuous, 10, 200, 120),
                ("shell", VariableKind.Stepped, 0.0625, 6.1875, null),
                ("ribs", VariableKind.Whole, -2, 12, null),
                ("gauge", VariableKind.Listed, 0.9, 1.6, null),
            ],
            tank.Variables.Select(v => (v.Name, v.Kind, v.Min, v.Max, v.Start))
        );
        Assert.Equal(["capacity", "hoop", "band.lower", "band.upper", "fit"], tank.Constraints.Select(c => c.Name));
        Assert.Equal(new() { Evaluations = 50_000, EqualityTolerance = 0.5 }, tank.Defaults);
        Assert.Equal(
            [3283.199, 525262.6023, -0.228, -4, 1, -1.6],
            tank.At(Point).Select(value => Math.Round(value, 4))
        );
    }

    [Theory]
    [InlineData("utf-8", true, "\n")]
    [InlineData("utf-8", false, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16BE", false, "\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("windows-1252", false, "\r\n")]
    public void However_a_model_was_saved_it_is_the_same_model(string encodingName, bool mark, string lineEnd)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(encodingName)
            ?? Encoding.GetEncoding(encodingName);
        File.WriteAllBytes(
            _folder.PathOf("SAVED.TOML"),
            [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Tank.TrimEnd().ReplaceLineEndings(lineEnd))]
        );
        Problem clean = _folder.Load(Tank);
        Problem saved = ProblemFiles.Load(_folder.PathOf("SAVED.TOML"));
        Assert.Equal(clean.Source.Hash, saved.Source.Hash);
        Assert.Equal(clean.At(Point), saved.At(Point));
    }

    [Theory]
    [InlineData(">=", "≥")]
    [InlineData("*", " × ")]
    [InlineData("-", "−")]
    [InlineData(" ", "\u00A0")]
    [InlineData("^2", "²")]
    [InlineData("\"tank\"", "“tank”")]
    [InlineData("\"2*gauge == ribs\"", "‘2*gauge == ribs’")]
    [InlineData("radius", "größe")]
    [InlineData("shell", "σ₁")]
    [InlineData("# Behälter", "```toml")]
    [InlineData("= 0.", "= .")]
    [InlineData("200", "200.")]
    [InlineData("200]", "'2*10^2']")]
    [InlineData("[constraints]", "[constraint]")]
    [InlineData("[variables]", "[VARIABLES]")]
    [InlineData("minimize", "Minimise")]
    [InlineData("min =", "Min =")]
    [InlineData("true", "'yes'")]
    [InlineData("equality-tolerance", "Equality_Tolerance")]
    [InlineData(
        "length = { min = 10, max = 200, start = 120 }",
        "length.min = 10\nlength.max = 200\nlength.start = 120"
    )]
    public void Another_spelling_with_one_meaning_gives_the_clean_result(string clean, string other)
    {
        Assert.Contains(clean, Tank);
        Problem expected = _folder.Load(Tank);
        Problem actual = _folder.Load(Tank.Replace(clean, other));
        Assert.Equal(expected.At(Point), actual.At(Point));
        Assert.Equal(expected.Defaults, actual.Defaults);
        Assert.Equal(
            expected.Variables.Select(v => (v.Kind, v.Min, v.Max, v.Step, v.Start)),
            actual.Variables.Select(v => (v.Kind, v.Min, v.Max, v.Step, v.Start))
        );
    }

    [Fact]
    public void A_locale_with_a_decimal_comma_changes_nothing()
    {
        double[] expected = _folder.Load(Tank).At(Point);
        var german = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        german.NumberFormat.NumberDecimalSeparator = ",";
        german.NumberFormat.NumberGroupSeparator = ".";
        CultureInfo.CurrentCulture = german;
        Problem tank = _folder.Load(Tank);
        Assert.Equal(expected, tank.At(Point));
        Assert.Equal((0.0625, 0.5), (tank.Variables[2].Step, tank.Defaults.EqualityTolerance));
        Assert.Contains("min 2.5 above max 1.5", _folder.Refusal(Head + "x = [2.5, 1.5]"));
    }

    [Theory]
    [InlineData("x = [3, 1]", 3, "variable \"x\" has min 3 above max 1")]
    [InlineData("x = [0, inf]", 3, "variable \"x\" needs a finite min and max")]
    [InlineData("x = [nan, 1]", 3, "variable \"x\" needs a finite min and max")]
    [InlineData("x = { min = 0 }", 3, "variable \"x\" has no max")]
    [InlineData("x = [1]", 3, "variable \"x\" needs two bounds")]
    [InlineData("x = 1", 3, "A constant goes under [define]")]
    [InlineData("x = { min = 0.2, max = 0.8, integer = true }", 3, "no whole number lies between")]
    [InlineData("x = { min = 0, max = 1, step = 0 }", 3, "a step above zero")]
    [InlineData("x = { min = 0, max = 9, step = 0.5, integer = true }", 3, "must be whole")]
    [InlineData("x = { min = 0, max = 1, start = 2 }", 3, "start outside its bounds")]
    [InlineData(
        "x = { min = 0, max = 1, intger = true }",
        3,
        "unknown key \"intger\" in variable \"x\". Did you mean \"integer\"?"
    )]
    [InlineData("x = { min = 0, MIN = 1, max = 2 }", 3, "\"min\" is given twice")]
    [InlineData("x = { values = [] }", 3, "at least one value")]
    [InlineData("x = { values = [1, 2], max = 1 }", 3, "with no min, max or step")]
    [InlineData("x = { values = [0,9, 1,2, 1,6] }", 3, "decimal comma")]
    [InlineData("x = [0, 1,5]", 3, "decimal comma")]
    [InlineData("x = [0.5, 1,5]", 3, "decimal point")]
    [InlineData("x = { min = 0, max = 1,5 }", 3, "decimal point")]
    [InlineData("x = [0, 1]\ny = [0, 'x']", 4, "the max of variable \"y\" must be a constant")]
    [InlineData("x = [0, 1]\nx = [0, 2]", 4, "\"x\" is given twice, first on line 3")]
    [InlineData("x = [0, 1]\n[define]\nx = 2", 5, "also used on line 3")]
    [InlineData("x = [0, 1]\n[define]\na = 'b'\nb = 'x + a'", 6, "\"a\" depends on itself")]
    [InlineData("x = [0, 1]\n[define]\nunused = 'y'", 5, "unknown name \"y\" in definition \"unused\"")]
    [InlineData("x = [0, 1]\n[contraints]", 4, "Did you mean \"constraints\"?")]
    [InlineData("x = [0, 1]\n[[constraints]]\nc = 'x <= 1'", 4, "must be a section")]
    [InlineData("x = [0, 1]\n[constraints]\nc = x <= 1", 5, "in quotes")]
    [InlineData("x = [0, 1]\n[constraints]\nc = \"x <= 1\nd = \"x <= 2\"", 5, "A quote is not closed")]
    [InlineData(
        "x = [0, 1]\n[constraints]\nc = \"\"\"\n  x + \\\n\n  raduis\n <= 1\"\"\"",
        8,
        "unknown name \"raduis\""
    )]
    [InlineData(
        "x = [0, 1]\nwall-gap = [0, 1]\n[constraints]\nc = 'wall-gap <= 1'",
        6,
        "cannot use the name \"wall-gap\""
    )]
    [InlineData("x = [0, 1]\n[settings]\nevalutions = 5", 5, "Did you mean \"evaluations\"?")]
    [InlineData("x = [0, 1]\n[settings]\nislands = 0", 5, "islands must be between")]
    [InlineData("x = [0, 1]\n[settings]\nseed = 1\nSeed = 2", 6, "given twice")]
    [InlineData("x = [0, 1]\n[settings]\ntime = 00:01:30", 5, "\"90s\"")]
    [InlineData("x = [0, 1]\n[program]\noutputs = ['f']", 4, "needs its command")]
    [InlineData("x = [0, 1]\n[program]\ncommand = 'python3 a.py'\noutputs = ['f']", 5, "as a list")]
    [InlineData("x = [0, 1]\n[program]\ncommand = [\"C:\\x\\sim.exe\"]", 5, "single quotes")]
    [InlineData("x = [0, 1]\n[program]\ncommand = ['a']\noutputs = ['x']", 6, "also used on line 3")]
    [InlineData(
        "x = [0, 1]\n[program]\ncommand = ['a']\noutputs = ['f']\nprotocol = 'pipe'",
        7,
        "\"file\" or \"lines\""
    )]
    [InlineData("x = [0, 1]\n[program]\ncommand = ['a']\noutputs = ['f']\ntimeout = 'soon'", 7, "needs a duration")]
    [InlineData("", 2, "the model has no variables")]
    public void A_mistake_is_refused_with_its_line_and_its_cause(string rest, int line, string cause)
    {
        string message = _folder.Refusal(Head + rest);
        Assert.StartsWith($"m.toml:{line}: ", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("", "m.toml:1: the file is empty")]
    [InlineData("[variables]\nx = [0, 1]\nminimize = 'x'", "m.toml:3: the model has no objective")]
    [InlineData("minimize = 'x'\nmaximize = 'x'", "m.toml:2: the model has both minimize and maximize")]
    [InlineData("seed = 3", "m.toml:1: unknown key \"seed\" at the top of the model. It belongs under [settings].")]
    public void A_model_needs_one_objective_at_its_top(string text, string start) =>
        Assert.StartsWith(start, _folder.Refusal(text));

    [Fact]
    public void What_is_not_a_readable_model_file_is_named()
    {
        Directory.CreateDirectory(_folder.PathOf("folder.toml"));
        using (FileStream huge = File.Create(_folder.PathOf("huge.toml")))
        {
            huge.SetLength(Limits.FileBytes + 1L);
        }

        Assert.All(
            [
                ("missing.toml", "no such file"),
                ("folder.toml", "is a folder"),
                ("huge.toml", "limit of 64 MB"),
                ("model.txt", "must end in .toml or .nl"),
            ],
            ((string Name, string Cause) file) =>
                Assert.Contains(
                    file.Cause,
                    Assert.Throws<InputException>(() => ProblemFiles.Load(_folder.PathOf(file.Name))).Message
                )
        );
    }

    [Fact]
    public void Definitions_may_come_in_any_order_and_in_a_chain_of_any_length()
    {
        string chain = string.Concat(Enumerable.Range(0, 50_000).Select(i => $"d{i} = 'd{i + 1} + 1'\n"));
        Assert.Equal(
            50_002,
            _folder.Load($"minimize = 'd0'\n[define]\n{chain}d50000 = 'x'\n[variables]\nx = [0, 9]").At(2)[0]
        );
    }

    [Fact]
    public void A_model_at_the_limits_loads_and_one_past_them_is_refused()
    {
        Problem largest = _folder.Load(Sized(Limits.Variables, Limits.Constraints));
        Assert.Equal(
            Enumerable.Range(0, Limits.Constraints).Select(i => 1.0 - i),
            largest.At([.. Enumerable.Repeat(1.0, Limits.Variables)])[1..]
        );
        Assert.Contains("5,001 variables; the limit is 5,000", _folder.Refusal(Sized(Limits.Variables + 1, 0)));
        Assert.Contains("50,001 constraints; the limit is 50,000", _folder.Refusal(Sized(1, Limits.Constraints + 1)));
        Assert.Contains("nested deeper than the limit", _folder.Refusal("a = " + "[".Times(100_000)));
        Assert.Contains("nested deeper than the limit", _folder.Refusal("a" + ".a".Times(100_000) + " = 1"));

        static string Sized(int variables, int constraints) =>
            "minimize = 'x0'\n[variables]\n"
            + string.Concat(Enumerable.Range(0, variables).Select(j => $"x{j} = [0, 1]\n"))
            + "[constraints]\n"
            + string.Concat(Enumerable.Range(0, constraints).Select(i => $"c{i} = 'x{i % variables} <= {i}'\n"));
    }

    [Theory]
    [InlineData("minimize = 'sqrt(x) + x'", "[-1, 1]", 0, 1e-2)]
    [InlineData("maximize = 'x - 10'", "[0, 1]", -9, 1e-6)]
    [InlineData("minimize = 'x'", "{ min = 0.5, max = 2.5, integer = true }", 1, 0)]
    [InlineData("minimize = 'x'", "[2, 2]", 2, 0)]
    [InlineData("minimize = 'if(x > 0, 1/0, x^2)'", "[-1, 1]", 0, 1e-6)]
    public void A_search_on_a_model_finds_its_optimum(
        string objective,
        string variable,
        double optimum,
        double tolerance
    )
    {
        Result result = BareRun.Solve(
            _folder.Load($"{objective}\n[variables]\nx = {variable}"),
            new() { Evaluations = 5_000 }
        );
        Assert.True(result.Feasible);
        Assert.Equal(optimum, result.Objective, tolerance);
    }

    [Fact]
    public void A_store_named_in_a_model_lies_beside_it() =>
        Assert.Equal(
            _folder.PathOf("run.db"),
            _folder.Load(Head + "x = [0, 1]\n[settings]\nstore = 'run.db'").Defaults.Store
        );
}
