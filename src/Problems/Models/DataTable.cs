using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace IABC.Distributed.Problems;

/// <summary>A formula uses a cell that holds no value. The message names the file, the line and the cause.</summary>
internal sealed class BadCellException(string message, string advice = "") : Exception(message)
{
    public string Advice => advice;
}

/// <summary>
/// A data file as formulas see it: rows by their index or by the text in their first cell, and columns by their name.
/// A bad cell below a header is an error only if it is used, as a file may have columns of remarks.
/// </summary>
internal sealed class DataTable : Collection
{
    public const int MostCells = 10_000_000;

    private readonly DataRows _rows;
    private readonly CsvFile _csv;
    private readonly string[] _header;
    private readonly int _width;
    private readonly bool _expectsGaps;

    // Row by row. NaN stands for a cell that is empty or has a text.
    private readonly List<double> _numbers = [];
    private readonly Dictionary<int, string> _texts = [];
    private readonly List<int> _lines = [];
    private readonly bool[] _hasNumbers;
    private readonly Dictionary<string, Value> _columns = [];

    /// <param name="rows">Those of the file.</param>
    /// <param name="expectsGaps">If not, a gap in a file of numbers alone is refused even if it is not used.</param>
    /// <exception cref="InputException">The file is not a table.</exception>
    public DataTable(DataRows rows, bool expectsGaps)
    {
        _expectsGaps = expectsGaps;
        _rows = rows;
        _csv = rows.Csv;
        _header = _csv.Header.Cells;
        _width = _csv.Width;
        _hasNumbers = new bool[_width];
        foreach ((CsvRow row, double[] numbers) in rows.Read())
        {
            Add(row, numbers);
        }

        if (_lines.Count == 0)
        {
            throw _csv.File.Error(Math.Max(1, _csv.Header.Line), "the file has no rows of numbers.");
        }
    }

    public override int Count => IsOneRow ? _width : _lines.Count;

    public override IEnumerable<string> Names => _header;

    public override string Advice =>
        _header is [] ? base.Advice : "Name a column and a row, as in curve.volts[k] or curve['time (s)'][k].";

    public string Hash =>
        ProblemSource.HashOf([
            .. _header,
            $"{_width}",
            Convert.ToHexString(SHA256.HashData(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_numbers)))),
            .. _texts.Select(text => $"{text.Key} {text.Value}"),
        ]);

    public IEnumerable<string> Notes
    {
        get
        {
            if (_csv.File.Note is { } note)
            {
                yield return note;
            }

            foreach (string rowNote in _rows.Notes)
            {
                yield return rowNote;
            }

            // In one column, an empty cell cannot be told from an empty row.
            if (_width == 1 && _rows.FirstEmptyLine is { } line)
            {
                yield return $"Line {line} of {Path} is empty. It is taken for a gap, not for a missing value.";
            }
        }
    }

    private bool IsOneRow => _header is [] && _lines.Count == 1;

    private string Path => Words.Printable(_csv.File.Path);

    private Dictionary<string, int[]> RowsByName =>
        field ??= Enumerable
            .Range(0, _hasNumbers[0] ? 0 : _lines.Count)
            .GroupBy(row => _texts.GetValueOrDefault(row * _width, ""))
            .ToDictionary(rows => rows.Key, rows => rows.ToArray());

    public override Value? At(long index) =>
        (int)Math.Clamp(index - 1, -1, Count) switch
        {
            var i when i < 0 || i == Count => null,
            var column when IsOneRow => Cell(0, column),
            var row when _width == 1 => CellAtIndex(row, 0),
            var row => Value.Of(new Row(this, row)) with { Flaw = _rows.Use(_lines[row]) },
        };

    public override Value? Named(string name)
    {
        if (!_columns.TryGetValue(name, out Value column) && ColumnOf(name) is { } place)
        {
            _columns[name] = column = Value.Of(new Column(this, place));
        }

        return column.Members is not null ? column
            : RowOf(name) is not { } row ? null
            : _width == 1 ? Cell(row, 0)
            : Value.Of(new Row(this, row));
    }

    private void Add(CsvRow row, double[] numbers)
    {
        if (_numbers.Count + _width > MostCells)
        {
            throw _csv.File.Error(row.Line, $"the file passes the limit of {Words.Grouped(MostCells)} cells.");
        }

        _lines.Add(row.Line);
        for (int column = 0; column < _width; column++)
        {
            double number = numbers[column];
            _hasNumbers[column] |= !double.IsNaN(number);
            if (double.IsNaN(number) && row[column].Length > 0)
            {
                _texts[_numbers.Count] = row[column];
            }

            _numbers.Add(number);
            if (double.IsNaN(number) && _header is [] && !(_expectsGaps && CsvNumbers.IsGap(row[column])))
            {
                string advice = CsvNumbers.IsGap(row[column])
                    ? " To skip such rows, give each range over them a condition such as "
                        + $"\"if !isnan(table[i{(_width > 1 ? $", {column + 1}" : "")}])\"."
                    : CsvNumbers.AdviceOn(row[column]);
                throw _csv.File.Error(row.Line, $"{Fault(_lines.Count - 1, column)}.{advice}");
            }
        }
    }

    // Case matters only where a column or a row has the very name.
    private int? ColumnOf(string name)
    {
        bool isExact = _header.Contains(name) || RowsByName.ContainsKey(name);
        bool Matches(string title) =>
            title.Equals(name, isExact ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);
        return Array.FindIndex(_header, Matches) switch
        {
            < 0 => null,
            var column when Array.FindLastIndex(_header, Matches) == column => column,
            _ => throw new BadCellException(
                $"{Path}:{_csv.Header.Line}: the name {Words.Quote(name)} is on two columns"
            ),
        };
    }

    private int? RowOf(string name) =>
        RowsByName.GetValueOrDefault(name) switch
        {
            null => null,
            [var row] => row,
            var rows => throw new BadCellException(
                $"{Path}:{_lines[rows[1]]}: the name {Words.Quote(name)} is on two rows"
            ),
        };

    private Value Cell(int row, int column)
    {
        int cell = row * _width + column;
        if (!double.IsNaN(_numbers[cell]))
        {
            return Value.Of(_numbers[cell]);
        }

        string text = _texts.GetValueOrDefault(cell, "");
        if (!_hasNumbers[column] && text is not "" && _header is not [])
        {
            return Value.Of(text, isFromFile: true);
        }

        string cause = $"{Path}:{_lines[row]}: {Fault(row, column)}";
        return CsvNumbers.IsGap(text) && !_rows.IsUnits(_lines[row])
            ? Value.Of(new Gap(cause))
            : throw new BadCellException(cause, CsvNumbers.AdviceOn(text));
    }

    // A total's label and its gaps stay open to the condition by which a model leaves the row out.
    private Value CellAtIndex(int row, int column)
    {
        int cell = row * _width + column;
        bool isNumber = !double.IsNaN(_numbers[cell]);
        bool isAmiss = !isNumber && _hasNumbers[column] && !CsvNumbers.IsGap(_texts.GetValueOrDefault(cell, ""));
        Total? total = isNumber || isAmiss ? _rows.Use(_lines[row]) : null;
        return total is null ? Cell(row, column)
            : isNumber ? Cell(row, column) with { Flaw = total }
            : throw new BadCellException(total.Cause, Total.Advice);
    }

    private string Fault(int row, int column)
    {
        string place = _header is [] ? $"in column {column + 1}" : $"under {Words.Quote(_header[column])}";
        return _texts.TryGetValue(row * _width + column, out string? text)
            ? $"the cell {place} holds {Words.Quote(text)}, which is not a number"
            : $"the cell {place} is empty";
    }

    private sealed class Row(DataTable table, int row) : Collection
    {
        public override int Count => table._width;

        public override IEnumerable<string> Names => table._header;

        public override string Advice =>
            $"{table.Path} has {Count} columns, so give a row and a column. If its commas are decimal marks, put a "
            + "header above its numbers and name that.";

        public override Value? At(long index) => index >= 1 && index <= Count ? table.Cell(row, (int)index - 1) : null;

        public override Value? Named(string name) =>
            table.ColumnOf(name) is { } column ? table.Cell(row, column) : null;
    }

    private sealed class Column(DataTable table, int column) : Collection
    {
        public override int Count => table._lines.Count;

        public override IEnumerable<string> Names => table.RowsByName.Keys;

        public override Value? At(long index) =>
            index >= 1 && index <= Count ? table.CellAtIndex((int)index - 1, column) : null;

        public override Value? Named(string name) => table.RowOf(name) is { } row ? table.Cell(row, column) : null;
    }
}
