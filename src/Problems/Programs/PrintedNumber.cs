using System.Globalization;
using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>
/// Reads a number as C, Fortran, Python and their like print it: whole, or not at all. Its leading digits never pass
/// for it.
/// </summary>
internal static partial class PrintedNumber
{
    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    // A table has millions of these, which need no pattern.
    private const NumberStyles Plain = NumberStyles.Float & ~NumberStyles.AllowLeadingWhite;

    /// <summary>The value of a word that is one number and nothing else, or null.</summary>
    public static double? Parse(ReadOnlySpan<char> word) =>
        word is [.., >= '0' and <= '9'] && double.TryParse(word, Plain, CultureInfo.InvariantCulture, out double value)
            ? value
        : Token().Match(word.ToString()) is { Success: true } number && number.Length == word.Length ? ValueOf(number)
        : null;

    /// <summary>Reads the number with which a text begins.</summary>
    /// <returns>Its value, or null. If the text only begins like a number, why that cannot be trusted.</returns>
    public static (double? Value, string? Doubt) ReadAhead(string text)
    {
        Match number = Token().Match(text);
        string? doubt = number.Groups["digits"].Success ? DoubtOf(number.Value, text[number.Length..]) : null;
        return (number.Success && doubt is null ? ValueOf(number) : null, doubt);
    }

    /// <summary>Whether a text begins with an exponent, which then belongs to the digits before it.</summary>
    public static bool BeginsWithExponent(ReadOnlySpan<char> text) => Exponent().IsMatch(text);

    // Windows' C library wrote 1.#INF and 1.#QNAN, and rounded those to 1.#J and 1.#R. Fortran writes D or Q for E,
    // may leave a blank for the plus, and drops the letter before three digits. A sign that is followed by digits and
    // a point begins the next field.
    [GeneratedRegex(
        """
            ^(?<sign>[-+−])?
            ( (?<infinity> 1\.\#(inf|io|j|\$)0*(e[-+][0-9]+)? | inf(inity)?\b | ∞ )
            | (?<nan> 1\.\#[a-z]+0*(e[-+][0-9]+)? | ([qs]?nan[qs]?|na)\b(\(\w*\))? )
            | (?<digits> [0-9]+\.?[0-9]* | \.[0-9]+ )
              ( [edq](?<exponent>[-+−]?[0-9]+)
              | (?<=\.[0-9]+) [edq]\ (?<exponent>[0-9]{2})(?![0-9.])
              | (?<=\.[0-9]*) (?<exponent>[-+][0-9]{1,3})(?![0-9]|\.[0-9]|[ij]\b)
              )?
            )
            """,
        Options | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Token();

    [GeneratedRegex("^[edq][-+]?[0-9]", Options)]
    private static partial Regex Exponent();

    // SPICE takes any word that begins with one of these letters for a scale: 1uF, 2megohm.
    [GeneratedRegex(@"^[tgxkmuµμnpfa]\p{L}*", Options)]
    private static partial Regex ScaleSuffix();

    // More digits after a mark of thousands, a time, a fraction, a range or a power; or an exponent that is cut off.
    [GeneratedRegex(@"^([.'’_:/\u00A0\u2009\u202F][0-9]|\s?([*^]+|[×·]|x10)\s?[-+]?[0-9]|[ed][-+]|e\b|\#)", Options)]
    private static partial Regex Continuation();

    [GeneratedRegex(@"^[-+−]?([0-9]+,[0-9]|[0-9]{1,3}\.[0-9]{3},[0-9]+(?![0-9.]))", Options)]
    private static partial Regex DecimalComma();

    [GeneratedRegex("^[-+−]?[0-9]+[-+][0-9]", Options)]
    private static partial Regex WholeWithSign();

    private static string? DoubtOf(string number, string rest)
    {
        string text = number + rest;
        string word = Words.Quote(number + string.Concat(rest.TakeWhile(c => c is not (' ' or '\t' or '\n'))));
        return rest switch
        {
            _ when DecimalComma().IsMatch(text) => $"The comma in {word} may be a decimal comma",
            _ when Continuation().IsMatch(rest) || WholeWithSign().IsMatch(text) => $"{word} is not one plain number",
            _ when ScaleSuffix().Match(rest) is { Success: true } suffix =>
                $"The {Words.Quote(suffix.Value)} in {word} may be a scale suffix. If it is always the same unit, "
                    + "take the digits alone with a pattern",
            _ => null,
        };
    }

    private static double ValueOf(Match number)
    {
        GroupCollection parts = number.Groups;
        string exponent = parts["exponent"].Success ? parts["exponent"].Value.Replace('−', '-') : "0";
        double size = parts["digits"].Success
            ? double.Parse($"{parts["digits"].Value}E{exponent}", CultureInfo.InvariantCulture)
            : double.PositiveInfinity;
        return parts["nan"].Success ? double.NaN : (parts["sign"].Value is "" or "+" ? size : -size);
    }
}
