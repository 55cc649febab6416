namespace IABC.Distributed.Reports;

/// <summary>
/// How a statement should strike the reader. Its words say the same, since not every format has colour.
/// </summary>
internal enum Tone
{
    Plain,
    Good,
    Bad,
    Quiet,
}

/// <summary>A cell or a sentence. It is plain text, which each format escapes.</summary>
internal sealed record Phrase(string Text, Tone Tone = Tone.Plain)
{
    public static implicit operator Phrase(string text) => new(text);

    /// <summary>The text without line ends or other control characters, which a program's output may hold.</summary>
    public static string OneLine(string text) => Words.Printable(text.ReplaceLineEndings(" ").Replace('\t', ' '));
}

/// <summary>Numbers are set flush right.</summary>
internal sealed record Column(string Title, bool IsNumeric = true)
{
    public static implicit operator Column(string title) => new(title);

    public static Column Label(string title) => new(title, IsNumeric: false);
}

/// <summary>In a grouped table the first column is shown only where it changes.</summary>
internal sealed record Table(IReadOnlyList<Column> Columns, IReadOnlyList<Phrase[]> Rows, bool IsGrouped = false)
{
    public bool StartsGroup(int row) => IsGrouped && (row == 0 || Rows[row][0] != Rows[row - 1][0]);

    /// <summary>A row as it is shown, with a repeated group left blank.</summary>
    public Phrase[] Shown(int row) => IsGrouped && !StartsGroup(row) ? ["", .. Rows[row].AsSpan(1)] : Rows[row];
}

/// <summary>A table with the notes that explain it.</summary>
internal sealed record Section(string Heading, Table? Table, params IReadOnlyList<string> Notes)
{
    /// <summary>A command to copy, which is never wrapped into something else.</summary>
    public string? Command { get; init; }
}

/// <summary>A report before it has a format.</summary>
internal sealed record Document(string Title, IReadOnlyList<Phrase> Conclusion, IReadOnlyList<Section> Sections);
