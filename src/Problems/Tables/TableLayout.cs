using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>A column of a simulator's table, by its name or else by its number from 1.</summary>
internal sealed record ResultColumn(string? Name, int Number = 0)
{
    public override string ToString() => $"column {(Name is null ? $"{Number}" : Words.Quote(Name))}";
}

/// <summary>How the rows of a simulator's table look.</summary>
/// <param name="Separator">One of <see cref="TableCells.Separators"/>.</param>
/// <param name="Width">The cells of the first row.</param>
/// <param name="Lead">The first of them that holds a number.</param>
/// <param name="Places">Those of the columns that are wanted.</param>
/// <param name="Header">Empty if no column is wanted by its name.</param>
internal sealed partial record TableLayout(char Separator, int Width, int Lead, int[] Places, string[] Header)
{
    /// <summary>The layout of a table whose first row is this line. Null if it is no such row.</summary>
    /// <param name="line">It is no comment.</param>
    /// <param name="next">The next such line, if there is one.</param>
    /// <param name="above">The lines just before it, the nearest first.</param>
    /// <param name="columns">Those that are wanted.</param>
    public static TableLayout? Of(string line, string? next, IEnumerable<string> above, ResultColumn[] columns)
    {
        (char separator, string[] cells) = RowOf(line);
        int numbers = cells.Count(IsNumber);
        string[] following = next is null ? [] : TableCells.Split(next, separator);
        bool isRepeated = following.Select(IsNumber).SequenceEqual(cells.Select(IsNumber));
        if (numbers == 0)
        {
            return null;
        }

        TableLayout? With(string[] header) =>
            Array.ConvertAll(columns, column => PlaceOf(column, header)) is var places && !places.Contains(-1)
                ? new(separator, cells.Length, Array.FindIndex(cells, IsNumber), places, header)
                : null;

        // A title may hold a number or a column's name. A line that only counts the rows is no row either.
        bool isRow =
            isRepeated
            || (numbers == cells.Length && (cells.Length > 1 || next is null || !RowOf(next).Cells.All(IsNumber)));
        if (Array.TrueForAll(columns, column => column.Name is null))
        {
            return isRow && With([]) is { } layout && layout.Places.Max() < cells.Length ? layout : null;
        }

        // Below a header that fits, a damaged row is the first all the same.
        bool IsLike(string[] header) =>
            separator == TableCells.Space ? header.Length == cells.Length : header.Length >= cells.Length;
        return above
            .SelectMany(text =>
                HeadersOf(text, separator, isOneColumn: cells.Length == 1 && !line.Trim().Contains(separator))
            )
            .Where(header => IsLike(header) && (isRow || 2 * numbers >= cells.Length))
            .Select(With)
            .FirstOrDefault(layout =>
                layout is not null && (isRow || separator != TableCells.Space || IsNumber(cells[0]))
            );
    }

    /// <summary>A line's cells, under the separator that leaves the largest share of numbers.</summary>
    public static (char Separator, string[] Cells) RowOf(string line) =>
        TableCells
            .Separators.Where(separator => separator == TableCells.Space || line.Contains(separator))
            .Select(separator => (Separator: separator, Cells: TableCells.Split(line, separator)))
            .MaxBy(row => (double)row.Cells.Count(IsNumber) / Math.Max(1, row.Cells.Count(cell => cell.Length > 0)));

    /// <summary>The ways in which a line may name columns. Between spaces, a name may have single ones in it.</summary>
    public static IEnumerable<string[]> HeadersOf(string line, char separator, bool isOneColumn)
    {
        string text = $"{TableCells.Uncommented(line)}".Trim('\uFEFF');
        yield return TableCells.Split(text, isOneColumn ? ';' : separator);
        if (separator is TableCells.Space or '\t')
        {
            yield return TableCells.Split(text, TableCells.Space);
            yield return TableCells.Split(WideGap().Replace(text, "\t"), '\t');
            yield return TableCells.Split(text, ',');
        }
    }

    // A unit in brackets may follow a name. Of equal names the first counts, as ngspice repeats its time.
    private static int PlaceOf(ResultColumn column, string[] header)
    {
        if (column.Name is not { } name)
        {
            return column.Number - 1;
        }

        Predicate<string>[] rules =
        [
            title => title == name,
            title => title.Equals(name, StringComparison.OrdinalIgnoreCase),
            title => Unit().Replace(title, "").Equals(name, StringComparison.OrdinalIgnoreCase),
        ];
        return Array.Find(rules, rule => Array.Exists(header, rule)) is { } fitting
            ? Array.FindIndex(header, fitting)
            : -1;
    }

    private static bool IsNumber(string cell) => TableCells.Parse(cell) is not null;

    [GeneratedRegex(@"\s{2,}")]
    private static partial Regex WideGap();

    [GeneratedRegex(@"\s+\(.*\)$|\s*\[.*\]$")]
    private static partial Regex Unit();
}
