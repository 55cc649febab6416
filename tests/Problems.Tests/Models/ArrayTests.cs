namespace IABC.Distributed.Problems.Tests;

public sealed class ArrayTests : IDisposable
{
    private const string Rest = """

        [data]
        a = [10, 20, 30]
        m = [[1, 2], [3, 4, 5]]
        [variables]
        x = { size = 3, min = 0, max = 9 }
        """;

    private readonly ModelFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("sum(a[i] * x[i] for i in 1..size(a))", 140)]
    [InlineData("prod(x[i] + 1 for i in 1..3)", 24)]
    [InlineData("max(a[i] / x[i]^2 for i in 2..3) + min(x)", 6)]
    [InlineData("sum(x[i] * x[j] for i in 1..3, j in i+1..3)", 11)]
    [InlineData("sum(x[i] * x[j] for i in 1..3 for j in 1..3 if i != j)", 22)]
    [InlineData("sum(sum(m[i, j] for j in 1..size(m[i])) * x[i] for i in 1..2)", 27)]
    [InlineData("sum(x[i + 7] for i in 3..2) + prod(x[1] for i in 1..0)", 1)]
    [InlineData("sum(if(i > 1 and x[i - 1] > 1, x[i - 1], 0) for i in 1..3)", 2)]
    [InlineData("a[x[2]] + m[x[1]][2] + size(m, 2) + sum(m, x)", 45)]
    [InlineData("if(isnan(sqrt(-x[1])), 7, 8)", 7)]
    public void A_formula_over_arrays_has_its_value(string formula, double expected) =>
        Assert.Equal(expected, _folder.Load($"minimize = '{formula}'{Rest}").At(1, 2, 3)[0]);

    [Fact]
    public void Members_are_listed_row_by_row_with_bounds_of_their_own()
    {
        Problem model = _folder.Load(
            """
            minimize = "stock[n]"
            [define]
            stock = "if(t == 1, 100, stock[t - 1]) + sum(flow[t]) for t in 1..n"
            n = "size(cap)"
            [data]
            cap = [5, 6]
            [variables]
            flow = { size = ["n", 2], min = [[0, 1], [2, 3]], max = "cap", start = "i + j for i in 1..2, j in 1..2" }
            [constraints]
            even = "1 <= flow[i, j] <= i + j for i in 2..n, j in 1..2"
            """
        );
        Assert.Equal(
            [("flow[1,1]", 0, 5, 2), ("flow[1,2]", 1, 5, 3), ("flow[2,1]", 2, 6, 3), ("flow[2,2]", 3, 6, 4)],
            model.Variables.Select(v => (v.Name, (int)v.Min, (int)v.Max, (int)v.Start))
        );
        Assert.Equal(
            ["even[2,1].lower", "even[2,1].upper", "even[2,2].lower", "even[2,2].upper"],
            model.Constraints.Select(c => c.Name)
        );
        Assert.Equal([111, -2, 0, -4, 1], model.At(1, 2, 3, 5));
    }

    [Fact]
    public void The_new_words_are_still_names() =>
        Assert.Equal(
            [15.5],
            _folder
                .Load(
                    "minimize = 'sum + size * for + if(for and in, in, 0) + 1.e0/2.'\n[variables]\nsum = [0, 9]\nsize "
                        + "= [0, 9]\nfor = [0, 9]\n[define]\nin = 'for + 4'"
                )
                .At(2, 2, 3)
        );

    [Theory]
    [InlineData(
        "sum(x[i + 1] for i in 1..3)",
        "m.toml:1: \"x\" has no index 4 in the objective, at i = 3. There it runs from 1 to 3."
    )]
    [InlineData(
        "sum(m[i, j]\n for i in 1..2, j in 1..3)",
        "m.toml:1: \"m\" has no index 3 in the objective, at i = 1, j = 3."
    )]
    [InlineData("x[1.5]", "an index is 1.5, not a whole number")]
    [InlineData("2 * x", "\"x\" is an array, not one number")]
    [InlineData("x(1)", "An index goes in square brackets")]
    [InlineData("x[i] for i in 1..3", "inside sum, prod, min or max")]
    [InlineData("sum(x[i] for i in 1..x[1])", "the end of a range must not depend on variables")]
    [InlineData("sum(1 for a in 1..3)", "the index \"a\" has a name that is in use")]
    [InlineData("sum(x[i] for i in range(3))", "a range has two ends")]
    [InlineData("min(x[i] for i in 1..0)", "min is taken over nothing")]
    [InlineData("sum(typo for i in 1..0)", "unknown name \"typo\" in the objective.")]
    public void A_mistake_is_named_with_its_line_and_index(string formula, string message) =>
        Assert.Contains(message, _folder.Refusal($"minimize = '''{formula}'''{Rest}"));

    [Theory]
    [InlineData("minimize = 'sum(x[1]*i for i in 1..1e12)'", "40,000,000 symbols")]
    [InlineData("minimize = 'sum(sum(x[1]*i*j for i in 1..1e5) for j in 1..1e5)'", "40,000,000 symbols")]
    [InlineData("minimize = 'sum(x[1]*i*j for i in 1..1e5, j in i..1e5)'", "40,000,000 symbols")]
    [InlineData("minimize = '1'\nconstraints.c = 'x[1] <= i for i in 1..1e9'", "40,000,000 symbols")]
    public void A_model_that_would_pass_a_limit_is_refused_before_any_of_it_is_built(string start, string limit)
    {
        var file = new TextFile("m.toml", start + Rest);
        var scope = new Scope(file);
        scope.Declare("x", 1);
        scope.Set("x", Value.Of(new LazyArray(3, _ => throw new InvalidOperationException("It was expanded."))));
        var formula = new TomlScalar(1, ScalarKind.String, start.Split('\'')[^2], default);
        Assert.Contains(limit, Assert.Throws<InputException>(() => scope.Parser(formula, "it").ReadValue()).Message);
        Assert.Contains(limit, _folder.Refusal(start + Rest));
    }

    [Theory]
    [InlineData("y = { size = [1e6, 1e6], min = 0, max = 1 }", "limit of 5,000 variables")]
    [InlineData("y = { size = 2, min = 0, max = 'a' }", "needs one max, or one for each member")]
    [InlineData("y = { size = 'x[1]', min = 0, max = 1 }", "must be a constant")]
    [InlineData("y = { min = 0, max = 1, log = true }", "its min must be above zero")]
    [InlineData("y = { values = ['steel', 'oak'] }", "Write choices = [...]")]
    [InlineData("[constraints]\nc = 'x[1] <= i for i in 1..60000'", "limit of 50,000 constraints")]
    [InlineData("[define]\nd = 'd[i] for i in 1..2'", "\"d\" has no index 1")]
    public void A_bad_entry_is_refused(string line, string message) =>
        Assert.Contains(message, _folder.Refusal($"minimize = '1'{Rest}\n{line}"));

    [Theory]
    [InlineData(1, 7, "sum", " + ")]
    [InlineData(2, 700, "sum", " + ")]
    [InlineData(3, 2_000, "sum", " + ")]
    [InlineData(4, 700, "max", ", ")]
    public void A_random_comprehension_has_the_bits_of_its_terms_written_out(
        int seed,
        int rows,
        string function,
        string between
    )
    {
        var random = new Random(seed);
        for (int trial = 0; trial < 12; trial++)
        {
            // Zeros and ones give their terms another shape.
            string[] data =
            [
                .. Enumerable
                    .Range(0, rows)
                    .Select(_ => Words.Exact(random.Next(4) is < 2 and var plain ? plain : random.NextDouble())),
            ];
            string body = Body(random, 4);
            string rest = $"'\ndata.d = [{string.Join(", ", data)}]\nvariables.x = {{ size = 2, min = 0, max = 2 }}";
            string terms = string.Join(
                between,
                data.Select((value, k) => $"({body.Replace("d[k]", value).Replace("k", $"{k + 1}")})")
            );
            var rolled = (FormulaProblem)_folder.Load($"minimize = '{function}({body} for k in 1..size(d)){rest}");
            Problem written = _folder.Load($"minimize = '{(function == "sum" ? terms : $"max({terms})")}{rest}");
            double[] x = [2 * random.NextDouble(), 2 * random.NextDouble()];
            Assert.Equal(written.At(x), rolled.At(x));
            Assert.True(rows < Vectorizer.FewestRows || rolled.Formula.Length < 50, body);
        }
    }

    private static string Body(Random random, int depth) =>
        (depth == 0 ? random.Next(4) : random.Next(3, 10)) switch
        {
            0 => "k",
            1 => "x[1]",
            2 => "x[2]",
            3 => "d[k]",
            4 => $"sin({Body(random, depth - 1)})",
            5 => $"if({Body(random, depth - 1)} < 1, {Body(random, depth - 1)}, x[1])",
            var sign => $"({Body(random, depth - 1)} {"+-*/"[sign - 6]} {Body(random, depth - 1)})",
        };
}
