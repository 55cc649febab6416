using System.Globalization;

namespace IABC.Distributed.Problems;

/// <summary>How one placeholder writes its number, so that a program with fixed fields reads what was meant.</summary>
/// <param name="Format">A .NET format, or "" for as many digits as there is room for.</param>
/// <param name="Width">The columns that it fills, negative if it is left-aligned; 0 for as many as it needs.</param>
internal sealed record NumberField(string Format, int Width)
{
    /// <summary>CalculiX and others read so many characters of a number, and drop the rest without a word.</summary>
    public const int LongestBare = 20;

    private const int MostDigits = 17;

    /// <summary>Whether its values are all whole, and so have no point unless the format gives them one.</summary>
    public bool IsWhole { get; init; }

    private int Room =>
        Math.Min(Width == 0 ? int.MaxValue : Math.Abs(Width), Format is [] ? LongestBare : int.MaxValue);

    // Under Fortran's F8.4, a 2 with no point is 0.0002. F0 and its like ask for a whole number.
    private bool NeedsPoint =>
        Width != 0
        && (Format is [] or ['G' or 'g', ..] ? !IsWhole : Print(0.5, Format).Any(c => c is '.' or 'E' or 'e'));

    /// <summary>The text in its columns, or null if it does not fit them.</summary>
    public string? Align(string? text) =>
        text is null || (Width != 0 && text.Length > Math.Abs(Width))
            ? null
            : (Width < 0 ? text.PadRight(-Width) : text.PadLeft(Width));

    /// <summary>A finite number in its columns, or null if not even one digit fits.</summary>
    public string? Write(double value)
    {
        string text = Print(value + 0.0, Format is [] ? "R" : Format);
        bool hasExponent = text.AsSpan().ContainsAny('E', 'e');
        text = NeedsPoint || (hasExponent && Format is []) ? WithPoint(text) : text;
        if (text.Length <= Room)
        {
            return Align(text);
        }

        // Where a whole number is expected, no other form can be read.
        return Width != 0 && !NeedsPoint ? null : Align(Shorten(Format is [] ? value : Read(text)));
    }

    /// <summary>The number that the program reads in place of this one, or NaN if it cannot be written.</summary>
    public double Round(double value) => Write(value) is { } text ? Read(text) + 0.0 : double.NaN;

    private static string Print(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);

    private static double Read(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string WithPoint(string text) =>
        text.Contains('.')
            ? text
            : text.Insert(text.AsSpan().IndexOfAny('E', 'e') is var at and >= 0 ? at : text.Length, ".0");

    // The most digits that fit, with an exponent or without.
    private string? Shorten(double value) =>
        Enumerable
            .Range(0, MostDigits)
            .SelectMany(fewer => FormsOf(Print(value, $"E{MostDigits - 1 - fewer}")))
            .FirstOrDefault(text => text.Length <= Room && double.IsFinite(Read(text)));

    // Only in fixed columns may the zero before or after the point go: JSON and its like need both.
    private IEnumerable<string> FormsOf(string scientific)
    {
        string[] parts = scientific.Split('E');
        string sign = parts[0].StartsWith('-') ? "-" : "";
        string digits = string.Concat(parts[0].Where(char.IsAsciiDigit)).TrimEnd('0').PadRight(1, '0');
        int exponent = int.Parse(parts[1], CultureInfo.InvariantCulture);
        string plain = new string('0', Math.Max(0, -exponent - 1)) + digits.PadRight(Math.Max(0, exponent + 1), '0');
        (string Whole, string Fraction, string Tail)[] layouts =
        [
            (plain[..Math.Max(0, exponent + 1)], plain[Math.Max(0, exponent + 1)..], ""),
            (digits[..1], digits[1..], FormattableString.Invariant($"E{exponent}")),
        ];
        return layouts
            .Select(form => $"{sign}{form.Whole.PadRight(1, '0')}.{form.Fraction.PadRight(1, '0')}{form.Tail}")
            .Concat(layouts.Where(_ => Width != 0).Select(form => $"{sign}{form.Whole}.{form.Fraction}{form.Tail}"));
    }
}
