using System.Text;

namespace IABC.Distributed.Problems;

/// <summary>
/// Respells what people type or paste that is not TOML but has only one meaning: curly quotes, a typographic minus,
/// odd spaces, accents in bare keys, numbers such as .5, and a Markdown fence. Lines keep their numbers; strings and
/// comments stay as they are.
/// </summary>
internal static class TomlSpelling
{
    public static string Standardize(string text)
    {
        var result = new StringBuilder(text.Length);
        for (ReadOnlySpan<char> rest = text; !rest.IsEmpty;)
        {
            int consumed = rest[0] switch
            {
                '#' => Copy(rest, LineLength(rest), result),
                '`' when rest.StartsWith("```") && (result.Length == 0 || result[^1] == '\n') => LineLength(rest),
                '"' or '\'' => Copy(rest, StringLength(rest), result),
                '“' or '”' or '„' => CurlyString(rest, "“”\"\n", '"', result),
                '‘' or '’' or '‚' => CurlyString(rest, "‘’'\n", '\'', result),
                var c when IsWordPart(c) => Word(rest, result),
                var c => Copy([c == '\n' ? c : Characters.Plain(c)], 1, result),
            };
            rest = rest[consumed..];
        }

        return result.Equals(text.AsSpan()) ? text : result.ToString();
    }

    private static bool IsWordPart(char c) => Characters.ContinuesName(c) || Characters.Plain(c) is '-' or '+' or '.';

    private static int Copy(ReadOnlySpan<char> rest, int length, StringBuilder result)
    {
        result.Append(rest[..length]);
        return length;
    }

    private static int LineLength(ReadOnlySpan<char> rest) =>
        rest.IndexOf('\n') is var end and >= 0 ? end : rest.Length;

    private static int StringLength(ReadOnlySpan<char> rest)
    {
        char quote = rest[0];
        ReadOnlySpan<char> triple = [quote, quote, quote];
        ReadOnlySpan<char> fence = rest.StartsWith(triple) ? triple : triple[..1];
        for (int i = fence.Length; i < rest.Length; i++)
        {
            if (rest[i] == '\\' && quote == '"')
            {
                i++;
            }
            else if (
                rest[i] == quote
                && rest[i..].StartsWith(fence)
                && (fence.Length == 1 || !rest[(i + 1)..].StartsWith(fence))
            )
            {
                return i + fence.Length;
            }
        }

        return rest.Length;
    }

    private static int CurlyString(ReadOnlySpan<char> rest, string ends, char quote, StringBuilder result)
    {
        int end = rest[1..].IndexOfAny(ends) + 1;
        if (end == 0 || rest[end] == '\n')
        {
            return Copy(rest, end == 0 ? rest.Length : end, result);
        }

        result.Append(quote).Append(rest[1..end]).Append(quote);
        return end + 1;
    }

    private static int Word(ReadOnlySpan<char> rest, StringBuilder result)
    {
        int length = 1;
        while (length < rest.Length && IsWordPart(rest[length]))
        {
            length++;
        }

        string word = Characters.Plain(rest[..length].ToString());
        if (
            word.Split('.', 3) is [var whole, var fraction]
            && word.AsSpan().ContainsAnyInRange('0', '9')
            && word.All("0123456789+-.eE".Contains)
        )
        {
            result
                .Append(whole)
                .Append(whole is "" or "-" or "+" ? "0." : ".")
                .Append(fraction is "" or ['e' or 'E', ..] ? "0" : "")
                .Append(fraction);
        }
        else
        {
            result.AppendJoin('.', word.Split('.').Select(key => Ascii.IsValid(key) ? key : $"\"{key}\""));
        }

        return length;
    }
}
