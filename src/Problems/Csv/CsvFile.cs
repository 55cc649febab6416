namespace IABC.Distributed.Problems;

/// <summary>
/// A table, however a spreadsheet saved it: in any encoding, with any usual separator and either decimal mark, below a
/// title, and with empty rows.
/// </summary>
internal sealed class CsvFile
{
    public const int MostBytes = 256 << 20;
    public const int MostRowsAboveHeader = 100;
    private const int MostLinesListed = 5;

    private CsvFile(TextFile file, CsvRow header, int width)
    {
        File = file;
        Header = header;
        Width = width;
        Numbers = new(file.Error);
    }

    public TextFile File { get; }

    /// <summary>It has no cells in a file of numbers alone.</summary>
    public CsvRow Header { get; }

    /// <summary>How many columns there are.</summary>
    public int Width { get; }

    public CsvNumbers Numbers { get; }

    /// <summary>The first of <see cref="Rows"/>, if they have no number, and words where numbers follow.</summary>
    public CsvRow[] Units => field ??= Header.Cells is [] ? [] : UnitRows.Of([.. Below().Take(MostRowsAboveHeader)]);

    /// <summary>What the user should know of the numbers that have been read.</summary>
    public IEnumerable<string> Notes =>
        NoteOn(Header.Separator == "," ? [] : Numbers.MayBeGrouped(), number => (
            number.Line,
            $"the mark in {Words.Quote(number.Text)} is taken for a decimal mark. If it groups thousands, save the "
                + "file with no grouping."
        ));

    /// <inheritdoc cref="Read(TextFile, Func{string[], int})"/>
    public static CsvFile Read(string path, Func<string[], int> likeness) =>
        Read(TextFile.Read(path, MostBytes), likeness);

    /// <summary>
    /// The header is the first row with the highest likeness: how many of the expected names it holds. If no row has
    /// any, the table begins with the first number.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read, or is empty.</exception>
    public static CsvFile Read(TextFile file, Func<string[], int> likeness)
    {
        CsvRow[][] samples =
        [
            .. CsvRow.Separators.Select(separator =>
                CsvRow.Parse(file.Text, separator).Take(2 * MostRowsAboveHeader).ToArray()
            ),
        ];
        bool isBinary = file.Text.Contains('\0');
        if (isBinary || samples.All(rows => rows is []))
        {
            throw file.Error(1, isBinary ? "this is not a text file. Save it as CSV." : "the file is empty.");
        }

        // A title is made of words, so only a row with as many numbers below it can be a header that spaces divide.
        CsvRow? header = samples
            .SelectMany(rows =>
                rows.Take(MostRowsAboveHeader + 1)
                    .Select((row, i) => (Row: row.AsHeader(), Below: rows.Skip(i + 1)))
            )
            .Where(each => each.Row.Separator != CsvRow.Space || HasNumbersBelow(each.Row, each.Below))
            .Select(each => (each.Row, Numbers: CountNumbers(each.Below.FirstOrDefault())))
            .DefaultIfEmpty()
            .MaxBy(each => (likeness(each.Row?.Cells ?? []), each.Numbers > 0, -each.Row?.Line, each.Row?.Cells.Length))
            .Row;
        return header is not null && likeness(header.Cells) > 0
            ? new(file, header, header.Cells.Length)
            : ByShape(file, samples.MaxBy(rows => (rows.Sum(CountNumbers), rows.Length > 0))!);
    }

    /// <summary>
    /// Those below the header that are not empty. Read each one's numbers before the next is asked for.
    /// </summary>
    public IEnumerable<CsvRow> Rows()
    {
        foreach (CsvRow row in Below())
        {
            yield return row.Cells.Length <= Width
                ? row
                : throw File.Error(
                    row.Line,
                    $"the row has {row.Cells.Length} cells, but the {(Header.Cells is [] ? "first" : "header")} has "
                        + $"{Width}."
                );
        }

        Numbers.CheckCommas(Header.Separator == ";" && (Width > 1 || File.Text.Contains(';')));
    }

    /// <summary>Null for a gap, but NaN and the infinities are numbers: a program may have printed them.</summary>
    public double? Number(CsvRow row, int column) =>
        Numbers.TryRead(row[column], row.Line)
        ?? (
            CsvNumbers.IsGap(row[column])
                ? null
                : throw File.Error(
                    row.Line,
                    $"{Words.Quote(row[column])} under {Words.Quote(Header[column])} is not a number."
                        + CsvNumbers.AdviceOn(row[column])
                )
        );

    /// <summary>One note for all rows of a kind, if there are any. It begins as an error does.</summary>
    public IEnumerable<string> NoteOn<T>(IEnumerable<T> rows, Func<T, (int Line, string Text)> describe)
    {
        if (rows.Select(describe).OrderBy(row => row.Line).ToArray() is [var first, .. var more])
        {
            string lines = string.Join(", ", more.Take(MostLinesListed).Select(row => row.Line))
                + (more.Length > MostLinesListed ? $" and {Words.Grouped(more.Length - MostLinesListed)} more" : "");
            yield return $"{Words.Printable(File.Path)}:{first.Line}: {first.Text}"
                + (more is [] ? "" : $" Likewise line{(more is [_] ? "" : "s")} {lines}.");
        }
    }

    // Units may stand between them.
    private static bool HasNumbersBelow(CsvRow header, IEnumerable<CsvRow> below) =>
        below.Take(2).FirstOrDefault(row => CountNumbers(row) > 0) is { Cells: var cells }
        && cells.Length == header.Cells.Length
        && cells.All(cell => CsvNumbers.Parse(cell) is not null || CsvNumbers.IsGap(cell));

    private static int CountNumbers(CsvRow? row) => row?.Cells.Count(cell => CsvNumbers.Parse(cell) is not null) ?? 0;

    // The row above the first number is the header if it is as wide as the rows below, and else the end of a title.
    private static CsvFile ByShape(TextFile file, CsvRow[] rows)
    {
        int first = Array.FindIndex(rows, row => CountNumbers(row) > 0);
        if (first < 0)
        {
            return new(file, rows[0], rows[0].Cells.Length);
        }

        int width = rows[first..].Max(row => row.Cells.Length);
        CsvRow above = first > 0 ? rows[first - 1].AsHeader() : rows[0] with { Line = 0, Cells = [] };
        return new(file, above.Cells.Length == width ? above : above with { Cells = [] }, width);
    }

    private IEnumerable<CsvRow> Below() =>
        CsvRow.Parse(File.Text, Header.Separator, Misquoted).Where(row => row.Line > Header.Line);

    private void Misquoted(int firstLine, int lastLine)
    {
        if (lastLine > Header.Line)
        {
            throw File.Error(firstLine, "a quote is out of place, or is not closed.");
        }
    }
}
