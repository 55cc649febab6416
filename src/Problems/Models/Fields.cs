namespace IABC.Distributed.Problems;

/// <summary>
/// A table with a fixed set of keys. They may be in any case; an unknown one is refused, never passed over.
/// </summary>
internal sealed class Fields
{
    private static readonly Dictionary<string, string> Spellings = new()
    {
        ["minimise"] = "minimize",
        ["maximise"] = "maximize",
        ["objective"] = "objectives",
        ["variable"] = "variables",
        ["constraint"] = "constraints",
        ["defines"] = "define",
        ["setting"] = "settings",
        ["output"] = "outputs",
        ["template"] = "templates",
        ["choice"] = "choices",
        ["time-out"] = "timeout",
    };

    private readonly TextFile _file;
    private readonly Dictionary<string, TomlValue> _values = [];

    /// <summary>Checks the table's keys. <paramref name="place"/> says where they are, as in "in [program]".</summary>
    public Fields(TextFile file, TomlTable table, string place, params string[] known)
    {
        _file = file;
        foreach ((string written, TomlValue value) in table.Entries)
        {
            string key = written.Trim().ToLowerInvariant();
            key = Spellings.GetValueOrDefault(key, key);
            if (!known.Contains(key))
            {
                throw file.Error(value.Line, $"unknown key {Words.Quote(written)} {place}.{AdviceOn(key, known)}");
            }

            if (!_values.TryAdd(key, value))
            {
                throw file.Error(
                    value.Line,
                    $"{Words.Quote(key)} is given twice {place}, first on line {_values[key].Line}."
                );
            }
        }
    }

    public TomlValue? this[string key] => _values.GetValueOrDefault(key);

    public TomlTable? Section(string key) =>
        Find<TomlTable>(key, $"must be a section: a line [{key}], and below it lines of the form name = value");

    public TomlScalar? Scalar(string key) => Find<TomlScalar>(key, "takes one value, not a list or a table");

    /// <summary>Reads a value from its text, and gives a refusal the value's line.</summary>
    public T Read<T>(string key, Func<string, string, T> read, T absent) =>
        Scalar(key) is { } value ? _file.At(value.Line, () => read(key, value.Text)) : absent;

    private static string AdviceOn(string key, string[] known)
    {
        if (Words.DidYouMean(key, known) is [_, ..] guess)
        {
            return guess;
        }

        return SettingTable.Names.Contains(key.Replace('_', '-'))
            ? " It belongs under [settings]."
            : $" The keys here are {string.Join(", ", known)}.";
    }

    private T? Find<T>(string key, string rule)
        where T : TomlValue =>
        this[key] is { } value ? value as T ?? throw _file.Error(value.Line, $"{Words.Quote(key)} {rule}.") : null;
}
