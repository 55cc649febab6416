using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace IABC.Distributed.Problems;

/// <summary>A row's cells, without the white space around them, and the line on which it ends.</summary>
internal sealed record CsvRow(int Line, string[] Cells)
{
    /// <summary>Spreadsheets leave out the empty cells at a row's end.</summary>
    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}

/// <summary>
/// A table with a header, however a spreadsheet saved it: in any encoding, with any usual separator and either decimal
/// mark, below a title, and with empty rows.
/// </summary>
internal sealed partial class CsvFile
{
    public const int MostBytes = 256 << 20;

    private const int MostRowsAboveHeader = 100;

    // In a file of one column the first is taken, so that a comma is a decimal mark.
    private static readonly string[] Separators = [";", ",", "\t", "|"];

    private readonly string _separator;

    // The first number with a decimal point, the first with a comma, and whether any comma cannot group thousands.
    private (int Line, string Text)? _withPoint;
    private (int Line, string Text)? _withComma;
    private bool _isCommaDecimal;

    private CsvFile(TextFile file, string separator, CsvRow header)
    {
        File = file;
        _separator = separator;
        Header = header;
    }

    public TextFile File { get; }

    public CsvRow Header { get; }

    /// <param name="path">The file.</param>
    /// <param name="likeness">
    /// How many of the expected names a row holds. The header is the first with the most.
    /// </param>
    /// <exception cref="InputException">The file cannot be read, or is empty.</exception>
    public static CsvFile Read(string path, Func<string[], int> likeness)
    {
        TextFile file = TextFile.Read(path, MostBytes);
        (string Separator, CsvRow Row)[] candidates =
        [
            .. Separators.SelectMany(separator =>
                Parse(file, separator, isStrict: false).Take(MostRowsAboveHeader + 1).Select(row => (separator, row))
            ),
        ];
        if (candidates.Length == 0 || file.Text.Contains('\0'))
        {
            throw file.Error(
                1,
                candidates.Length == 0 ? "the file is empty." : "this is not a text file. Save it as CSV."
            );
        }

        (string chosen, CsvRow header) = candidates.MaxBy(candidate =>
            (likeness(candidate.Row.Cells), -candidate.Row.Line, candidate.Row.Cells.Length)
        );
        return new(file, chosen, header);
    }

    /// <summary>
    /// Those below the header that are not empty. Read each one's numbers before the next is asked for.
    /// </summary>
    public IEnumerable<CsvRow> Rows()
    {
        foreach (CsvRow row in Parse(File, _separator, isStrict: true, Header.Line))
        {
            yield return row.Cells.Length <= Header.Cells.Length
                ? row
                : throw File.Error(
                    row.Line,
                    $"the row has {row.Cells.Length} cells, but the header has {Header.Cells.Length}."
                );
        }

        if (_withComma is var (line, text) && !_isCommaDecimal && _separator != ";")
        {
            throw File.Error(
                line,
                $"the comma in {Words.Quote(text)} may be a decimal mark or group thousands. "
                    + "Save the file with decimal points and no grouping."
            );
        }
    }

    /// <summary>Null for an empty cell. NaN and the infinities are numbers.</summary>
    public double? Number(CsvRow row, int column)
    {
        string text = row[column];
        if (text.Length == 0)
        {
            return null;
        }

        double value = ProgramAnswer.TryNumber(Characters.Plain(text).TrimStart('\'').Replace(',', '.'))
            ?? throw File.Error(row.Line, $"{Words.Quote(text)} under {Words.Quote(Header[column])} is not a number.");
        if (text.Contains(','))
        {
            _withComma ??= (row.Line, text);
            _isCommaDecimal = _isCommaDecimal || !GroupedThousands().IsMatch(text);
        }

        _withPoint ??= text.Contains('.') ? (row.Line, text) : null;
        return _withPoint is { } point && _withComma is { } comma
            ? throw File.Error(
                row.Line,
                $"the file has both {Words.Quote(point.Text)}, on line {point.Line}, "
                    + $"and {Words.Quote(comma.Text)}, on line {comma.Line}. Use one decimal mark, and no grouping."
            )
            : value;
    }

    private static IEnumerable<CsvRow> Parse(TextFile file, string separator, bool isStrict, int belowLine = 0)
    {
        var configuration = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = [' '],
            BadDataFound = bad =>
            {
                if (isStrict && bad.Context.Parser!.RawRow > belowLine)
                {
                    int first = bad.Context.Parser.RawRow - bad.RawRecord.TrimEnd('\n').Count('\n');
                    throw file.Error(first, "a quote is out of place, or is not closed.");
                }
            },
        };
        using var parser = new CsvParser(new StringReader(file.Text), configuration);
        while (parser.Read())
        {
            string[] cells = Array.ConvertAll(parser.Record!, cell => cell.Trim());
            if (parser.RawRow > belowLine && Array.FindLastIndex(cells, cell => cell.Length > 0) is var last and >= 0)
            {
                yield return new(parser.RawRow, cells[..(last + 1)]);
            }
        }
    }

    [GeneratedRegex(@"^\D?[1-9]\d{0,2},\d{3}$")]
    private static partial Regex GroupedThousands();
}
