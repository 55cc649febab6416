using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>Finds one output in what a program has printed or written. The last match counts.</summary>
internal sealed partial class OutputReader
{
    /// <summary>The most that is searched, of standard output and of each file.</summary>
    public const int MostBytes = 64 << 20;

    public static readonly TimeSpan TimeLimit = TimeSpan.FromSeconds(5);

    private const int LongestPattern = 1_000;
    private const int LongestNumber = 400;

    private readonly Regex _regex;
    private readonly string _sought;
    private readonly bool _isPattern;

    /// <param name="name">The output's.</param>
    /// <param name="file">Its path within the evaluation's folder, or null for standard output.</param>
    /// <param name="text">What the number follows, or a regular expression whose first group is the number.</param>
    /// <param name="isPattern">Which of the two.</param>
    /// <exception cref="InputException">The text is empty or too long, or is not a regular expression.</exception>
    public OutputReader(string name, string? file, string text, bool isPattern)
    {
        Name = name;
        File = file;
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
            RegexOptions options =
                RegexOptions.CultureInvariant | (isPattern ? RegexOptions.Multiline : RegexOptions.RightToLeft);
            _regex = new(isPattern ? text : Literally(text), options, TimeLimit);
        }
        catch (ArgumentException e)
        {
            throw new InputException($"output {Words.Quote(name)} has a bad pattern: {Words.Printable(e.Message)}", e);
        }
    }

    public string Name { get; }

    public string? File { get; }

    /// <summary>The same for two readers only if they find the same number.</summary>
    public string Rule => $"{File}\n{_isPattern}\n{_regex}";

    private string Place => File is null ? "standard output" : Words.Quote(File);

    /// <summary>Reads every output after a program has ended.</summary>
    /// <param name="readers">One for each.</param>
    /// <param name="folder">Where it ran.</param>
    /// <param name="printed">Its standard output.</param>
    /// <param name="found">Is told where each was found.</param>
    /// <exception cref="ProgramFailure">One is not there.</exception>
    public static double[] ReadAll(
        IEnumerable<OutputReader> readers,
        string folder,
        string printed,
        Action<string>? found
    )
    {
        var texts = new Dictionary<string, string> { [""] = TextFile.WithLineFeeds(printed) };
        return
        [
            .. readers.Select(reader =>
            {
                string key = reader.File ?? "";
                return reader.Read(
                    texts.TryGetValue(key, out string? text) ? text : texts[key] = reader.Load(folder),
                    found
                );
            }),
        ];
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
        var file = new FileInfo(Path.Combine(folder, File!));
        try
        {
            // A pipe has no length, and reading it would wait for ever.
            return file switch
            {
                { Exists: false } => throw new ProgramFailure(
                    $"wrote no file {Place}, from which {Words.Quote(Name)} is read"
                ),
                { Length: 0 } => "",
                _ => TextFile.Read(file.FullName, MostBytes).Text,
            };
        }
        catch (InputException e)
        {
            throw new ProgramFailure($"wrote {Place}, which cannot be used: {e.Message.TrimEnd('.')}")
            {
                IsOfMachine = e.InnerException is IOException,
            };
        }
    }

    private double Read(string text, Action<string>? found)
    {
        Match match = LastMatch(text) ?? throw Missing($"{Place} does not have {_sought}");
        int at = _isPattern ? GroupOf(match).Index : match.Index + match.Length;
        at += _isPattern ? 0 : Gap().Match(text, at, Math.Min(LongestNumber, text.Length - at)).Length;
        (double? number, string? doubt) = _isPattern
            ? ReadGroup(GroupOf(match), text)
            : PrintedNumber.ReadAhead(text.Substring(at, Math.Min(LongestNumber, text.Length - at)));
        at = number is null && doubt is null && !_isPattern ? match.Index : at;
        int start = text.AsSpan(0, at).LastIndexOf('\n') + 1;
        string Where() =>
            $"line {text.AsSpan(0, at).Count('\n') + 1} of {Place}, "
            + Words.Quote(
                Words.OnOneLine(text.Substring(start, Math.Min(LongestNumber, text.Length - start)).Split('\n')[0])
            );
        double value = number
            ?? throw Missing(
                $"{_sought} leads to {Where()}, and not to a number with a decimal point"
                    + (doubt is null ? "" : $". {doubt}")
            );
        found?.Invoke($"{Words.Printable(Name)} = {Words.Exact(value)}, from {Where()}");
        return value;
    }

    private Match? LastMatch(string text)
    {
        (TimeSpan start, int pauses) = (AwakeClock.Now, AwakeClock.Pauses);
        try
        {
            Match last = _regex.Match(text);
            while (_isPattern && last.NextMatch() is { Success: true } next)
            {
                last = AwakeClock.Now - start < TimeLimit ? next : throw new RegexMatchTimeoutException();
            }

            return last.Success ? last : null;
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
            return LastMatch(text);
        }
    }

    private ProgramFailure Missing(string cause) => new($"gave no {Words.Quote(Name)}: {cause}");
}
