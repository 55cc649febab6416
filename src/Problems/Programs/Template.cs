using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>
/// An input file with placeholders such as {{width}} or {{width,10:F4}}. All else is written as it stands, in the
/// file's own encoding, except that a wide one becomes UTF-8 and lines end as they do on this system.
/// </summary>
internal sealed partial class Template
{
    private readonly List<string> _between = [];

    /// <param name="folder">The model's.</param>
    /// <param name="name">The file's path within it.</param>
    /// <param name="scope">Gives the placeholders' formulas their meaning.</param>
    /// <param name="cases">The model's, if it has any.</param>
    public Template(string folder, string name, Scope scope, CaseTable? cases)
    {
        List<(string Text, int Line)> written = [];
        Name = name;
        string path = Path.Combine(folder, name);
        ReadOnlySpan<byte> bytes = TextFile.ReadBytes(path, Limits.FileBytes);
        bytes = TextEncoding.Wide(bytes) is { } wide ? Encoding.UTF8.GetBytes(wide.GetString(bytes)) : bytes;
        bytes = bytes.StartsWith(Encoding.UTF8.Preamble) ? bytes[Encoding.UTF8.Preamble.Length..] : bytes;
        File = new(name, TextFile.WithLineFeeds(Encoding.Latin1.GetString(bytes)));
        string text = File.Text;
        int end = 0;
        int line = 1;
        for (int start; (start = text.IndexOf("{{", end, StringComparison.Ordinal)) >= 0;)
        {
            // In {{{x}}} the outer braces are the file's own.
            start += text.AsSpan(start + 2).IndexOfAnyExcept('{') is var more and > 0 ? more : 0;
            _between.Add(text[end..start]);
            line += _between[^1].Count('\n');
            int length = text.AsSpan(start).IndexOf("}}");
            end = length >= 0 && !text.AsSpan(start, length).Contains('\n')
                ? start + length + 2
                : throw File.Error(line, "a {{ is not closed on its line. For those two characters, write {{'{{'}}.");
            written.Add((TextEncoding.Decode(Encoding.Latin1.GetBytes(text[(start + 2)..(end - 2)])).Text, line));
        }

        _between.Add(text[end..]);
        for (int row = 0; row < (cases?.Count ?? 1); row++)
        {
            cases?.SetIn(scope, row);
            written.ForEach(place => Add(place.Text, place.Line, scope, (row, cases?.Count)));
        }

        cases?.SetIn(scope);
    }

    public string Name { get; }

    /// <summary>Its text has one character for each byte.</summary>
    public TextFile File { get; }

    /// <summary>Those of the first case, then those of the second, and so on.</summary>
    public List<Placeholder> Placeholders { get; } = [];

    /// <summary>How many it has in one case.</summary>
    public int Places => _between.Count - 1;

    /// <summary>What goes into the file for a text that <see cref="Fill"/> gave.</summary>
    public static byte[] BytesOf(string filled) => Encoding.Latin1.GetBytes(filled.Replace("\n", Environment.NewLine));

    /// <summary>The text of one case, for a value of each placeholder of all, with a character for each byte.</summary>
    /// <exception cref="ProgramFailure">A value does not fit its columns.</exception>
    public string Fill(ReadOnlySpan<double> values, int row)
    {
        var text = new StringBuilder(_between[0]);
        for (int i = 0; i < Places; i++)
        {
            string filled = Placeholders[row * Places + i].Write(values[row * Places + i]);
            text.Append(Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(filled))).Append(_between[i + 1]);
        }

        return text.ToString();
    }

    [GeneratedRegex(
        """^(?<formula>.*?)(,\s*(?<width>-?[0-9]{1,3}))?\s*(:(?<format>[^:'"]*))?$""",
        RegexOptions.NonBacktracking
    )]
    private static partial Regex Parts();

    [GeneratedRegex("^([EFGefg][0-9]{0,2}|[0#]{1,20}([.][0#]{1,20})?([Ee][-+]?0{1,3})?)$")]
    private static partial Regex NumberFormat();

    private void Add(string placeholder, int line, Scope scope, (int Row, int? Count) cases)
    {
        GroupCollection parts = Parts().Match(placeholder).Groups;
        string formula = parts["formula"].Value;
        string subject = $"the placeholder {Words.Quote("{{" + placeholder + "}}")}";
        ExpressionParser parser = scope.Parser(
            new TomlScalar(line, ScalarKind.String, formula, default),
            subject,
            File
        );
        Value value = parser.ReadValue();

        // An array with a member for each case stands for this case's.
        value = value.Members is { } all && all.Count == cases.Count ? all.At(all.First + cases.Row) ?? value : value;
        string format = parts["format"].Value.Trim();
        if (format.Length > 0 && (value.Choices is not null || !NumberFormat().IsMatch(format)))
        {
            throw File.Error(
                line,
                value.Choices is null
                    ? $"{subject} has an unknown format. Write F4 for four decimals, E6 for an exponent, or G8 for "
                        + "eight digits."
                    : $"{subject} is a name, which takes no format."
            );
        }

        // A worker is sent the data files, and what its program reads must be the worker's own.
        if (value.Choices is { IsFromFile: true })
        {
            throw File.Error(
                line,
                $"{subject} is a text from a data file. Only the model's own texts go into a template."
            );
        }

        Term term = value.Choices is null ? parser.Lookup.Number(value) : value.Term;
        int width = parts["width"].Success ? int.Parse(parts["width"].Value, CultureInfo.InvariantCulture) : 0;
        var place = new Placeholder(File, line, subject, term, value.Choices) { Field = new(format, width) };
        IEnumerable<string> names = value.Choices?.Names.Where((_, i) => (term.Known ?? i + 1) == i + 1) ?? [];
        Placeholders.Add(
            names.FirstOrDefault(name => place.Field.Align(name) is null) is { } tooLong
                ? throw place.Refusal($"cannot hold {Words.Quote(tooLong)}")
                : place
        );
    }
}
