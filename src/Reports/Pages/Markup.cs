using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace IABC.Distributed.Reports;

/// <summary>
/// A piece of HTML or SVG. Only a literal in the source can be markup: every string put into one is escaped.
/// </summary>
internal sealed class Markup
{
    private readonly string _text;

    private Markup(string text) => _text = text;

    public static Markup Empty { get; } = new("");

    public static Markup Of(Template template) => new(template.Text.ToString());

    public static Markup Join(IEnumerable<Markup> parts) => new(string.Concat(parts));

    /// <summary>A style sheet or script of this assembly, with the line ends that a browser hashes.</summary>
    public static Markup Embedded(string name) => new(Resource.Text(name).ReplaceLineEndings("\n"));

    public override string ToString() => _text;

    [InterpolatedStringHandler]
    internal readonly struct Template(int literalLength, int formattedCount)
    {
        public StringBuilder Text { get; } = new(literalLength + 8 * formattedCount);

        public void AppendLiteral(string markup) => Text.Append(markup);

        public void AppendFormatted(string text) => Text.Append(WebUtility.HtmlEncode(Phrase.OneLine(text)));

        /// <summary>A coordinate or an index.</summary>
        public void AppendFormatted(double value) => Text.Append(CultureInfo.InvariantCulture, $"{value:0.#}");

        public void AppendFormatted(Markup? markup) => Text.Append(markup?._text);

        public void AppendFormatted(IEnumerable<Markup> parts) => Text.AppendJoin("", parts);
    }
}
