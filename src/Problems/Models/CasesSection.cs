using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>
/// Reads [program.cases]: lists in the model, or a CSV file. Its texts go into decks, so each node reads its own copy
/// of that file, as it does a template.
/// </summary>
internal static partial class CasesSection
{
    // A name that the model or a template uses tells a header from a title or a row of units.
    private const int WeightOfAUsedName = 1_000;

    /// <summary>The file that a section names, if it names one.</summary>
    public static TomlScalar? FileOf(TomlTable section) =>
        section.Entries is { Count: 1 } entries
        && entries.GetAt(0) is (var key, TomlScalar { Kind: ScalarKind.String } name)
        && key.Equals("file", StringComparison.OrdinalIgnoreCase)
            ? name
            : null;

    public static CaseTable Inline(TextFile model, TomlTable section)
    {
        (string Name, TomlList List)[] columns =
        [
            .. section.Entries.Select(entry => (entry.Key, entry.Value as TomlList ?? throw NoList(entry.Value))),
        ];
        int count = columns is [] ? throw NoList(section) : columns[0].List.Items.Count;
        if (Array.Find(columns, column => column.List.Items.Count != count) is ({ } name, { } uneven))
        {
            throw model.Error(
                uneven.Line,
                $"{Words.Quote(name)} has {Words.Count(uneven.Items.Count, "value")}, but "
                    + $"{Words.Quote(columns[0].Name)} has {count}. Each list needs one for each case."
            );
        }

        CheckCount(model, section.Line, count);
        return new(
            [.. columns.Select(column => column.Name)],
            [.. Enumerable.Range(0, count).Select(row => columns.Select(c => CellOf(c.List.Items[row])).ToArray())]
        );

        InputException NoList(TomlValue value) =>
            model.Error(value.Line, "cases are lists such as temp = [-40, 27, 125], or { file = \"corners.csv\" }.");

        Value CellOf(TomlValue cell) =>
            cell is TomlScalar scalar ? Checked(model, cell.Line, DataSection.ScalarOf(scalar)) : throw NoList(cell);
    }

    /// <param name="file">A table with a header.</param>
    /// <param name="uses">The texts in which its columns' names may be used.</param>
    /// <param name="isTaken">Whether the model has a name for something else.</param>
    /// <param name="notes">Takes what the user should know of it.</param>
    public static CaseTable FromFile(
        TextFile file,
        IEnumerable<string> uses,
        Func<string, bool> isTaken,
        List<string> notes
    )
    {
        HashSet<string> used = [.. uses.SelectMany(text => Word().Matches(text)).Select(word => word.Value)];
        used.RemoveWhere(word => isTaken(word));

        // A title's case does not matter, as in a data file.
        string NameOf(string title) =>
            !used.Contains(title)
            && used.Where(word => word.Equals(title, StringComparison.OrdinalIgnoreCase)).ToArray() is [var only]
                ? only
                : title;
        CsvFile csv = CsvFile.Read(file, cells =>
            cells
                .Where(cell => Characters.IsName(cell))
                .Sum(cell => used.Contains(NameOf(cell)) ? WeightOfAUsedName : 1)
        );
        var reader = new DataRows(csv, countsUnits: false, totals: null);
        (CsvRow Row, double[] Numbers)[] rows = [.. reader.Read().Take(CaseTable.MostCases + 1)];
        int[] columns = [.. Enumerable.Range(0, csv.Header.Cells.Length).Where(i => csv.Header[i].Length > 0)];
        if (columns is [])
        {
            throw file.Error(1, "a table of cases needs a header that names its columns, as in temp,vdd.");
        }

        if (columns.CountBy(i => NameOf(csv.Header[i])).FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw file.Error(csv.Header.Line, $"the name {Words.Quote(twice)} is on two columns.");
        }

        CheckCount(file, csv.Header.Line, rows.Length);
        if (Array.Find(rows, row => reader.Use(row.Row.Line) is not null).Row is { } total)
        {
            throw file.Error(total.Line, "the row sums up those above it, and is no case. Delete it.");
        }

        notes.AddRange([.. csv.Notes, .. csv.NoteOn(csv.Units, row => (row.Line, UnitRows.Note))]);
        HashSet<int> numeric = [.. columns.Where(i => Array.Exists(rows, row => !double.IsNaN(row.Numbers[i])))];
        return new(
            [.. columns.Select(i => NameOf(csv.Header[i]))],
            [.. rows.Select(row => Array.ConvertAll(columns, i => CellOf(row.Row, i, row.Numbers[i])))]
        );

        Value CellOf(CsvRow row, int column, double number) =>
            double.IsFinite(number) ? Value.Of(number)
            : !numeric.Contains(column) && row[column].Length > 0 ? Checked(file, row.Line, Value.Of(row[column]))
            : throw file.Error(
                row.Line,
                $"the cell under {Words.Quote(csv.Header[column])} "
                    + (row[column] is "" ? "is empty." : $"holds {Words.Quote(row[column])}, which is not a number.")
                    + CsvNumbers.AdviceOn(row[column])
            );
    }

    private static void CheckCount(TextFile file, int line, int count)
    {
        if (count is 0 or > CaseTable.MostCases)
        {
            throw file.Error(line, $"there must be 1 to {Words.Count(CaseTable.MostCases, "case")}.");
        }
    }

    private static Value Checked(TextFile file, int line, Value cell) =>
        double.IsFinite(cell.Term.Number)
        && cell.Choices?.Names[0] is not ""
        && cell.Choices?.Names[0].Any(char.IsControl) != true
            ? cell
            : throw file.Error(line, "a case's value must be a finite number, or a text of one line.");

    [GeneratedRegex(@"\w+")]
    private static partial Regex Word();
}
