using System.Globalization;
using System.Text;

namespace IABC.Distributed.Problems;

/// <summary>The characters of names, and the plain forms of symbols pasted from papers and web pages.</summary>
internal static class Characters
{
    /// <summary>The digits 0 to 9, raised.</summary>
    public const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹";

    public static char Plain(char c) =>
        c switch
        {
            < '\u0080' => c,
            '−' or '–' or '—' or '‐' or '‑' or '‒' => '-',
            '×' or '·' or '⋅' or '∙' or '∗' or '•' => '*',
            '÷' or '∕' or '⁄' => '/',
            '⩽' or '≦' => '≤',
            '⩾' or '≧' => '≥',
            'ˆ' => '^',
            >= '！' and <= '～' => (char)(c - '！' + '!'),
            _ => char.IsWhiteSpace(c) || c is '\u200B' or '\u200E' or '\u200F' or '\u2060' or '\uFEFF' ? ' ' : c,
        };

    /// <summary>Has the same length as the text.</summary>
    public static string Plain(string text) =>
        Ascii.IsValid(text) ? text : string.Create(text.Length, text, (plain, original) =>
            {
                for (int i = 0; i < plain.Length; i++)
                {
                    plain[i] = Plain(original[i]);
                }
            });

    public static bool StartsName(char c) => char.IsLetter(c) || c == '_';

    public static bool ContinuesName(char c) =>
        StartsName(c)
        || char.IsAsciiDigit(c)
        || c is >= '₀' and <= '₉'
        || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;

    public static bool IsName(string text) => text is [var first, ..] && StartsName(first) && text.All(ContinuesName);
}
