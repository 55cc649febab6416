using System.Globalization;

namespace IABC.Distributed;

/// <summary>Reads settings from text, for the command line, a model's [settings] and AMPL options alike.</summary>
internal static class SettingsText
{
    /// <summary>Sets one option. Its name may be in any case, with _ for -.</summary>
    /// <exception cref="InputException">The option is unknown, or its value unreadable or out of range.</exception>
    public static Settings With(this Settings settings, string option, string text)
    {
        // A flag that switches something off can also be given the other way round, as refine = false.
        if (SettingTable.Names.Contains($"no-{Key(option)}"))
        {
            return settings.With($"no-{Key(option)}", $"{!Flag(Key(option), text)}");
        }

        Setting setting = SettingTable.Find(option);
        return (settings with { Values = settings.Values.With(setting, setting.Read(text)) }).Checked();
    }

    public static string Key(string word) => word.Trim().Replace('_', '-').ToLowerInvariant();

    public static double Number(string what, string text) =>
        double.TryParse(text.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : throw new InputException($"{what} needs a number such as 1.5 or 1e-4, not {Words.Quote(text)}.");

    /// <summary>Reads 240000, 240_000 or 2.4e5.</summary>
    public static long Whole(string what, string text) =>
        decimal.TryParse(text.Replace("_", ""), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
        && decimal.IsInteger(value)
        && Math.Abs(value) <= long.MaxValue
            ? (long)value
            : throw new InputException(
                $"{what} needs a whole number of at most 19 digits, with no separators, not {Words.Quote(text)}."
            );

    public static int Small(string what, string text) =>
        Whole(what, text) is var value and >= int.MinValue and <= int.MaxValue
            ? (int)value
            : throw new InputException($"{what} is out of range: {Words.Quote(text)}.");

    public static bool Flag(string what, string text) =>
        text.Trim().ToLowerInvariant() switch
        {
            "" or "true" or "yes" or "on" or "1" => true,
            "false" or "no" or "off" or "0" => false,
            _ => throw new InputException($"{what} must be true or false, not {Words.Quote(text)}."),
        };

    /// <summary>Reads 500ms, 90s, 1.5m, 2h or 1d. A bare number is seconds.</summary>
    public static TimeSpan Duration(string what, string text)
    {
        string trimmed = text.Trim().ToLowerInvariant();
        string number = trimmed.TrimEnd("abcdefghijklmnopqrstuvwxyz".ToCharArray());
        double unit = trimmed[number.Length..] switch
        {
            "ms" => 0.001,
            "" or "s" or "sec" or "second" or "seconds" => 1,
            "m" or "min" or "minute" or "minutes" => 60,
            "h" or "hour" or "hours" => 3600,
            "d" or "day" or "days" => 86400,
            _ => double.NaN,
        };
        return
            double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double count)
            && count * unit is >= 0.001 and <= 366 * 86400
            ? TimeSpan.FromSeconds(count * unit)
            : throw new InputException(
                $"{what} needs a duration between 1ms and 366d, such as 90s, 5m or 2h, not {Words.Quote(text)}."
            );
    }

    public static int Choice(string what, string text, string[] choices) =>
        Array.IndexOf(choices, Key(text)) is var index and >= 0
            ? index
            : throw new InputException($"{what} must be one of {string.Join(", ", choices)}, not {Words.Quote(text)}.");
}
