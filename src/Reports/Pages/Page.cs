using System.Security.Cryptography;
using System.Text;

namespace IABC.Distributed.Reports;

/// <summary>The parts of which the report and the live page are both made.</summary>
internal static class Page
{
    /// <summary>How many colours page.css has for series.</summary>
    private const int Colours = 10;

    private static readonly Markup Style = Markup.Embedded("page.css");

    private static readonly Markup FrontScript = Markup.Embedded("front.js");

    private static readonly Markup LiveParts = Markup.Of(
        $"""<p id="offline" role="status" hidden>The job no longer answers. This is its last known state.</p>"""
            + $"""<script src="live.js" defer></script>"""
    );

    private static string FrontScriptHash =>
        field ??= Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes($"{FrontScript}")));

    /// <summary>
    /// A whole page. Its policy forbids every request and every script, but for those of a live page and of a front.
    /// </summary>
    public static Markup Html(string title, Markup main, Job job, bool live = false)
    {
        bool hasFront = job is { IsSolve: true, Entries: [{ Problem.HasFront: true }] };
        Markup? frontSource = hasFront ? Markup.Of($" 'sha256-{FrontScriptHash}'") : null;
        Markup? scripts =
            live ? Markup.Of($"; script-src 'self'{frontSource}; connect-src 'self'")
            : hasFront ? Markup.Of($"; script-src{frontSource}")
            : null;
        Markup policy = Markup.Of($"default-src 'none'; style-src 'unsafe-inline'; img-src data:{scripts}");
        return Markup.Of(
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{policy}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{title}</title>
            <link rel="icon" href="data:,">
            <style>{Style}</style>
            </head>
            <body>
            {(live ? LiveParts : null)}
            <main>{main}</main>{(hasFront ? Markup.Of($"<script>{FrontScript}</script>") : null)}
            </body>
            </html>

            """
        );
    }

    public static Markup Header(string kicker, string title, IEnumerable<Phrase> conclusion)
    {
        Markup heading = Markup.Of($"""<p class="kicker">IABC.Distributed · {kicker}</p><h1>{title}</h1>""");
        IEnumerable<Markup> sentences = conclusion.Select(sentence =>
            Markup.Of($"<p{Class(sentence.Tone)}>{sentence.Text}</p>")
        );
        return Markup.Of($"""<header id="verdict">{heading}{sentences}</header>""");
    }

    public static Markup Tiles(params IEnumerable<(string Label, string Value)> tiles)
    {
        IEnumerable<Markup> items = tiles.Select(tile =>
            Markup.Of($"<div><dt>{tile.Label}</dt><dd>{tile.Value}</dd></div>")
        );
        return Markup.Of($"""<dl class="tiles">{items}</dl>""");
    }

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
                $"""<details id="{Id(section.Heading)}"><summary><h2>{section.Heading}</h2></summary>"""
                    + $"{Content(section)}{Notes(section.Notes)}</details>"
            );

    /// <summary>The class that gives a series its colour.</summary>
    public static string Colour(int series) => $"s{series % Colours}";

    /// <summary>Unticking a name hides its series in that section, by a rule of page.css.</summary>
    public static Markup Legend(IReadOnlyList<string> names) =>
        names.Count is < 2 or > Colours
            ? Markup.Empty
            : Markup.Of($"""<div class="legend">{names.Select(LegendEntry)}</div>""");

    public static Markup Class(Tone tone) => tone == Tone.Plain ? Markup.Empty : Markup.Of($" class=\"{Name(tone)}\"");

    private static Markup LegendEntry(string name, int series) =>
        Markup.Of($"""<label class="{Colour(series)}"><input type="checkbox" checked>{name}</label>""");

    private static string Name(Tone tone) => tone.ToString().ToLowerInvariant();

    private static string Id(string heading) => heading.Split(',')[0].ToLowerInvariant().Replace(' ', '-');

    private static Markup Notes(IEnumerable<string> notes) =>
        Markup.Join(notes.Select(note => Markup.Of($"""<p class="note">{note}</p>""")));

    private static Markup Content(Section section)
    {
        Markup? grid = section.Table is { } table ? Grid(table) : null;
        string[] commands = section.Command?.Split('\n') ?? [];
        return Markup.Of($"{grid}{commands.Select(Command)}");
    }

    // An option stays on one line with its value.
    private static Markup Command(string command)
    {
        string[] parts = command.Split(" --");
        IEnumerable<Markup> options = parts.Skip(1).Select(option => Markup.Of($" <span>--{option}</span>"));
        return Markup.Of($"<pre>{parts[0]}{options}</pre>");
    }

    private static Markup Grid(Table table)
    {
        IEnumerable<Markup> titles = table.Columns.Select(Title);
        IEnumerable<Markup> rows = Enumerable.Range(0, table.Rows.Count).Select(Row);
        return Markup.Of(
            $"""<div class="scroll"><table><thead><tr>{titles}</tr></thead><tbody>{rows}</tbody></table></div>"""
        );

        static Markup Title(Column column)
        {
            Markup? style = column.IsNumeric ? null : Markup.Of($" class=\"label\"");
            return Markup.Of($"<th{style}>{column.Title}</th>");
        }

        Markup Row(int row)
        {
            Markup? style = table.IsGrouped && !table.StartsGroup(row) ? Markup.Of($" class=\"joined\"") : null;
            return Markup.Of($"<tr{style}>{table.Shown(row).Select(Cell)}</tr>\n");
        }

        Markup Cell(Phrase cell, int i)
        {
            Markup style = table.Columns[i].IsNumeric
                ? Class(cell.Tone)
                : Markup.Of($" class=\"label {Name(cell.Tone)}\"");
            return Markup.Of($"<td{style}>{cell.Text}</td>");
        }
    }
}
