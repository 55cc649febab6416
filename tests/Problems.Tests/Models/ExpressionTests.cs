using System.Globalization;

namespace IABC.Distributed.Problems.Tests;

public sealed class ExpressionTests : IDisposable
{
    private readonly ModelFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("1 + x*y - 8/x/2", 5)]
    [InlineData("x - y - 1", -2)]
    [InlineData("-x^2", -4)]
    [InlineData("-x**2", -4)]
    [InlineData("x^y^2", 512)]
    [InlineData("x^-1*4", 2)]
    [InlineData("(-x)^3 + y^7", 2179)]
    [InlineData("y*-x - -+1", -5)]
    [InlineData("1.5e1 + .5 + 2. + 1_000 + 1E-1*x", 1017.7)]
    [InlineData("x² + y³ + x⁻¹ + 10⁻¹", 31.6)]
    [InlineData("2×x − y·x ÷ 4 + 1e−1", 2.6)]
    [InlineData("√(x + 7)*2 + cos(π)", 5)]
    [InlineData("x\u00A0+\u2009y\u200B", 5)]
    [InlineData("min(x, y, 1) + max(x,y) + max(0,5*x)", 14)]
    [InlineData("SQRT(8*x) + Abs(-y) + ln(e) + log(exp(x)) + log10(100) + log2(8)", 15)]
    [InlineData("floor(-y/x) + ceil(y/x) + round(x + 0.5) + round(-x - 0.5)*10", -27)]
    [InlineData("mod(7, y) + sign(-x) + pow(x, y) + cbrt(-4*x)", 6)]
    [InlineData("if(x < y, 1, 2) + if(x > y, 10, 20) + if(x == 2, 100, 200) + if(x != 2, 1000, 2000)", 2121)]
    [InlineData("if(1 < x < 2, 1, 0) + if(x ≥ 2 and y ≤ 3, 10, 0) + if(x > 5 or not y > 5, 100, 0)", 110)]
    [InlineData("if(x > 0, x, sqrt(-x)) + if(x < 0 and log(-x) < 1, 5, 0)", 2)]
    [InlineData("if(sqrt(-x) < 1, 1, 2)", double.NaN)]
    [InlineData("min(sqrt(-x), 1)", double.NaN)]
    [InlineData("0*log(-x)", double.NaN)]
    public void A_formula_has_its_usual_meaning(string formula, double expected) =>
        Assert.Equal(expected, _folder.Load(Model(formula)).At(2, 3)[0], 1e-12);

    [Theory]
    [InlineData("sin", 0.479425538604203)]
    [InlineData("cos", 0.877582561890373)]
    [InlineData("tan", 0.546302489843790)]
    [InlineData("cot", 1.830487721712452)]
    [InlineData("sec", 1.139493927324549)]
    [InlineData("csc", 2.085829642933488)]
    [InlineData("asin", 0.523598775598299)]
    [InlineData("acos", 1.047197551196598)]
    [InlineData("atan", 0.463647609000806)]
    [InlineData("sinh", 0.521095305493747)]
    [InlineData("cosh", 1.127625965206381)]
    [InlineData("tanh", 0.462117157260010)]
    [InlineData("asinh", 0.481211825059603)]
    [InlineData("acosh", double.NaN)]
    [InlineData("atanh", 0.549306144334055)]
    public void Angles_are_in_radians(string function, double expected) =>
        Assert.Equal(expected, _folder.Load(Model($"{function}(x)")).At(0.5, 0)[0], 1e-12);

    [Theory]
    [InlineData("x + z", "unknown name \"z\" in the objective.")]
    [InlineData("X", "Did you mean \"x\"?")]
    [InlineData("E*x", "unknown name \"E\"")]
    [InlineData("sqr(x)", "unknown function \"sqr\" in the objective. Did you mean \"sqrt\"?")]
    [InlineData("x(y + 1)", "put * before the bracket")]
    [InlineData("sin x", "as in sin(x)")]
    [InlineData("2x", "write 2*x")]
    [InlineData("1,5*x", "decimal point")]
    [InlineData("x*1 000", "no grouping")]
    [InlineData("sqrt(1,5*x)", "decimal point")]
    [InlineData("max(x, 1,5)", "decimal comma")]
    [InlineData("min(x)", "min takes at least 2 arguments, not 1")]
    [InlineData("(x + 1", "a closing bracket is missing at the end")]
    [InlineData("x + 1)", "It closes no bracket")]
    [InlineData("x + * y", "a number or a name is missing before \"*\"")]
    [InlineData("", "a number or a name is missing at the end")]
    [InlineData("x <= 3", "under [constraints]")]
    [InlineData("|x|", "Write abs(x)")]
    [InlineData("1e999*x", "too large")]
    public void A_mistake_in_a_formula_is_named(string formula, string cause)
    {
        string message = _folder.Refusal(Model(formula));
        Assert.StartsWith("m.toml:1: ", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("x <= y", "c -1")]
    [InlineData("x ≥ y", "c 1")]
    [InlineData("x =< 1", "c 1")]
    [InlineData("x = y", "c = -1")]
    [InlineData("x + 2 == y", "c = 1")]
    [InlineData("1 <= x + y <= 4", "c.lower -4, c.upper 1")]
    [InlineData("y >= x >= 0", "c.lower -2, c.upper -1")]
    [InlineData("1 <= x <= 1", "c = 1")]
    public void A_constraint_is_at_most_zero_where_it_holds(string relation, string expected)
    {
        Problem problem = _folder.Load($"{Model("x")}[constraints]\nc = '{relation}'");
        Assert.Equal(expected, string.Join(", ", problem.Constraints.Zip(problem.At(2, 3)[1..], Describe)));

        static string Describe(Constraint c, double value)
        {
            string relation = c.Kind == ConstraintKind.Equality ? "= " : "";
            return $"{c.Name} {relation}{value.ToString(CultureInfo.InvariantCulture)}";
        }
    }

    [Theory]
    [InlineData("x < 3", "write \"<=\"")]
    [InlineData("x != 3", "\"not equal\" cannot be used")]
    [InlineData("x - 3", "there is no <=, >= or ==")]
    [InlineData("1 <= x >= 3", "do not make a range")]
    [InlineData("x <= 1,5", "decimal point")]
    [InlineData("x <= 1 and y <= 2", "a line of its own")]
    public void A_constraint_with_no_single_meaning_is_refused(string relation, string cause)
    {
        string message = _folder.Refusal($"{Model("x")}[constraints]\nc = '{relation}'");
        Assert.StartsWith("m.toml:6: ", message);
        Assert.Contains("constraint \"c\"", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("(", ")")]
    [InlineData("-", "")]
    [InlineData("abs(", ")")]
    [InlineData("1^", "")]
    [InlineData("(0 or 1 and 1 < 1 + 1*", ")")]
    public void Nesting_is_taken_up_to_its_limit_and_refused_beyond_even_on_a_small_stack(string open, string close)
    {
        double value = 0;
        Exception refusal = null;
        var thread = new Thread(
            () =>
                refusal = Record.Exception(() =>
                {
                    value = _folder
                        .Load(
                            Model(
                                open.Times(ExpressionParser.MostNesting)
                                    + "x"
                                    + close.Times(ExpressionParser.MostNesting)
                            )
                        )
                        .At(1, 0)[0];
                    _folder.Load(Model(open.Times(100_000) + "x" + close.Times(100_000)));
                }),
            maxStackSize: 1 << 20
        );
        thread.Start();
        thread.Join();
        Assert.Equal(1, value);
        Assert.Contains("deeper than the limit of 500", Assert.IsType<InputException>(refusal).Message);
    }

    [Fact]
    public void A_sum_of_a_hundred_thousand_terms_is_not_nesting() =>
        Assert.Equal(600_002, _folder.Load(Model("x" + " + x*y".Times(100_000))).At(2, 3)[0]);

    private static string Model(string objective) =>
        $"minimize = '{objective}'\n[variables]\nx = [-9, 9]\ny = [-9, 9]\n";
}
