using System.Globalization;

namespace IABC.Distributed;

/// <summary>Numbers and names in messages, the same in every locale.</summary>
internal static class Words
{
    private const int LongestQuote = 80;

    // The edit distance takes quadratic time, and nobody mistypes a word this long.
    private const int LongestGuessed = 100;

    /// <summary>What to say when memory has run out.</summary>
    public static string MemoryAdvice =>
        $"This process may use "
        + $"{Grouped(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20)} MB of memory; give it more.";

    /// <summary>The shortest text that reads back as the same bits.</summary>
    public static string Exact(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    public static string Grouped(long value) => value.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>"1 run", "1,200 runs".</summary>
    public static string Count(long count, string noun) => $"{Grouped(count)} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>"a", "a and b", "a, b and c", or the first few "and 7 more".</summary>
    public static string List(IReadOnlyList<string> items, int most = 12)
    {
        if (items.Count > most)
        {
            return $"{string.Join(", ", items.Take(most))} and {Grouped(items.Count - most)} more";
        }

        return items.Count > 1
            ? $"{string.Join(", ", items.Take(items.Count - 1))} and {items[^1]}"
            : string.Concat(items);
    }

    /// <summary>A user's text in quotes, cut short and without control characters.</summary>
    public static string Quote(string text) =>
        $"\"{Printable(text.Length > LongestQuote ? text[..(LongestQuote - 3)] + "..." : text)}\"";

    /// <summary>A text of several lines on one.</summary>
    public static string OnOneLine(string text) =>
        Printable(string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)));

    /// <summary>The first name that stands twice, or null.</summary>
    public static string? FirstDuplicate(IEnumerable<string> names, StringComparer comparer)
    {
        var seen = new HashSet<string>(comparer);
        return names.FirstOrDefault(name => !seen.Add(name));
    }

    /// <summary>The text with each control character replaced, so that it cannot steer a terminal.</summary>
    public static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? '\uFFFD' : c)) : text;

    /// <summary>' Did you mean "radius"?' when a known word is close to the given one, else nothing.</summary>
    public static string DidYouMean(string word, IEnumerable<string> known)
    {
        int reach = Math.Clamp(word.Length / 3, 1, 3);
        string? nearest = null;
        foreach (string candidate in known)
        {
            if (word.Length > LongestGuessed || Math.Abs(candidate.Length - word.Length) > reach)
            {
                continue;
            }

            int distance = Distance(word.ToUpperInvariant(), candidate.ToUpperInvariant());
            if (distance <= reach)
            {
                nearest = candidate;
                reach = distance - 1;
            }
        }

        return nearest is null ? "" : $" Did you mean {Quote(nearest)}?";
    }

    // Edit distance in which a swap of two neighbours is one edit.
    private static int Distance(string a, string b)
    {
        var d = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                d[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(d[i - 1, j], d[i, j - 1]) + 1,
                            d[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    d[i, j] = Math.Min(d[i, j], d[i - 2, j - 2] + 1);
                }
            }
        }

        return d[a.Length, b.Length];
    }
}
