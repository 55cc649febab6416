using System.Text;

namespace IABC.Distributed.Problems.Tests;

public sealed class PointReaderTests
{
    private static readonly Problem Can = Problem.Minimize(
        _ => 0,
        new("größe", 0, 9),
        new("h[1,2]", 0, 99),
        Variable.Choice("wall", "tin", "thin steel")
    );

    [Theory]
    [InlineData("5.5,13.25,2\n6,12,1")]
    [InlineData("# points\n[5.5, 13.25, 2]\r\n\r\n(6  12\ttin)\r\n")]
    [InlineData("5,5;13,25;thin steel\n;;\n6;12;\"tin\";")]
    [InlineData("Some cans\n5,5\t13,25\tthin steel\n6\t12\ttin")]
    [InlineData("größe,h[1,2],wall\n5.5,13.25,thin steel\n6,12,tin")]
    [InlineData("sep=;\nCans of 2026;;\nWall;note;\"h[1,2]\";x.größe\nthin steel;\"two\nlines\";13,25;5,5\ntin;;12;6")]
    public void However_the_points_are_saved_they_are_the_same(string table)
    {
        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode, TextEncoding.Western])
        {
            Assert.Equal([[5.5, 13.25, 2], [6, 12, 1]], Read(encoding.GetBytes(table)));
        }
    }

    [Theory]
    [InlineData("5.5,,13.25,1", "line 1: cell 2 is empty")]
    [InlineData("1,2,1\n1\t\t2\t1", "line 2: cell 2 is empty")]
    [InlineData(",5.5,13.25,1", "line 1: cell 1 is empty")]
    [InlineData("größe;h[1,2];wall\n1;;tin", "line 2: the cell under \"h[1,2]\" is empty")]
    [InlineData("größe;height;wall\n1;2;tin", "has no column \"h[1,2]\"")]
    [InlineData("#N/A,2,1\n1,2,1", "line 1: größe needs a number")]
    [InlineData("1,2,tni", "Did you mean \"tin\"?")]
    [InlineData("1\t1,250\ttin", "may be a decimal mark or group thousands")]
    [InlineData("1,5,2,5,1", "line 1 has 5 values")]
    public void A_line_that_is_no_point_is_named(string table, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(Encoding.UTF8.GetBytes(table))).Message);

    [Fact]
    public void A_row_of_units_is_passed_over_with_a_note_only_above_the_points()
    {
        List<string> notes = [];
        string[] lines = ["größe;h[1,2];wall", "mm;-;", "1;2;tin", "mm;-;"];
        IEnumerable<double[]> Points() =>
            new PointReader(Can, notes.Add).Read(lines.Select((text, i) => (i + 1, text)));
        Assert.Equal([1, 2, 1], Points().First());
        Assert.Equal("line 2: the row holds units, and is passed over.", Assert.Single(notes));
        Assert.StartsWith("line 4: größe needs a number", Assert.Throws<InputException>(Points().ToList).Message);
    }

    private static double[][] Read(byte[] bytes) =>
        [.. new PointReader(Can).Read(TextLines.Of(new MemoryStream(bytes), 1_000))];
}
