namespace IABC.Distributed.Reports;

/// <summary>The parts of which the report and the live page are both made.</summary>
internal static class Page
{
    /// <summary>How many colours page.css has for series.</summary>
    private const int Colours = 10;

    private static readonly Markup Style = Markup.Embedded("page.css");

    /// <summary>
    /// A whole page. Its policy forbids every request, and every script but the one that <paramref name="live"/> adds.
    /// </summary>
    public static Markup Whole(string title, Markup main, bool live = false) =>
        Markup.Of(
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:{(
                live ? Markup.Of($"; script-src 'self'; connect-src 'self'") : null
            )}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{title}</title>
            <link rel="icon" href="data:,">
            <style>{Style}</style>
            </head>
            <body>
            {(
                live
                    ? Markup.Of(
                        $"""<p id="offline" role="status" hidden>The job no longer answers. This is its last known state.</p><script src="live.js" defer></script>"""
                    )
                    : null
            )}
            <main>{main}</main>
            </body>
            </html>

            """
        );

    public static Markup Header(string kicker, string title, IEnumerable<Phrase> verdict) =>
        Markup.Of(
            $"""<header id="verdict"><p class="kicker">IABC.Distributed · {kicker}</p><h1>{title}</h1>{verdict.Select(sentence => Markup.Of($"<p{Class(sentence.Tone)}>{sentence.Text}</p>"))}</header>"""
        );

    public static Markup Tiles(params IEnumerable<(string Label, string Value)> tiles) =>
        Markup.Of(
            $"""<dl class="tiles">{tiles.Select(tile => Markup.Of($"<div><dt>{tile.Label}</dt><dd>{tile.Value}</dd></div>"))}</dl>"""
        );

    /// <summary>
    /// A heading over some content. Its id comes from the heading; <paramref name="layout"/> is a class of page.css.
    /// </summary>
    public static Markup Card(string heading, Markup content, IEnumerable<string> notes, string layout = "whole") =>
        Markup.Of(
            $"""<section id="{Id(heading)}" class="{layout}"><h2>{heading}</h2>{content}{Notes(notes)}</section>"""
        );

    public static Markup Card(Section? section, string layout = "whole") =>
        section is null ? Markup.Empty : Card(section.Heading, Content(section), section.Notes, layout);

    /// <summary>A long table that opens on a click.</summary>
    public static Markup Folded(Section? section) =>
        section is null
            ? Markup.Empty
            : Markup.Of(
                $"""<details id="{Id(section.Heading)}"><summary><h2>{section.Heading}</h2></summary>{Content(section)}{Notes(section.Notes)}</details>"""
            );

    /// <summary>The class that gives a series its colour.</summary>
    public static string Colour(int series) => $"s{series % Colours}";

    /// <summary>Unticking a name hides its series in that section, by a rule of page.css.</summary>
    public static Markup Legend(IReadOnlyList<string> names) =>
        names.Count is < 2 or > Colours
            ? Markup.Empty
            : Markup.Of(
                $"""<div class="legend">{names.Select((name, i) => Markup.Of($"""<label class="{Colour(i)}"><input type="checkbox" checked>{name}</label>"""))}</div>"""
            );

    public static Markup Class(Tone tone) => tone == Tone.Plain ? Markup.Empty : Markup.Of($" class=\"{Name(tone)}\"");

    private static string Name(Tone tone) => tone.ToString().ToLowerInvariant();

    private static string Id(string heading) => heading.Split(',')[0].ToLowerInvariant().Replace(' ', '-');

    private static Markup Notes(IEnumerable<string> notes) =>
        Markup.Join(notes.Select(note => Markup.Of($"""<p class="note">{note}</p>""")));

    private static Markup Content(Section section) =>
        Markup.Of(
            $"{(section.Table is { } table ? Grid(table) : null)}{(section.Command?.Split('\n') ?? []).Select(Command)}"
        );

    // An option stays on one line with its value.
    private static Markup Command(string command) =>
        Markup.Of(
            $"<pre>{command.Split(" --").Select((part, i) => i == 0 ? Markup.Of($"{part}") : Markup.Of($" <span>--{part}</span>"))}</pre>"
        );

    private static Markup Grid(Table table)
    {
        IEnumerable<Markup> titles = table.Columns.Select(column =>
            Markup.Of($"<th{(column.IsFigure ? null : Markup.Of($" class=\"label\""))}>{column.Title}</th>")
        );
        IEnumerable<Markup> rows = table.Rows.Select(
            (_, row) =>
                Markup.Of(
                    $"<tr{(table.IsGrouped && !table.StartsGroup(row) ? Markup.Of($" class=\"joined\"") : null)}>{table.Shown(row).Select(Cell)}</tr>\n"
                )
        );
        return Markup.Of(
            $"""<div class="scroll"><table><thead><tr>{titles}</tr></thead><tbody>{rows}</tbody></table></div>"""
        );

        Markup Cell(Phrase cell, int i) =>
            Markup.Of(
                $"<td{(table.Columns[i].IsFigure ? Class(cell.Tone) : Markup.Of($" class=\"label {Name(cell.Tone)}\""))}>{cell.Text}</td>"
            );
    }
}
