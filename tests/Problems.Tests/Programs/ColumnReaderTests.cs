using System.Text;

namespace IABC.Distributed.Problems.Tests;

public sealed class ColumnReaderTests : IDisposable
{
    private readonly ModelFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("time,volts\n0,1.5\n1,-2.5\n2,4\n")]
    [InlineData("\uFEFF\"time\",\"volts\",\r\n0, 1.5,\r\n1, -2.5,\r\n,,\r\n2, 4,")]
    [InlineData("sep=;\rtime;volts\rs;V\r0;1,5\r1;-2,5\r2;4\rTotal;3")]
    [InlineData("Run 12: volts over time\n\ntime (s)\tVolts [V]\n0\t1.5\n1\t-2.5\n2\t4\n3 warnings were given")]
    [InlineData("# a probe\n# time volts\n0 1.5\n# restart at 0.5\n1 -2.5\n2 4")]
    [InlineData(" time  volts\n3\n 0.0D+00 1.5D+00\n 1.0D+00-2.5D+00\n 2.0E+00 0.4+001")]
    [InlineData("| time | volts |\n|---|---|\n| 0 | 1.5 |\n| 1 | -2.5 |\n| 2 | 4 |")]
    [InlineData("time,note,volts\n0,\"a, b\",1.5\n1,,-2.5\n2,c,4")]
    [InlineData("i time volts\n---\n0\t0\t1.5\t\n1\t1\t-2.5\t\n\f\ni time volts\n2\t2\t4\t\ni time amps\n0\t0\t99\t")]
    public void A_table_gives_the_same_numbers_however_it_is_written(string table)
    {
        Assert.Equal(
            [4, 1.5, -2.5, 4, 3, 1],
            Enum.GetValues<Take>().Select(take => Read(table, new("y", "t", new("volts"), take))[0])
        );
        Assert.Equal([4, -0.5, 1.5], Read(table, Curve(2, 0.5, 0)));
    }

    [Theory]
    [InlineData("1 7\n2 9\n3 8")]
    [InlineData("Results of run 12\n3\nx,y\n1,7\n2,9\n3,8")]
    [InlineData("a 7 x\nb 9 y\nc 8 z")]
    [InlineData("1,5;9")]
    [InlineData("1 7\n2 9\n\nforces\n10 20 30")]
    public void A_column_is_found_by_its_number(string table) =>
        Assert.Equal([9], Read(table, new("y", "t", new(null, 2), Take.Max)));

    [Fact]
    public void After_chooses_the_last_table_of_that_title()
    {
        const string Tables = "stress  at 1\n1 70\n2 90\nstress  at 2\n\n1 7\n2 9\nstrain at 2\n1 500\n";
        Assert.Equal([9], Read(Tables, new("y", "t", new(null, 2), Take.Max) { After = "stress at" }));
    }

    [Fact]
    public void A_curve_may_fall_and_jump_and_its_ends_may_be_rounded() =>
        Assert.Equal([1, 2, 7.5, 9], Read("time volts\n1.9999999 1\n1 2\n1 6\n0 9", Curve(2, 1, 0.5, 0)));

    [Fact]
    public void A_wide_encoding_and_a_table_longer_than_any_buffer_are_read()
    {
        IEnumerable<string> rows = Enumerable.Range(1, 30_000).Select(k => $"{k},{k}");
        File.WriteAllText(_folder.PathOf("t"), string.Join("\r\n", ["time,volts", .. rows]), Encoding.Unicode);
        List<string> found = [];
        OutputReader sum = new ColumnReader("y", "t", new("volts"), Take.Sum);
        Assert.Equal([15_000 * 30_001], OutputReader.ReadAll([sum], _folder.Path, "", found.Add));
        Assert.Contains("the sum of 30,000 rows, up to line 30001 of", Assert.Single(found));
    }

    [Theory]
    [InlineData("time,amps\n0,1\n1,2", "has no table with column \"volts\" and column \"time\": the line above")]
    [InlineData("0 1\n1 2", "has no header")]
    [InlineData("time,volts\n", "has no rows of numbers")]
    [InlineData("", "has no rows of numbers")]
    [InlineData("time,volts\n0,1\n0.5,2", "1 is outside the curve: column \"time\" of \"t\" goes from 0 to 0.5")]
    [InlineData("time,volts\n0,1\n2,2\n1,3", "goes from 2 to 1 on line 4")]
    [InlineData("time,volts\n0,1\n1,\n2,3", "line 3 of \"t\", \"1,\", has nothing in column \"volts\"")]
    [InlineData("time,volts\n0,\n1,2\n2,3", "line 2 of")]
    [InlineData("time volts\n0 *****\n1 2\n2 3", "line 2 of")]
    [InlineData("time volts\n0 1\n****** 2\n2 3", "\"******\" in column \"time\"")]
    [InlineData("time,volts\n0,1\n#DIV/0!,2\n2,3", "line 3 of")]
    [InlineData("time,volts\n0,1\nn/a,2\n2,3", "line 3 of")]
    [InlineData("time volts\n0 1\n1 2\n2", "has 1 cell, but the first row has 2")]
    [InlineData("time,volts\n0,1\n1,2,5\n2,3", "has 3 cells")]
    [InlineData("time\tvolts\n0\t950\n1\t1,250", "may be a decimal mark or group thousands")]
    [InlineData("time;volts\n0;1.5\n1;2,5", "one decimal mark")]
    public void A_missing_column_a_time_outside_the_curve_or_a_damaged_row_says_so(string table, string cause) =>
        Assert.Contains(cause, Assert.Throws<ProgramFailure>(() => Read(table, Curve(1))).Message);

    [Theory]
    [InlineData(false, "s =")]
    [InlineData(true, @"s = (\S+)")]
    public void Take_also_applies_to_the_matches_of_a_text_or_a_pattern(bool isPattern, string text) =>
        Assert.Equal(
            [4, 1.5, -2.5, 4, 3, 1],
            OutputReader.ReadAll(
                Enum.GetValues<Take>().Select(take => new MatchReader("y", null, text, isPattern, take)),
                "",
                "s = 1.5\ns = -2.5 s = 4\n",
                null
            )
        );

    private static ColumnReader Curve(params double[] at) =>
        new("y", "t", new("volts"), Take.Last) { Curve = (new("time"), at, true) };

    private double[] Read(string table, ColumnReader reader)
    {
        _folder.Write("t", table);
        return OutputReader.ReadAll([reader], _folder.Path, "", null);
    }
}
