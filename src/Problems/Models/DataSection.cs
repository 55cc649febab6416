using System.Globalization;
using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>Reads a model's [data]: numbers, texts, lists, tables and files.</summary>
internal sealed partial class DataSection(TextFile file, DataFiles files)
{
    private readonly Dictionary<(string Name, string? Totals), DataTable> _tables = [];

    /// <summary>A hash of each file's cells, which is the same however the file was saved.</summary>
    public IEnumerable<string> Contents => _tables.Values.Select(table => table.Hash);

    public IEnumerable<string> Notes => _tables.Values.SelectMany(table => table.Notes);

    // The columns that the formulas ask for, by which a file's header is known.
    private HashSet<string> Mentioned =>
        field ??= [.. ColumnName().Matches(file.Text).Select(match => match.Groups["name"].Value)];

    /// <summary>A value as it stands in the model.</summary>
    public static Value Inline(TomlValue value, Func<TomlScalar, Value> read, Func<TomlTable, Value?>? readTable = null)
    {
        if (value is TomlList list)
        {
            Value[] members = [.. list.Items.Select(item => Inline(item, read, readTable))];
            return Value.Of(new LazyArray(members.Length, i => members[i]));
        }

        return value is TomlTable table
            ? readTable?.Invoke(table)
                ?? Value.Of(
                    new NamedValues(
                        new(table.Entries.Select(e => KeyValuePair.Create(e.Key, Inline(e.Value, read, readTable))))
                    )
                )
            : read((TomlScalar)value);
    }

    public Value Read(TomlValue value) => Inline(value, ScalarOf, FileOf);

    public static Value ScalarOf(TomlScalar scalar) =>
        scalar.Kind switch
        {
            ScalarKind.Number => Value.Of(double.Parse(scalar.Text, CultureInfo.InvariantCulture)),
            ScalarKind.Boolean => Value.Of(scalar.Text == "true" ? 1 : 0),
            _ => Value.Of(scalar.Text),
        };

    private static string? Totals(string key, string text) =>
        text.ToLowerInvariant() is var choice and (DataRows.Skip or DataRows.Keep)
            ? choice
            : throw new InputException($"{key} is \"skip\" or \"keep\", not {Words.Quote(text)}.");

    [GeneratedRegex("""\.(?<name>[\p{L}_][\w₀-₉]*)|[\w\]]\[\s*\\?['"‘“](?<name>[^'"’”\\\n]+)""")]
    private static partial Regex ColumnName();

    private Value? FileOf(TomlTable table)
    {
        if (
            !table.Entries.Any(e =>
                e.Key.Equals("file", StringComparison.OrdinalIgnoreCase)
                && e.Value is TomlScalar { Kind: ScalarKind.String }
            )
        )
        {
            return null;
        }

        var fields = new Fields(file, table, "beside a data file", "file", "totals");
        string name = fields.Scalar("file")!.Text;
        string? totals = fields.Read("totals", Totals, null);
        if (!_tables.TryGetValue((name, totals), out DataTable? data))
        {
            _tables[(name, totals)] = data = file.At(table.Line, () =>
                new DataTable(new(CsvOf(files.Read(name)), files.CountsUnits, totals), Gap.IsExpectedBy(file))
            );
        }

        return Value.Of(data);
    }

    private CsvFile CsvOf(TextFile text)
    {
        CsvFile csv = CsvFile.Read(text, cells => cells.Count(Mentioned.Contains));

        // Where the names are in another case, a row of units would pass for the header.
        var anyCase = new HashSet<string>(Mentioned, StringComparer.OrdinalIgnoreCase);
        int Likeness(string[] cells) => cells.Count(anyCase.Contains);
        CsvFile named = Likeness(csv.Header.Cells) > 0 ? csv : CsvFile.Read(text, Likeness);
        files.HasUnits |= named.Units is not [];
        return named.Units is [] || files.CountsUnits ? csv : named;
    }
}
