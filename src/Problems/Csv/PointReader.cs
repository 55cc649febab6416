namespace IABC.Distributed.Problems;

/// <summary>
/// Reads a problem's points from a table that comes line by line, so that each can be answered before the next is
/// sent. A header gives the columns' order; without one it is the variables'.
/// </summary>
/// <param name="problem">Whose points they are.</param>
/// <param name="note">Is told of a row of units under the header. Without it, such a row is refused.</param>
internal sealed class PointReader(Problem problem, Action<string>? note = null)
{
    private const int MostLinesOfACell = 100;
    private static readonly char[] Between = [.. ",;| \t\"[]()\u001A"];

    private readonly CsvNumbers _numbers = new((line, cause) => new($"line {line}: {cause}"));
    private readonly HashSet<string> _names = CsvColumns.NamesOf(problem);
    private readonly int _count = problem.Variables.Count;

    // The lines so far that are no points, and may be a title.
    private readonly List<(int Line, string Text)> _above = [];
    private (string Separator, int[] Columns, int Width)? _header;
    private bool _hasPoint;

    /// <summary>The points of a table. Each is yielded as soon as its line has come.</summary>
    /// <exception cref="InputException">A line is not a point.</exception>
    public IEnumerable<double[]> Read(IEnumerable<(int Line, string Text)> lines)
    {
        (int Line, string Text)? open = null;
        foreach ((int number, string part) in lines)
        {
            // A quoted remark may have several lines.
            (int line, string text) = open is var (first, start) ? (first, $"{start}\n{part}") : (number, part);
            bool goesOn = _header is not null && text.Count('"') % 2 == 1 && number - line < MostLinesOfACell;
            open = goesOn ? (line, text) : null;
            if (open is null && Take(line, text) is { } point)
            {
                yield return point;
            }
        }

        if (open is not null || _above.Count > 0)
        {
            throw open is var (line, _) ? new InputException($"line {line}: a quote is not closed.") : NoHeader();
        }
    }

    /// <summary>One point, with its values in the variables' order.</summary>
    public double[] Parse(string where, string text, int line = 1)
    {
        string bare = text.Trim(' ').TrimStart('[', '(').TrimEnd(']', ')');
        string[] cells = Cells(bare, CsvRow.Separators.FirstOrDefault(s => bare.Contains(s), CsvRow.Space));
        if (Array.IndexOf(cells, "") is var empty and >= 0)
        {
            string loss = empty < _count ? $", so {Words.Quote(problem.Variables[empty].Name)} has no value" : "";
            throw new InputException($"{where}: cell {empty + 1} is empty{loss}.");
        }

        // Separators may also be mixed, as in "1, 2  3".
        char[] separators = [bare.Contains(';') ? ';' : ',', ' ', '\t'];
        string[] loose = bare.Split(separators, StringSplitOptions.RemoveEmptyEntries);
        cells = cells.Length != _count || Fits(loose) ? loose : cells;
        return cells.Length == _count
            ? ValuesOf(where, line, cells, bare.Contains(';'))
            : throw new InputException(
                $"{where} has {Words.Count(cells.Length, "value")}, but {Words.Quote(problem.Name)} has "
                    + $"{Words.Count(_count, "variable")}."
            );
    }

    private static string[] Cells(string text, string separator) =>
        CsvRow.Parse(text, separator).FirstOrDefault()?.Cells ?? [];

    private static string[] WordsOf(string text) => text.Split(Between, StringSplitOptions.RemoveEmptyEntries);

    private static bool IsMostlyNumbers(string text) =>
        2 * WordsOf(text).Count(word => CsvNumbers.Parse(word) is not null) >= WordsOf(text).Length;

    private bool Fits(string[] cells) =>
        cells.Length == _count
        && problem
            .Variables.Zip(cells)
            .All(pair => (pair.First.PositionOf(pair.Second) ?? CsvNumbers.Parse(pair.Second)) is not null);

    private double[]? Take(int line, string text)
    {
        // A comment needs its space, or a spreadsheet's #N/A would pass for one. "" is an empty cell of one column.
        bool isEmpty = (WordsOf(text) is [] && text.Trim() != "\"\"") || CsvRow.IsFence(text);
        if (isEmpty || (_header is null && !_hasPoint && TryHeader(line, text)) || text.Trim() is "#" or ['#', ' ', ..])
        {
            return null;
        }

        if (_header is var (separator, columns, width))
        {
            var row = new CsvRow(line, Cells(text, separator));
            bool IsForNumbers(int column) =>
                Array.IndexOf(columns, column) is var i and >= 0 && problem.Variables[i].Kind != VariableKind.Choice;
            if (note is not null && !_hasPoint && UnitRows.IsOne(row, IsForNumbers))
            {
                note($"line {line}: {UnitRows.Note}");
                return null;
            }

            _hasPoint = true;
            return row.Cells.Length <= width
                ? ValuesOf(
                    $"line {line}",
                    line,
                    [.. columns.Select(column => row[column])],
                    separator == ";" && width > 1
                )
                : throw new InputException($"line {line} has {row.Cells.Length} cells, but the header has {width}.");
        }

        bool isText =
            WordsOf(text) is [var first, ..]
            && CsvNumbers.Parse(first) is null
            && !problem.Variables[0].Choices.Any(choice => WordsOf(choice).FirstOrDefault() == first);
        if (isText && !_hasPoint && _above.Count < CsvFile.MostRowsAboveHeader)
        {
            _above.Add((line, text));
            return null;
        }

        if (_above.Exists(above => IsNoTitle(above.Text)))
        {
            throw NoHeader();
        }

        _above.Clear();
        _hasPoint = true;
        return Parse($"line {line}", text, line);
    }

    // It is a point gone wrong, or a header with other names.
    private bool IsNoTitle(string text) =>
        IsMostlyNumbers(text)
        || CsvRow.Separators.SkipLast(1).Any(separator => Cells(text, separator).Length >= _count)
        || WordsOf(text).Any(_names.Contains);

    private bool TryHeader(int line, string text)
    {
        foreach (string separator in CsvRow.Separators)
        {
            (int[] columns, int width) = ColumnsOf(line, text, separator);
            if (
                !columns.Contains(-1)
                && !Fits(Cells(text, separator))
                && (separator != CsvRow.Space || width == _count)
            )
            {
                _header = (separator, columns, width);
                _above.Clear();
                return true;
            }
        }

        return false;
    }

    private (int[] Columns, int Width) ColumnsOf(int line, string text, string separator)
    {
        string[] titles = new CsvRow(line, Cells(text, separator), separator).AsHeader().Cells;
        var columns = new CsvColumns(titles, _names);
        try
        {
            return (
                [.. problem.Variables.Select(v => columns.Find(EvaluationColumns.VariablePrefix, v.Name))],
                titles.Length
            );
        }
        catch (InputException e)
        {
            throw new InputException($"line {line}: {e.Message}", e);
        }
    }

    // Blames the line that is most like a header, or else the first that is like a point.
    private InputException NoHeader()
    {
        (int line, string text, int[] columns) = _above
            .SelectMany(above =>
                CsvRow.Separators.Select(s => (above.Line, above.Text, ColumnsOf(above.Line, above.Text, s).Columns))
            )
            .MaxBy(row => (row.Columns.Count(column => column >= 0), IsMostlyNumbers(row.Text), IsNoTitle(row.Text)));
        if (IsMostlyNumbers(text))
        {
            Parse($"line {line}", text, line);
        }

        string missing = problem.Variables[Math.Max(0, Array.IndexOf(columns, -1))].Name;
        return new(
            $"line {line} is neither a point nor a header with every variable's name: {Words.Quote(text)} has no "
                + $"column {Words.Quote(missing)}."
        );
    }

    private double[] ValuesOf(string where, int line, string[] cells, bool hasSemicolons)
    {
        double[] x =
        [
            .. problem.Variables.Zip(cells, (variable, cell) => ValueOf(where, line, variable, cell.Trim('"'))),
        ];
        _numbers.CheckCommas(hasSemicolons);
        return x;
    }

    private double ValueOf(string where, int line, Variable variable, string cell)
    {
        bool isChoice = variable.Kind == VariableKind.Choice;
        double? value = isChoice ? CsvNumbers.Position(variable, cell) : _numbers.TryRead(cell, line);
        string name = Words.Quote(variable.Name);
        return double.IsFinite(value ?? double.NaN)
            ? value!.Value
            : throw new InputException(
                (cell, isChoice) switch
                {
                    ("", _) => $"{where}: the cell under {name} is empty.",
                    (_, true) =>
                        $"{where}: {Words.Quote(cell)} is not among the choices of "
                            + $"{name}.{Words.DidYouMean(cell, variable.Choices)}",
                    _ =>
                        $"{where}: {Words.Printable(variable.Name)} needs a number such as 1.5 or 1e-4, not "
                            + $"{Words.Quote(cell)}.",
                }
            );
    }
}
