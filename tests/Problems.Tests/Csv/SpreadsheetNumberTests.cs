using System.Globalization;

namespace IABC.Distributed.Problems.Tests;

/// <summary>Seeded numbers, printed as spreadsheets print them, through both readers.</summary>
public sealed class SpreadsheetNumberTests
{
    private static readonly Problem Pair = Problem.Minimize(_ => 0, new("a", 0, 1), new("b", 0, 1));

    // The separator, the decimal mark, the mark between thousands and the minus.
    public static TheoryData<string, string, string, string> Locales =>
        new()
        {
            { ",", ".", ",", "-" },
            { "\t", ".", ",", "-" },
            { ";", ",", ".", "-" },
            { ";", ",", "\u202F", "-" },
            { "\t", ",", "\u00A0", "−" },
            { ";", ".", "’", "-" },
            { ",", ",", " ", "-" },
        };

    [Theory]
    [MemberData(nameof(Locales))]
    public void A_plain_number_is_read_to_the_last_bit(string separator, string mark, string group, string minus)
    {
        var random = new Random(1);
        NumberFormatInfo locale = Locale(mark, group, minus);
        foreach (string format in (string[])["G15", "R", "0.00", "0", "0.00E+00", "0.0##########e+000", "#.0000"])
        {
            double[] values = [.. Enumerable.Range(0, 100).Select(_ => Draw(random, digits: 30))];
            string[] cells = [.. values.Select(value => value.ToString(format, locale))];
            double[] shown = [.. cells.Select(cell => double.Parse(cell, NumberStyles.Float, locale))];
            string table = Table(cells, separator);
            Assert.Equal(shown, AsTable(table));
            Assert.Equal(shown, AsPoints(table));
        }
    }

    [Theory]
    [MemberData(nameof(Locales))]
    public void A_formatted_number_is_right_or_is_named(string separator, string mark, string group, string minus)
    {
        var random = new Random(2);
        NumberFormatInfo locale = Locale(mark, group, minus);
        foreach (string format in (string[])["#,##0", "#,##0.00", "0.00;(0.00)", "0.00;0.00-", "0%", "$0.00", "0.0 €"])
        {
            for (int i = 0; i < 20; i++)
            {
                double[] values = [950, .. Enumerable.Range(0, 3).Select(_ => Math.Round(Draw(random, digits: 6)))];
                string table = Table([.. values.Select(value => value.ToString(format, locale))], separator);
                try
                {
                    Assert.Equal(values, AsTable(table));
                }
                catch (InputException e)
                {
                    Assert.Matches(@"^t\.csv:[23]: .*grouping", e.Message);
                }
            }
        }
    }

    [Theory]
    [InlineData("2024-05")]
    [InlineData("1.5-3")]
    [InlineData("1.5.2024")]
    [InlineData("12:30")]
    [InlineData("1 1/2")]
    [InlineData("1.5k")]
    [InlineData("########")]
    public void A_date_a_range_or_a_fraction_is_no_number_and_no_gap(string cell) =>
        Assert.Equal((null, false), (CsvNumbers.Parse(cell), CsvNumbers.IsGap(cell)));

    private static NumberFormatInfo Locale(string mark, string group, string minus) =>
        new() { NumberDecimalSeparator = mark, NumberGroupSeparator = group, NegativeSign = minus };

    private static double Draw(Random random, int digits) =>
        (2 * random.NextDouble() - 1) * Math.Pow(10, random.Next(digits > 9 ? -digits : 1, digits + 1));

    private static string Table(string[] cells, string separator) =>
        string.Join(
            '\n',
            cells
                .Select(cell => cell.Contains(separator) ? $"\"{cell}\"" : cell)
                .Chunk(2)
                .Prepend(["a", "b"])
                .Select(row => string.Join(separator, row))
        );

    // A note on the numbers counts as a refusal.
    private static double[] AsTable(string table)
    {
        CsvFile csv = CsvFile.Read(new TextFile("t.csv", table), cells => cells.Count(cell => cell is "a" or "b"));
        double[] values = [.. csv.Rows().SelectMany(row => row.Cells.Select((_, i) => csv.Number(row, i).Value))];
        return csv.Notes.FirstOrDefault() is { } note ? throw new InputException(note) : values;
    }

    private static double[] AsPoints(string table) =>
        [.. new PointReader(Pair).Read(table.Split('\n').Index()).SelectMany(point => point)];
}
