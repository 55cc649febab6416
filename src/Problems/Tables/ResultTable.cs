using System.Buffers;

namespace IABC.Distributed.Problems;

/// <summary>
/// Some columns of a table as simulators write it, row by row: below a log or a title, among comments and repeated
/// headers. A line is a row if it begins as the first row does, and must then be whole. Unlike <see cref="CsvFile"/>,
/// it never holds the file.
/// </summary>
/// <param name="lines">The file's.</param>
/// <param name="columns">Those that are wanted.</param>
/// <param name="place">Names the file in messages.</param>
internal sealed class ResultTable(LineReader lines, ResultColumn[] columns, string place)
{
    private const int MostLinesBelowAHeader = 20;
    private const int MostShown = 200;

    private static readonly SearchValues<char> OfNumbers = SearchValues.Create("0123456789.,;|+-eEdD \t");

    private readonly double[] _values = new double[columns.Length];
    private readonly List<Range> _cells = [];
    private readonly Queue<(string Text, long Line)> _ahead = [];
    private TableLayout? _layout;

    // Whether a title has come since the last row, and whether the rows now belong to another table.
    private bool _followsTitle;
    private bool _isElsewhere;

    // The first line with a decimal point and with a comma, and whether any comma cannot group thousands.
    private long _withPoint;
    private long _withComma;
    private bool _isCommaDecimal;

    /// <summary>Whether the next title ends it.</summary>
    public bool EndsAtTitle { get; init; }

    /// <summary>That of the present row.</summary>
    public long Line { get; private set; }

    /// <summary>The present row's value in one of the wanted columns.</summary>
    public double this[int column] => _values[column];

    /// <summary>It is true at least once.</summary>
    /// <exception cref="InputException">There is no such table, or a row is damaged.</exception>
    public bool MoveNext()
    {
        TableLayout layout = _layout ??= FindStart();
        while (_ahead.TryDequeue(out (string Text, long Line) early))
        {
            if (TryTake(early.Text, early.Line, layout))
            {
                return true;
            }
        }

        while (lines.TryRead(out ReadOnlySpan<char> line))
        {
            if (TryTake(line, lines.Number, layout))
            {
                return true;
            }
        }

        return _withComma > 0 && !_isCommaDecimal && layout.Separator != ';'
            ? throw new InputException(
                $"the comma on line {_withComma} of {place} may be a decimal mark or group thousands. Have it write "
                    + "decimal points, and no grouping"
            )
            : false;
    }

    // As opposed to a label, such as Total.
    private static bool IsDamagedNumber(string cell) =>
        CsvNumbers.IsGap(cell) || cell.Any(c => char.IsDigit(c) || c == '*');

    private static string Shown(ReadOnlySpan<char> text) =>
        Words.Quote(Words.OnOneLine($"{text[..Math.Min(text.Length, MostShown)]}"));

    private TableLayout FindStart()
    {
        List<string> above = [];
        (string Row, string? Header)? seen = null;
        string? name = columns.Select(column => column.Name).FirstOrDefault(name => name is not null);
        bool isNamed = name is not null;

        // A long table that lacks the column is passed over quickly: by the lines since its name was last seen, and by
        // those in a row that hold only numbers.
        (long sinceName, long plain) = (int.MaxValue, 0);
        while (ReadAhead(skipped: 0) is not null || _ahead.Count > 0)
        {
            string line = _ahead.Peek().Text;
            plain = line.AsSpan().ContainsAnyExcept(OfNumbers) ? 0 : plain + 1;
            if (!TableCells.IsComment(line) && line.AsSpan().ContainsAnyInRange('0', '9'))
            {
                bool mayBegin = (isNamed ? sinceName : plain) <= MostLinesBelowAHeader;
                if (mayBegin && TableLayout.Of(line, ReadAhead(skipped: 1), above, columns) is { } layout)
                {
                    return layout;
                }

                seen ??= plain > 0 ? (line, above.Find(text => text.AsSpan().ContainsAnyExcept(OfNumbers))) : null;
            }

            sinceName = line.Contains(name ?? "", StringComparison.OrdinalIgnoreCase) ? 1 : sinceName + 1;
            above.Insert(0, _ahead.Dequeue().Text);
            above.RemoveRange(
                Math.Min(above.Count, MostLinesBelowAHeader),
                Math.Max(0, above.Count - MostLinesBelowAHeader)
            );
        }

        string wanted = string.Join(" and ", columns.Select(column => $"{column}"));
        throw new InputException(
            seen switch
            {
                null => $"{place} has no rows of numbers with {wanted}",
                (var row, _) when !isNamed => $"{place} has no {wanted}: its first row is {Shown(row)}",
                (_, null) => $"{place} has no header, and so no {wanted}. Give a column's number, from 1",
                (_, var header) => $"{place} has no table with {wanted}: the line above its rows is {Shown(header)}",
            }
        );
    }

    // The first line that is no comment after so many, with all up to it in the queue.
    private string? ReadAhead(int skipped)
    {
        string? found = _ahead
            .Skip(skipped)
            .Select(line => line.Text)
            .FirstOrDefault(text => !TableCells.IsComment(text));
        while (found is null && _ahead.Count <= MostLinesBelowAHeader && lines.TryRead(out ReadOnlySpan<char> line))
        {
            if (line.ContainsAnyExcept(" \t,;"))
            {
                _ahead.Enqueue(($"{line}", lines.Number));
                found = TableCells.IsComment(line) ? null : $"{line}";
            }
        }

        return found;
    }

    private bool TryTake(ReadOnlySpan<char> line, long number, TableLayout layout)
    {
        TableCells.Split(line, layout.Separator, _cells);
        ReadOnlySpan<char> lead = CellAt(line, layout.Lead);
        if (lead is not [>= '0' and <= '9' or '-', .., >= '0' and <= '9'] || TableCells.IsComment(line))
        {
            bool isRow =
                !TableCells.IsComment(line)
                && (TableCells.Parse(lead) is not null || (IsDamagedNumber($"{lead}") && HasNumbers(line, layout)));
            if (!isRow)
            {
                _followsTitle |= !TableCells.IsComment(line) && $"{line}".Any(char.IsLetter);
                NoteHeader($"{line}", layout);
                return false;
            }
        }

        if (_isElsewhere || (_followsTitle && EndsAtTitle))
        {
            return false;
        }

        bool isEven =
            layout.Separator == TableCells.Space
                ? _cells.Count == layout.Width
                : _cells.Count <= Math.Max(layout.Width, layout.Header.Length) || layout.Separator != ',';
        if (!isEven && (_followsTitle || (!HasNumbers(line, layout) && _cells.Count > 1)))
        {
            // A row of another table, or a sentence such as "12 warnings".
            return false;
        }

        for (int k = 0; k < _values.Length; k++)
        {
            ReadOnlySpan<char> cell = CellAt(line, layout.Places[k]);
            _values[k] =
                (isEven ? TableCells.Parse(cell) : null)
                ?? throw new InputException(
                    $"line {number} of {place}, {Shown(line)}, has "
                        + (
                            !isEven ? $"{Words.Count(_cells.Count, "cell")}, but the first row has {layout.Width}"
                            : cell.IsEmpty ? $"nothing in {columns[k]}"
                            : $"{Shown(cell)} in {columns[k]}, which is not a plain number"
                        )
                );
            NoteMarks(cell, number);
        }

        (Line, _followsTitle) = (number, false);
        return true;
    }

    private ReadOnlySpan<char> CellAt(ReadOnlySpan<char> line, int column) =>
        column < _cells.Count ? line[_cells[column]] : [];

    // Apart from its lead.
    private bool HasNumbers(ReadOnlySpan<char> line, TableLayout layout)
    {
        int numbers = 0;
        for (int i = 0; i < _cells.Count; i++)
        {
            numbers += i != layout.Lead && TableCells.Parse(line[_cells[i]]) is not null ? 1 : 0;
        }

        return numbers > 0 && 2 * numbers >= _cells.Count - 1;
    }

    // A wide table may go on below as another, whose header begins alike.
    private void NoteHeader(string line, TableLayout layout)
    {
        if (layout.Header is [var first, _, ..] && !_cells.TrueForAll(cell => line[cell].Length == 0))
        {
            string[][] headers = [.. TableLayout.HeadersOf(line, layout.Separator, isOneColumn: false)];
            _isElsewhere =
                !Array.Exists(headers, header => header.SequenceEqual(layout.Header))
                && (_isElsewhere || Array.Exists(headers, header => IsAnother(header, first)));
        }

        static bool IsAnother(string[] header, string first) =>
            header.Length > 1
            && header[0] == first
            && first != ""
            && Array.TrueForAll(header, title => TableCells.Parse(title) is null);
    }

    private void NoteMarks(ReadOnlySpan<char> cell, long number)
    {
        _withPoint = _withPoint == 0 && cell.Contains('.') ? number : _withPoint;
        if (!_isCommaDecimal && cell.Contains(','))
        {
            _withComma = _withComma == 0 ? number : _withComma;
            _isCommaDecimal = !CsvNumbers.MayGroupThousands(cell);
        }

        if (_withPoint > 0 && _withComma > 0)
        {
            throw new InputException(
                $"{place} has a decimal point on line {_withPoint}, and a comma in a number on line {_withComma}. Have "
                    + "it write one decimal mark, and no grouping"
            );
        }
    }
}
