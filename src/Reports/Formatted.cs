using System.Globalization;

namespace IABC.Distributed.Reports;

/// <summary>Numbers as readers see them, the same in every locale.</summary>
internal static class Formatted
{
    /// <summary>Stands where there is no value.</summary>
    public const string None = "-";

    /// <summary>Reads back as the same number.</summary>
    public static string Exact(double value) => Tidy(Words.Exact(value + 0.0));

    /// <summary>At most so many significant digits: 5126.497, 2.5e-7.</summary>
    public static string Digits(double? value, int digits) =>
        value is { } number ? Tidy((number + 0.0).ToString($"G{digits}", CultureInfo.InvariantCulture)) : None;

    /// <summary>Three digits, with an exponent only where it saves room: 1250, 0.0184, 3.1e-11.</summary>
    public static string Rough(double? value) =>
        value is { } number && Math.Abs(number) is >= 999.5 and < 1e6 ? Fixed(number, 0) : Digits(value, 3);

    public static string Fixed(double value, int decimals) =>
        value.ToString($"F{decimals}", CultureInfo.InvariantCulture);

    /// <summary>A tolerance as papers write it: 1e-3.</summary>
    public static string Tolerance(double value) =>
        value is > 0 and < 0.01 ? value.ToString("0.##############e0", CultureInfo.InvariantCulture) : Exact(value);

    public static string Whole(double? value) => value?.ToString("N0", CultureInfo.InvariantCulture) ?? None;

    /// <summary>A share as a percentage. Only all is 100%, and only none is 0%.</summary>
    public static string Percent(double? share) =>
        share switch
        {
            null => None,
            > 0 and < 0.01 => "<1%",
            > 0.99 and < 1 => ">99%",
            _ => Fixed(share.Value * 100, 0) + "%",
        };

    /// <summary>950, 12k, 3.4M.</summary>
    public static string Compact(double value) =>
        value switch
        {
            >= 999.5e12 => Digits(value, 2),
            >= 999.5e9 => Digits(value / 1e12, 3) + "T",
            >= 999.5e6 => Digits(value / 1e9, 3) + "G",
            >= 999.5e3 => Digits(value / 1e6, 3) + "M",
            >= 999.5 => Digits(value / 1e3, 3) + "k",
            _ => Digits(value, 3),
        };

    public static string Duration(double seconds) =>
        Math.Round(seconds) switch
        {
            < 10 => $"{Fixed(seconds, seconds < 1 ? 2 : 1)} s",
            < 120 and var s => $"{Fixed(s, 0)} s",
            < 7200 and var s => $"{(long)s / 60} min {(long)s % 60} s",
            var s => $"{(long)s / 3600} h {(long)s / 60 % 60} min",
        };

    // 1.5E-07 becomes 1.5e-7.
    private static string Tidy(string number) =>
        number.IndexOf('E') is var e and >= 0
            ? $"{number[..e]}e{(number[e + 1] == '-' ? "-" : "")}{number[(e + 2)..].TrimStart('0')}"
            : number;
}
