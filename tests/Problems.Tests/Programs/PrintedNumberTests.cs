using System.Globalization;
using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems.Tests;

public sealed class PrintedNumberTests
{
    [Theory]
    [InlineData("1.2345-5", 1.2345e-5)]
    [InlineData("1.500000-120", 1.5e-120)]
    [InlineData("-0.15+121", -1.5e120)]
    [InlineData("1.5Q+02", 150)]
    [InlineData("−2.5", -2.5)]
    [InlineData("1.#QNAN0", double.NaN)]
    [InlineData("-1.#IND00e+000", double.NaN)]
    [InlineData("1.#R", double.NaN)]
    [InlineData("-nan(ind)", double.NaN)]
    [InlineData("NaNQ", double.NaN)]
    [InlineData("-1.#INF00", double.NegativeInfinity)]
    [InlineData("1.#J", double.PositiveInfinity)]
    [InlineData("+Infinity", double.PositiveInfinity)]
    public void Every_reader_takes_the_whole_number(string printed, double expected)
    {
        Assert.Equal([expected], ProgramAnswer.Parse(printed, 1));
        Assert.Equal(expected, Read("t =", isPattern: false, $"t = {printed} s"));
        Assert.Equal(expected, Read(@"t = (\S+)", isPattern: true, $"t = {printed} s"));
    }

    [Theory]
    [InlineData("12.5 mm", 12.5)]
    [InlineData("12.5,", 12.5)]
    [InlineData("12, 13", 12)]
    [InlineData("12.5,13.5", 12.5)]
    [InlineData("12.5V", 12.5)]
    [InlineData("12.5dB)", 12.5)]
    [InlineData("12.5eV", 12.5)]
    [InlineData("12.5/s", 12.5)]
    [InlineData("12.5.", 12.5)]
    [InlineData("12.5 *** warning", 12.5)]
    [InlineData("0.125E 02", 12.5)]
    [InlineData("12.5000-13.5000", 12.5)]
    [InlineData("1.25E+01-1.35E+01", 12.5)]
    public void What_cannot_be_part_of_a_number_may_follow_it(string printed, double expected) =>
        Assert.Equal(expected, Read("t =", isPattern: false, $"t = {printed}"));

    [Theory]
    [InlineData("12.3456u", "scale suffix")]
    [InlineData("1.5meg", "scale suffix")]
    [InlineData("4k7", "scale suffix")]
    [InlineData("1e-3uF", "scale suffix")]
    [InlineData("1,5", "decimal comma")]
    [InlineData("1.234,5", "decimal comma")]
    [InlineData("1.234.567", "not one plain number")]
    [InlineData("1'234.5", "not one plain number")]
    [InlineData("1\u202F234.5", "not one plain number")]
    [InlineData("1:30", "not one plain number")]
    [InlineData("1.5*10^3", "not one plain number")]
    [InlineData("1.5 × 10³", "not one plain number")]
    [InlineData("1.5E+", "not one plain number")]
    [InlineData("15-3", "not one plain number")]
    public void Digits_that_may_mean_another_number_are_refused_by_name(string printed, string cause)
    {
        string message = Assert.Throws<ProgramFailure>(() => Read("t =", isPattern: false, $"t = {printed}")).Message;
        Assert.Contains(cause, message);
        Assert.Contains(printed.Split(' ', '\u202F')[0], message);
    }

    [Fact]
    public void A_pattern_may_leave_out_a_unit_but_not_an_exponent()
    {
        Assert.Equal(12.5, Read(@"t = ([\d.]+)mm", isPattern: true, "t = 12.5mm"));
        Assert.Contains(
            "leaves out the number's exponent",
            Assert.Throws<ProgramFailure>(() => Read(@"t = ([\d.]+)", isPattern: true, "t = 1.5e-03")).Message
        );
    }

    [Fact]
    public void A_number_is_read_back_however_C_and_Fortran_print_its_exponent()
    {
        var random = new Random(1);
        for (int i = 0; i < 2_000; i++)
        {
            double value = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-300, 300));
            string c = value.ToString("0.0000000000000000e+00", CultureInfo.InvariantCulture);
            double expected = double.Parse(c, CultureInfo.InvariantCulture);
            string fortran = Regex.Replace(c, @"e(?=.\d{3})", "").Replace('e', "EDQ"[i % 3]);
            foreach (string printed in (string[])[c, fortran, c.Replace("e", "")])
            {
                Assert.Equal([expected], ProgramAnswer.Parse(printed, 1));
                Assert.Equal(expected, Read("t =", isPattern: false, $"t ={printed}{",; \n"[i % 4]}"));
            }
        }
    }

    private static double Read(string text, bool isPattern, string printed) =>
        OutputReader.ReadAll([new MatchReader("y", null, text, isPattern)], "", printed, null)[0];
}
