using System.Text.RegularExpressions;
using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;
using static IABC.Distributed.Reports.Tests.Records;

namespace IABC.Distributed.Reports.Tests;

public sealed class ActiveConstraintTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc");

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData("c <= 1e-9", "1e-10", "holds")]
    [InlineData("c - 1e-9 <= 0", "1e-10", "holds")]
    [InlineData("c >= 0", "1e-10", "holds")]
    [InlineData("c <= 2.5e8", "249999999.999", "active")]
    [InlineData("2*c - 5e8 <= 0", "249999999.999", "active")]
    public void A_formulas_slack_is_set_against_its_terms(string constraint, string value, string state)
    {
        string path = Path.Combine(_folder.FullName, "m.toml");
        File.WriteAllText(path, $"minimize = 'c'\nvariables.c = [{value}, {value}]\nconstraints.a = '{constraint}'");
        Assert.Equal([state], StatesOf(ProblemFiles.Load(path), "iabc-plus"));
    }

    [Theory]
    [InlineData("iabc-plus", 1e-9, 3)]
    [InlineData("iabc-plus", 1e9, 3)]
    [InlineData("iabc-plus", 1, 3e5)]
    [InlineData("iabc", 1e-9, 3)]
    [InlineData("iabc", 1e9, 3)]
    public void Without_a_formula_neither_the_units_nor_the_box_change_what_is_active(
        string algorithm,
        double unit,
        double top
    )
    {
        Problem problem = Problem
            .Maximize(x => x[0] - Math.Pow(x[1] - 1, 2), new("x", 0, top), new("y", 0, top))
            .AtMost("tight", x => unit * (x[0] * x[0] - 2))
            .AtMost("near", x => unit * (x[0] * x[0] - 2.001))
            .AtMost("limited", x => unit * x[1], unit * 1.5);
        Assert.Equal(["active", "holds", "holds"], StatesOf(problem, algorithm));
    }

    private static IEnumerable<string> StatesOf(Problem problem, string algorithm)
    {
        Result result = BareRun.Solve(problem, new() { Algorithm = algorithm, Evaluations = 40_000 });
        string text = Written(output => Answer.WriteText(result, output));
        return Regex.Matches(text, @"inequality +\S+ +(\w+)$", RegexOptions.Multiline).Select(m => m.Groups[1].Value);
    }
}
