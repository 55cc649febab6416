using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>Finds an output after a text, or by a pattern.</summary>
internal sealed partial class MatchReader : OutputReader
{
    public static readonly TimeSpan TimeLimit = TimeSpan.FromSeconds(5);

    private const int LongestPattern = 1_000;
    private const int LongestNumber = 400;

    private readonly Regex _regex;
    private readonly string _sought;
    private readonly bool _isPattern;
    private readonly Take _take;

    /// <param name="name">The output's.</param>
    /// <param name="file">Its path within the evaluation's folder, or null for standard output.</param>
    /// <param name="text">What the number follows, or a regular expression whose first group is the number.</param>
    /// <param name="isPattern">Which of the two.</param>
    /// <param name="take">What is made of several matches.</param>
    /// <exception cref="InputException">The text is empty or too long, or is not a regular expression.</exception>
    public MatchReader(string name, string? file, string text, bool isPattern, Take take = Take.Last)
        : base(name, file)
    {
        _take = take;
        _isPattern = isPattern;
        _sought = isPattern ? $"the pattern {Words.Quote(text)}" : Words.Quote(text);
        if (string.IsNullOrWhiteSpace(text) || text.Length > LongestPattern)
        {
            throw new InputException(
                $"output {Words.Quote(name)} needs a text of 1 to {Words.Count(LongestPattern, "character")} to look "
                    + "for."
            );
        }

        try
        {
            RegexOptions options = RegexOptions.CultureInvariant | RegexOptions.Multiline;
            options |= !isPattern && take == Take.Last ? RegexOptions.RightToLeft : RegexOptions.None;
            _regex = new(isPattern ? text : Literally(text), options, TimeLimit);
        }
        catch (ArgumentException e)
        {
            throw new InputException($"output {Words.Quote(name)} has a bad pattern: {Words.Printable(e.Message)}", e);
        }
    }

    public override string Rule => $"{File}\n{_isPattern}\n{_regex}{(_take == Take.Last ? "" : $"\n{_take}")}";

    protected override double[] Read(string folder, Dictionary<string, string> texts, Action<string>? found)
    {
        string text = texts.TryGetValue(File ?? "", out string? loaded) ? loaded : texts[File!] = Load(folder);
        (Taking taken, int at) = TakeMatches(text);
        found?.Invoke(
            $"{Words.Printable(Name)} = {Words.Exact(taken.Value)}, "
                + taken.Origin(LineAt(text, at), $"{Words.Grouped(taken.Count)} matches")
        );
        return [taken.Value];
    }

    // A space may be missing too, unless that would join two words.
    private static string Literally(string text)
    {
        string words = Words.OnOneLine(text);
        string pattern = Spaces()
            .Replace(Regex.Escape(words), space => space.Groups["joins"].Success ? @"\s+" : @"\s*");

        // "node 12" is not the start of "node 120".
        bool endsWord = char.IsDigit(words[^1]) || (char.IsLetter(words[^1]) && char.IsWhiteSpace(text[^1]));
        return (char.IsWhiteSpace(text[0]) ? @"(?<!\S)" : "") + pattern + (endsWord ? @"(?!\w)" : "");
    }

    [GeneratedRegex(@"(?<joins>(?<=\w)\\ (?=\w))|\\ ")]
    private static partial Regex Spaces();

    [GeneratedRegex(@"\G[\s=:]*")]
    private static partial Regex Gap();

    private static Group GroupOf(Match match) => match.Groups[Math.Min(1, match.Groups.Count - 1)];

    private static (double? Value, string? Doubt) ReadGroup(Group group, string text) =>
        group.Value is [.., '.' or (>= '0' and <= '9')]
        && PrintedNumber.BeginsWithExponent(text.AsSpan(group.Index + group.Length))
            ? (null, @"The pattern leaves out the number's exponent: write (\S+) for its group")
            : (PrintedNumber.Parse(group.Value.Trim()), null);

    private string Load(string folder)
    {
        try
        {
            return PathIn(folder) is { } path ? TextFile.Read(path, MostBytes).Text : "";
        }
        catch (InputException e)
        {
            throw Unusable(e.Message, isOfMachine: e.InnerException is IOException);
        }
    }

    private (double Value, int At) NumberOf(Match match, string text)
    {
        int at = _isPattern ? GroupOf(match).Index : match.Index + match.Length;
        at += _isPattern ? 0 : Gap().Match(text, at, Math.Min(LongestNumber, text.Length - at)).Length;
        (double? number, string? doubt) = _isPattern
            ? ReadGroup(GroupOf(match), text)
            : PrintedNumber.ReadAhead(text.Substring(at, Math.Min(LongestNumber, text.Length - at)));
        at = number is null && doubt is null && !_isPattern ? match.Index : at;
        return number is { } value
            ? (value, at)
            : throw Missing(
                $"{_sought} leads to {LineAt(text, at)}, and not to a number with a decimal point"
                    + (doubt is null ? "" : $". {doubt}")
            );
    }

    private string LineAt(string text, int at)
    {
        int start = text.AsSpan(0, at).LastIndexOf('\n') + 1;
        string line = text.Substring(start, Math.Min(LongestNumber, text.Length - start)).Split('\n')[0];
        return $"line {text.AsSpan(0, at).Count('\n') + 1} of {Place}, {Words.Quote(Words.OnOneLine(line))}";
    }

    // Where the last is taken, the others need not lead to numbers.
    private (Taking Taken, int At) TakeMatches(string text)
    {
        (TimeSpan start, int pauses) = (AwakeClock.Now, AwakeClock.Pauses);
        try
        {
            (Taking taken, int place) = (new(_take), 0);
            for (Match match = _regex.Match(text), next; match.Success; match = next)
            {
                next = _regex.RightToLeft || _take == Take.First ? Match.Empty
                    : AwakeClock.Now - start < TimeLimit ? match.NextMatch()
                    : throw new RegexMatchTimeoutException();
                if (_take != Take.Last || !next.Success)
                {
                    (double value, int at) = NumberOf(match, text);
                    place = taken.Add(value) ? at : place;
                }
            }

            return taken.Count > 0 ? (taken, place) : throw Missing($"{Place} does not have {_sought}");
        }
        catch (RegexMatchTimeoutException) when (AwakeClock.Pauses == pauses || AwakeClock.Now - start > TimeLimit / 2)
        {
            throw Missing(
                $"the search for {_sought} passed its time limit of {TimeLimit.TotalSeconds} s. Make the pattern "
                    + "simpler"
            );
        }
        catch (RegexMatchTimeoutException)
        {
            return TakeMatches(text);
        }
    }
}
