using System.Text;

namespace IABC.Distributed.Reports;

/// <summary>
/// Plain text for a terminal of 80 columns. A table is never wrapped or cut, so it can be searched and pasted.
/// </summary>
internal static class TextFormat
{
    private const int Width = 79;

    public static void Write(Document document, TextWriter output, bool conclusionLast = false)
    {
        var text = new StringBuilder();
        text.AppendLine(Words.Printable(document.Title));
        if (!conclusionLast)
        {
            AppendConclusion(text, document);
        }

        foreach (Section section in document.Sections)
        {
            text.AppendLine().AppendLine(section.Heading);
            if (section.Table is { } table)
            {
                AppendTable(text, table);
            }

            foreach (string command in section.Command?.Split('\n') ?? [])
            {
                text.Append("  ").AppendLine(command);
            }

            foreach (string note in section.Notes)
            {
                AppendWrapped(text, note, "  ");
            }
        }

        if (conclusionLast)
        {
            AppendConclusion(text.AppendLine(), document);
        }

        output.Write(text.ToString());
    }

    private static void AppendConclusion(StringBuilder text, Document document)
    {
        foreach (Phrase sentence in document.Conclusion)
        {
            text.AppendLine(Words.Printable(sentence.Text));
        }
    }

    // A group's name gets a line of its own, which leaves the width of its column to the figures.
    private static void AppendTable(StringBuilder text, Table table)
    {
        int first = table.IsGrouped ? 1 : 0;
        var titles = new Phrase[table.Columns.Count];
        var widths = new int[titles.Length];
        for (int i = 0; i < titles.Length; i++)
        {
            titles[i] = table.Columns[i].Title;
            widths[i] = table.Columns[i].Title.Length;
            foreach (Phrase[] row in table.Rows)
            {
                widths[i] = Math.Max(widths[i], row[i].Text.Length);
            }
        }

        AppendRow(titles);
        for (int row = 0; row < table.Rows.Count; row++)
        {
            if (table.StartsGroup(row))
            {
                text.AppendLine(Words.Printable(table.Rows[row][0].Text));
            }

            AppendRow(table.Rows[row]);
        }

        void AppendRow(Phrase[] cells)
        {
            string line = "";
            for (int i = first; i < cells.Length; i++)
            {
                string cell = cells[i].Text;
                line += "  " + (table.Columns[i].IsNumeric ? cell.PadLeft(widths[i]) : cell.PadRight(widths[i]));
            }

            text.AppendLine(Words.Printable(line.TrimEnd()));
        }
    }

    private static void AppendWrapped(StringBuilder text, string note, string indent)
    {
        foreach (string paragraph in note.TrimEnd().Split('\n'))
        {
            string rest = Words.Printable(paragraph.TrimEnd('\r').Replace('\t', ' '));
            while (
                rest.Length > Width - indent.Length && rest.LastIndexOf(' ', Width - indent.Length) is var space and > 0
            )
            {
                text.Append(indent).AppendLine(rest[..space]);
                rest = rest[(space + 1)..];
            }

            text.Append(indent).AppendLine(rest);
        }
    }
}
