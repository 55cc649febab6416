using System.Text;

namespace IABC.Distributed.Reports;

/// <summary>
/// A whole document in ASCII that pdflatex compiles, with booktabs tables that can be lifted into a paper.
/// </summary>
internal static class LatexFormat
{
    private const int MostRowsOnAPage = 40;

    private const string Preamble = """
        % Compile twice, so that the columns of long tables line up.
        \documentclass[10pt]{article}
        \usepackage[a4paper,margin=18mm]{geometry}
        \usepackage{booktabs,longtable}
        \setlength{\parindent}{0pt}
        \setlength{\parskip}{4pt}
        \setlength{\tabcolsep}{4pt}
        \begin{document}
        \raggedright
        """;

    /// <summary>From α to ω. Omicron has no command, since it looks like o.</summary>
    private static readonly string[] Greek = (
        @"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o "
        + @"\pi \rho \varsigma \sigma \tau \upsilon \phi \chi \psi \omega"
    ).Split(' ');

    public static void Write(Document document, TextWriter output)
    {
        output.WriteLine(Preamble);
        output.WriteLine($@"\section*{{{Escape(document.Title)}}}");
        foreach (Phrase sentence in document.Conclusion)
        {
            output.WriteLine($@"{Escape(sentence.Text)}\par");
        }

        foreach (Section section in document.Sections)
        {
            output.WriteLine();
            output.WriteLine($@"\subsection*{{{Escape(section.Heading)}}}");
            if (section.Table is { } table)
            {
                WriteTable(table, output);
            }

            foreach (string command in section.Command?.Split('\n') ?? [])
            {
                output.WriteLine($@"{{\small\ttfamily {Escape(command)}\par}}");
            }

            foreach (string note in section.Notes)
            {
                output.WriteLine($@"{{\small {Escape(note)}\par}}");
            }
        }

        output.WriteLine(@"\end{document}");
    }

    private static void WriteTable(Table table, TextWriter output)
    {
        bool fits = table.Rows.Count <= MostRowsOnAPage;
        string environment = fits ? "{tabular}" : "{longtable}[l]";
        string alignments = string.Concat(table.Columns.Select(column => column.IsNumeric ? 'r' : 'l'));
        string titles = string.Join(" & ", table.Columns.Select(column => Escape(column.Title)));
        string onEveryPage = fits ? "" : @" \endhead \bottomrule \endfoot";
        output.WriteLine($@"{{\small\begin{environment}{{{alignments}}}");
        output.WriteLine($@"\toprule {titles} \\ \midrule{onEveryPage}");
        for (int row = 0; row < table.Rows.Count; row++)
        {
            string gap = row > 0 && table.StartsGroup(row) ? @"\addlinespace " : "";
            output.WriteLine(
                $@"{gap}{string.Join(" & ", table.Shown(row).Select((cell, i) => Cell(cell, table.Columns[i])))} \\"
            );
        }

        output.WriteLine(fits ? @"\bottomrule\end{tabular}\par}" : @"\end{longtable}}");
    }

    private static string Cell(Phrase cell, Column column)
    {
        string text = column.IsNumeric ? Escape(cell.Text).Replace("-", "$-$") : Escape(cell.Text);
        return cell.Tone == Tone.Bad ? $@"\textbf{{{text}}}" : text;
    }

    private static string Escape(string text)
    {
        var latex = new StringBuilder();
        foreach (Rune rune in Phrase.OneLine(text).EnumerateRunes())
        {
            latex.Append(
                rune.Value switch
                {
                    '&' or '%' or '#' or '_' or '{' or '}' => $@"\{rune}",

                    // By their place in the typewriter font, which has them all and needs no other encoding.
                    '\\' or '^' or '~' or '$' or '"' or '`' => $@"\texttt{{\char{rune.Value}}}",
                    '<' => @"\textless{}",
                    '>' => @"\textgreater{}",
                    '|' => @"\textbar{}",

                    // At the start of a row these would be read as arguments of the \\ before.
                    '[' or '*' => $"{{{rune}}}",
                    '-' when latex.Length > 0 && latex[^1] == '-' => "{}-",
                    < 128 => rune.ToString(),
                    >= 'α' and <= 'ω' => $@"\ensuremath{{{Greek[rune.Value - 'α']}}}",
                    _ => Symbol(rune),
                }
            );
        }

        return latex.ToString();
    }

    // pdflatex stops at a character that it has no glyph for, so any other is spelt as its code point.
    private static string Symbol(Rune rune) =>
        rune.Value switch
        {
            '²' => @"\ensuremath{^2}",
            '³' => @"\ensuremath{^3}",
            '×' => @"\ensuremath{\times}",
            '±' => @"\ensuremath{\pm}",
            '≤' => @"\ensuremath{\le}",
            '≥' => @"\ensuremath{\ge}",
            '−' => @"\ensuremath{-}",
            '∞' => @"\ensuremath{\infty}",
            'ß' => @"\ss{}",
            'ø' => @"\o{}",
            'Ø' => @"\O{}",
            _ => Accented(rune) ?? $"{{[}}U+{rune.Value:X4}]",
        };

    private static string? Accented(Rune rune)
    {
        (char Command, string Letters, string Bases)[] accents =
        [
            ('"', "äëïöüÿÄËÏÖÜ", "aeiouyAEIOU"),
            ('\'', "áéíóúýćńśźÁÉÍÓÚÝ", "aeiouycnszAEIOUY"),
            ('`', "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
            ('^', "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
            ('~', "ãñõÃÑÕ", "anoANO"),
            ('c', "çşÇŞ", "csCS"),
            ('r', "åůÅ", "auA"),
            ('v', "čěňřšžČŘŠŽ", "cenrszCRSZ"),
        ];
        foreach ((char command, string letters, string bases) in accents)
        {
            if (letters.IndexOf(rune.ToString(), StringComparison.Ordinal) is var i and >= 0)
            {
                return $@"\{command}{{{bases[i]}}}";
            }
        }

        return null;
    }
}
