using System.Globalization;

namespace IABC.Distributed.Problems.Tests;

/// <summary>What a program reads from its deck is the number that the answer reports.</summary>
public sealed class DeckTests : IDisposable
{
    private readonly ModelFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("{{x}}", 2, "2")]
    [InlineData("{{x}}", 1.2345678901234567e-5, "1.234567890123457E-5")]
    [InlineData("{{x}}", 1e-5, "1.0E-05")]
    [InlineData("{{x,8:F4}}", 12345.678, "12345.68")]
    [InlineData("{{x,8:F4}}", -1e9, "  -1.0E9")]
    [InlineData("{{x,8}}", 2, "     2.0")]
    [InlineData("{{x,-8}}", 1234567, "1234567.")]
    [InlineData("{{x,8}}", 1 / 3.0, ".3333333")]
    [InlineData("{{x,8:G6}}", 2, "     2.0")]
    [InlineData("{{x,8:F0}}", 2.2, "       2")]
    [InlineData("{{x,10:E6}}", 1234.5678, "  1234.568")]
    [InlineData("{{x / 2,8}}{{n,5}}{{2 * n + 1,5}}{{n / 2,5}}", 4, "     2.0    4    9  2.0")]
    public void A_width_is_kept_and_a_real_has_its_point(string deck, double x, string expected) =>
        Assert.Equal([expected], Load(deck, "[-1e6, 1e6]").Command.Inputs.Deck.Fill([x, 4]));

    [Theory]
    [InlineData("{{x,3}}", "[0, 1e5]", "t:1: the placeholder \"{{x,3}}\" cannot hold 100000")]
    [InlineData("{{n,1}}", "[0, 1]", "\"{{n,1}}\" cannot hold 10")]
    [InlineData("{{x}} {{x:F4}}", "[1e-6, 9e-5]", "\"{{x:F4}}\" holds no value within the variable's bounds")]
    [InlineData("{{x:F2}}", "{ min = 0, max = 1, step = 0.125 }", "\"{{x:F2}}\" cannot hold 0.125")]
    [InlineData("{{x,4}}", "{ choices = ['oak', 'birch'] }", "\"{{x,4}}\" cannot hold \"birch\"")]
    public void A_field_that_cannot_hold_its_variable_is_refused_by_name(string deck, string x, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Load(deck, x)).Message);

    [Fact]
    public async Task A_formula_that_outgrows_its_field_fails_the_point_by_name() =>
        Assert.Contains(
            "the placeholder \"{{n^9,5}}\" on line 1 of \"t\" cannot hold 1000000000",
            (await Load("{{n^9,5}}", "[0, 1]").EvaluateAsync([0, 10], default)).Failure
        );

    [Theory]
    [InlineData("{{x}}", 20, 1e-13)]
    [InlineData("{{x,16}}", 16, 1e-9)]
    [InlineData("{{x,10}}", 10, 1e-3)]
    [InlineData("{{x,-12:E9}}", 12, 1e-5)]
    [InlineData("{{x,12:G8}}", 12, 1e-5)]
    [InlineData("{{x,10}}|{{x}}|{{x:E5}}", 20, 1e-3)]
    public void Fortran_reads_the_very_point_that_is_reported(string deck, int columns, double loss)
    {
        var random = new Random(1);
        for (int model = 0; model < 25; model++)
        {
            double min = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-30, 30));
            double max = min + Math.Abs(min) * (0.1 + 0.8 * random.NextDouble());
            ProgramProblem problem = Load(deck, $"[{Words.Exact(min)}, {Words.Exact(max)}]");
            for (int i = 0; i < 40; i++)
            {
                double asked = i < 2 ? new[] { min, max }[i] : min + random.NextDouble() * (max - min);
                double[] given = problem.AsGiven([asked, 1]);
                Assert.InRange(given[0], min, max);
                Assert.Equal(asked, given[0], loss * Math.Abs(asked));
                Assert.Equal(given, problem.AsGiven(given));
                string[] fields = problem.Command.Inputs.Deck.Fill(given)[0].Split('|');
                foreach ((string place, string field) in deck.Split('|').Zip(fields))
                {
                    Assert.Equal(given[0], ReadAsFortran(field, columns, d: place == "{{x}}" ? 0 : 4));
                }
            }
        }
    }

    // Fw.d takes w characters, and puts d digits behind the point if the field has none.
    private static double ReadAsFortran(string text, int w, int d)
    {
        string field = text[..Math.Min(w, text.Length)];
        return double.Parse(field, CultureInfo.InvariantCulture) / (field.Contains('.') ? 1 : Math.Pow(10, d));
    }

    private ProgramProblem Load(string deck, string x)
    {
        _folder.Write("t", deck);
        return (ProgramProblem)
            _folder.Load(
                $$"""
                minimize = "f"
                variables = { x = {{x}}, n = { min = 1, max = 10, integer = true } }
                program = { command = ["none"], templates = ["t"], outputs = ["f"] }
                """
            );
    }
}
