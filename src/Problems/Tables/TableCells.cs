using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>Splits the lines of a simulator's table, and reads their numbers, without copying.</summary>
internal static partial class TableCells
{
    /// <summary>Stands for any run of spaces and tabs.</summary>
    public const char Space = ' ';

    /// <summary>Of equally likely ones, the first is taken.</summary>
    public const string Separators = ";\t|, ";

    private const string CommentMarks = "#%!*/@$";
    private const string Blanks = " \t\u00A0\uFEFF\u001A\f";
    private const int LongestNumber = 100;

    public static bool IsComment(ReadOnlySpan<char> line) =>
        line.TrimStart(Blanks) is [var first, ..] text && CommentMarks.Contains(first) && !FailedCell().IsMatch(text);

    public static ReadOnlySpan<char> Uncommented(ReadOnlySpan<char> line) =>
        IsComment(line) ? line.TrimStart(Blanks + CommentMarks) : line;

    /// <summary>Finds a line's cells, without their blanks and quotes, and without the empty ones at its end.</summary>
    public static void Split(ReadOnlySpan<char> line, char separator, List<Range> cells)
    {
        cells.Clear();
        int filled = 0;
        for (int end = 0; end < line.Length; end += separator == Space ? 0 : 1)
        {
            while (end < line.Length && IsBlank(line[end]) && (separator == Space || line[end] != separator))
            {
                end++;
            }

            int start = end;
            bool isQuoted = line[start..] is ['"', .. var inner] && inner.Contains('"');
            end += isQuoted ? line[(start + 1)..].IndexOf('"') + 2 : 0;
            end += LengthOf(line[end..], separator);
            int last = end;
            while (last > start && IsBlank(line[last - 1]))
            {
                last--;
            }

            cells.Add(isQuoted && line[last - 1] == '"' ? (start + 1)..(last - 1) : start..last);
            filled = line[cells[^1]].IsEmpty ? filled : cells.Count;
        }

        cells.RemoveRange(filled, cells.Count - filled);
    }

    public static string[] Split(ReadOnlySpan<char> line, char separator)
    {
        (List<Range> cells, string text) = ([], $"{line}");
        Split(line, separator, cells);
        return [.. cells.Select(cell => text[cell].Trim())];
    }

    /// <summary>A number with either decimal mark, as C or Fortran prints it; or null.</summary>
    public static double? Parse(ReadOnlySpan<char> cell)
    {
        if (cell.Length is 0 or > LongestNumber)
        {
            return null;
        }

        Span<char> plain = stackalloc char[cell.Length];
        cell.Replace(plain, ',', '.');
        if (plain.IndexOfAny('D', 'd') is var letter and > 0 && char.IsAsciiDigit(plain[^1]))
        {
            plain[letter] = 'E';
        }

        return PrintedNumber.Parse(plain);
    }

    // Before a number: a field that Fortran has filled with stars, or a spreadsheet's error.
    [GeneratedRegex(@"^(\*{4,}|#N/A|#[A-Z/0]+[!?])[\s;|,]+[-+]?[0-9][^a-cf-zA-CF-Z*]*$")]
    private static partial Regex FailedCell();

    private static bool IsBlank(char c) => c is <= ' ' or '\u00A0' or '\uFEFF';

    // Fortran's fields may touch, as in 1.5E+00-2.5E+00. Its exponents may lack their letter, but have no point.
    private static int LengthOf(ReadOnlySpan<char> rest, char separator)
    {
        int length = separator == Space ? rest.IndexOfAny(' ', '\t') : rest.IndexOf(separator);
        length = length < 0 ? rest.Length : length;
        for (int i = 1; separator == Space && i < length; i++)
        {
            if (rest[i] == '-' && char.IsAsciiDigit(rest[i - 1]) && rest[..i].Contains('.'))
            {
                ReadOnlySpan<char> after = rest[(i + 1)..length];
                length =
                    after.IndexOfAnyExceptInRange('0', '9') is var mark and >= 0 && after[mark] == '.' ? i : length;
            }
        }

        return length;
    }
}
