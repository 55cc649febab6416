using System.Text.RegularExpressions;

namespace IABC.Distributed.Reports;

/// <summary>Markdown with GitHub's tables.</summary>
internal static partial class MarkdownFormat
{
    public static void Write(Document document, TextWriter output)
    {
        output.WriteLine($"# {Escape(document.Title)}");
        WriteParagraphs(document.Conclusion.Select(sentence => sentence.Text), output);
        foreach (Section section in document.Sections)
        {
            output.WriteLine();
            output.WriteLine($"## {Escape(section.Heading)}");
            if (section.Table is { } table)
            {
                WriteTable(table, output);
            }

            // An indented block has no fence that a name could close.
            foreach (string command in section.Command?.Split('\n') ?? [])
            {
                output.WriteLine();
                output.WriteLine($"    {command}");
            }

            WriteParagraphs(section.Notes, output);
        }
    }

    private static void WriteParagraphs(IEnumerable<string> paragraphs, TextWriter output)
    {
        foreach (string paragraph in paragraphs)
        {
            output.WriteLine();
            output.WriteLine(ListMarker().Replace(Escape(paragraph).TrimStart(), @"\$0"));
        }
    }

    private static void WriteTable(Table table, TextWriter output)
    {
        output.WriteLine();
        WriteRow(table.Columns.Select(column => Escape(column.Title)));
        WriteRow(table.Columns.Select(column => column.IsNumeric ? "--:" : ":--"));
        for (int row = 0; row < table.Rows.Count; row++)
        {
            WriteRow(
                table.Shown(row).Select(cell => cell.Tone == Tone.Bad ? $"**{Escape(cell.Text)}**" : Escape(cell.Text))
            );
        }

        void WriteRow(IEnumerable<string> cells) => output.WriteLine($"| {string.Join(" | ", cells)} |");
    }

    private static string Escape(string text) =>
        Punctuation()
            .Replace(Phrase.OneLine(text), @"\$0")
            .Replace("&", "&amp;")
            .Replace("<", "&lt;")
            .Replace(">", "&gt;");

    [GeneratedRegex(@"[\\`*_\[\]|#~$]")]
    private static partial Regex Punctuation();

    [GeneratedRegex(@"^[-+]|(?<=^\d+)[.)](?= )")]
    private static partial Regex ListMarker();
}
