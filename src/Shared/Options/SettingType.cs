namespace IABC.Distributed;

/// <summary>How the values of some settings are read, checked, written and kept.</summary>
/// <param name="Placeholder">Stands for a value in the help. Null for a flag.</param>
/// <param name="Read">Takes the setting's name, for its error, and the text.</param>
/// <param name="Refusal">What is wrong with a value, to follow the setting's name; or null.</param>
/// <param name="Write">The text that <paramref name="Read"/> takes, or null to leave the option out.</param>
/// <param name="ToProto">Keeps every bit.</param>
/// <param name="FromProto">Its inverse.</param>
internal sealed record SettingType<T>(
    string? Placeholder,
    Func<string, string, T> Read,
    Func<T, string?> Refusal,
    Func<T, string?> Write,
    Func<T, Proto.SettingValue> ToProto,
    Func<Proto.SettingValue, T> FromProto
);

/// <summary>The types of the rows of the <see cref="SettingTable"/>.</summary>
internal static class SettingType
{
    public static SettingType<bool> Flag { get; } =
        new(null, SettingsText.Flag, _ => null, on => on ? "" : null, on => Whole(on ? 1 : 0), kept => kept.Whole != 0);

    public static SettingType<string> Name { get; } =
        new("NAME", (_, text) => text.Trim(), _ => null, name => name, s => new() { Text = s }, kept => kept.Text);

    public static SettingType<string> File { get; } =
        Name with
        {
            Placeholder = "FILE",
            Read = (_, text) => text,
            Refusal = text => text is "" ? "needs the name of a file" : null,
        };

    public static SettingType<double> Number { get; } =
        new(
            "F",
            SettingsText.Number,
            value => double.IsFinite(value) ? null : "must be a finite number",
            Words.Exact,
            value => new() { Number = value },
            kept => kept.Number
        );

    public static SettingType<double> Tolerance { get; } =
        Number with
        {
            Placeholder = "D",
            Refusal = value => value >= 0 && double.IsFinite(value) ? null : "must be a finite number, 0 or more",
        };

    public static SettingType<TimeSpan> Duration { get; } =
        new(
            "90s",
            SettingsText.Duration,
            time => time > TimeSpan.Zero ? null : "must be above zero",
            time => Words.Exact(time.TotalSeconds) + "s",
            time => Whole(time.Ticks),
            kept => TimeSpan.FromTicks(kept.Whole)
        );

    public static SettingType<long> Long(long min, long max) =>
        new("N", SettingsText.Whole, value => Outside(value, min, max), value => $"{value}", Whole, kept => kept.Whole);

    public static SettingType<int> Int(int min, int max) =>
        new(
            "N",
            SettingsText.Small,
            value => Outside(value, min, max),
            value => $"{value}",
            value => Whole(value),
            kept => (int)kept.Whole
        );

    /// <summary>The members of an enum, by a word for each in the order of their numbers.</summary>
    public static SettingType<T> Choice<T>(params string[] words)
        where T : struct, Enum
    {
        T[] members = Enum.GetValues<T>();
        string WordFor(T member) => words[Array.IndexOf(members, member)];
        T Read(string name, string text) => members[SettingsText.Choice(name, text, words)];
        return new(
            string.Join('|', words),
            Read,
            member => Enum.IsDefined(member) ? null : $"must be {string.Join(", ", words[..^1])} or {words[^1]}",
            WordFor,
            member => new() { Text = WordFor(member) },
            kept => Read("a stored setting", kept.Text)
        );
    }

    private static Proto.SettingValue Whole(long value) => new() { Whole = value };

    private static string? Outside(long value, long min, long max) =>
        value >= min && value <= max
            ? null
            : $"must be between {Words.Grouped(min)} and {Words.Grouped(max)}, not {Words.Grouped(value)}";
}
