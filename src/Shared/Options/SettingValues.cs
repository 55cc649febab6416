namespace IABC.Distributed;

/// <summary>A value for some rows of the <see cref="SettingTable"/>. Immutable, and equal by its values.</summary>
internal sealed class SettingValues : IEquatable<SettingValues>
{
    private readonly Dictionary<Setting, object> _values;

    private SettingValues(Dictionary<Setting, object> values) => _values = values;

    public static SettingValues None { get; } = new([]);

    /// <summary>The settings that have a value, in the table's order.</summary>
    public IEnumerable<(Setting Setting, object Value)> Given =>
        SettingTable.All.Where(_values.ContainsKey).Select(setting => (setting, _values[setting]));

    public object? this[Setting setting] => _values.GetValueOrDefault(setting);

    public static SettingValues Of(IEnumerable<Setting> settings, Func<Setting, object?> valueOf) =>
        settings.Aggregate(None, (values, setting) => values.With(setting, valueOf(setting)));

    public T? Get<T>(Setting<T> setting)
        where T : struct => (T?)this[setting];

    public string? Get(Setting<string> setting) => (string?)this[setting];

    /// <summary>With one value set, or for null removed.</summary>
    public SettingValues With(Setting setting, object? value)
    {
        Dictionary<Setting, object> values = new(_values);
        values.Remove(setting);
        if (value is not null)
        {
            values[setting] = value;
        }

        return new(values);
    }

    public bool Equals(SettingValues? other) =>
        _values.Count == other?._values.Count && _values.All(given => given.Value.Equals(other[given.Key]));

    public override bool Equals(object? obj) => Equals(obj as SettingValues);

    public override int GetHashCode() => Given.Aggregate(0, HashCode.Combine);

    public override string ToString() => string.Join(", ", Given.Select(v => $"{v.Setting.Name}={v.Value}"));
}
