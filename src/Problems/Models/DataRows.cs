namespace IABC.Distributed.Problems;

/// <summary>Which rows of a data file a model gets, and what it is told of those that are no readings.</summary>
/// <param name="csv">The file.</param>
/// <param name="countsUnits">Whether rows of units are among them.</param>
/// <param name="totals">What the model says of totals: <see cref="Skip"/>, <see cref="Keep"/> or nothing.</param>
internal sealed class DataRows(CsvFile csv, bool countsUnits, string? totals)
{
    public const string Skip = "skip";
    public const string Keep = "keep";

    private readonly SummaryRows _summaries = new(csv.Width);
    private readonly HashSet<SummaryRow> _used = [];

    public CsvFile Csv => csv;

    /// <summary>The first line between two rows that holds none.</summary>
    public int? FirstEmptyLine { get; private set; }

    /// <summary>Ask when the model has been read: a total that it does not use is nobody's concern.</summary>
    public IEnumerable<string> Notes =>
        [
            .. csv.Notes,
            .. csv.NoteOn(csv.Units, row => (
                row.Line,
                countsUnits
                    ? "the row holds units. The model does not use it, so the readings' indices begin after its own."
                    : UnitRows.Note
            )),
            .. csv.NoteOn(_summaries.All.Where(IsSkipped), row => (row.Line, $"{row.Finding}. It is passed over.")),
            .. csv.NoteOn(_used, row => (row.Line, $"{row.Finding}, but the model uses it. {Total.Advice}")),
        ];

    public bool IsUnits(int line) => Array.Exists(csv.Units, row => row.Line == line);

    /// <summary>Each row with its numbers, which are NaN where it has none. Read them once.</summary>
    public IEnumerable<(CsvRow Row, double[] Numbers)> Read()
    {
        // Only the next row settles whether one that holds the means is there by chance.
        (CsvRow Row, double[] Numbers)? above = null;
        foreach (CsvRow row in csv.Rows().Where(row => countsUnits || !IsUnits(row.Line)))
        {
            var numbers = new double[csv.Width];
            for (int column = 0; column < numbers.Length; column++)
            {
                numbers[column] = csv.Numbers.TryRead(row[column], row.Line) ?? double.NaN;
            }

            if (totals != Keep)
            {
                _summaries.Add(row, numbers);
            }

            if (above is { } settled && !IsSkipped(_summaries.At(settled.Row.Line)))
            {
                yield return settled;
            }

            FirstEmptyLine ??= row.Line > above?.Row.Line + 1 ? above?.Row.Line + 1 : null;
            above = (row, numbers);
        }

        if (above is { } last && !IsSkipped(_summaries.At(last.Row.Line)))
        {
            yield return last;
        }
    }

    /// <summary>Records that a formula has asked for a row by its index.</summary>
    /// <returns>Its flaw, if it is a total beyond doubt.</returns>
    public Total? Use(int line)
    {
        if (_summaries.At(line) is not { } summary)
        {
            return null;
        }

        _used.Add(summary);
        return summary.Evidence == Evidence.Certain
            ? new($"{Words.Printable(csv.File.Path)}:{line}: {summary.Finding}")
            : null;
    }

    private bool IsSkipped(SummaryRow? row) => totals == Skip && row is not null;
}
