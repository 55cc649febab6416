namespace IABC.Distributed.Problems.Tests;

public sealed class OutputReaderTests
{
    [Theory]
    [InlineData("gain =", false, "gain = 1\ngain      =  -2.5e+01 at= 3", -25)]
    [InlineData("gain =", false, "gain=1.5D+02,7", 150)]
    [InlineData("T (K)", false, "T (K): 0.25-100\r\n", 0.25e-100)]
    [InlineData("node 12", false, "node   12  4.\nnode 120 5", 4)]
    [InlineData("total", false, "total\n  nan", double.NaN)]
    [InlineData(@"^u\s+\S+\s+(\S+)$", true, "u 1 2\r\nu 3 4\r\nv 5 6\r\n", 4)]
    public void The_last_match_gives_the_number(string text, bool isPattern, string printed, double expected) =>
        Assert.Equal([expected], Read(text, isPattern, printed));

    [Theory]
    [InlineData("gain =", false, "loss = 1", "standard output does not have \"gain =\"")]
    [InlineData("gain =", false, "gain = 1\ngain = failed", "leads to line 2 of standard output, \"gain = failed\"")]
    [InlineData("gain =", false, "gain = 1,5", "not to a number with a decimal point")]
    [InlineData(
        "^(a+)+$",
        true,
        "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab",
        "passed its time limit"
    )]
    public void An_output_that_is_not_there_fails_the_evaluation(
        string text,
        bool isPattern,
        string printed,
        string message
    ) => Assert.Contains(message, Assert.Throws<ProgramFailure>(() => Read(text, isPattern, printed)).Message);

    private static double[] Read(string text, bool isPattern, string printed) =>
        OutputReader.ReadAll([new MatchReader("y", null, text, isPattern)], "", printed, null);
}
