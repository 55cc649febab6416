using System.Globalization;
using System.Text.RegularExpressions;
using Tomlyn;
using Tomlyn.Parsing;

namespace IABC.Distributed.Problems;

/// <summary>Reads a file into tables whose values know their lines.</summary>
internal sealed partial class TomlReader
{
    /// <summary>The most keys and list items in one file.</summary>
    public const int MostValues = 2_000_000;

    /// <summary>No model needs tables and lists nested deeper.</summary>
    private const int MostDepth = 8;

    private const string TooLarge =
        "An integer may be 9223372036854775807 at most. Write a larger number as in 1.8e19, and a text in quotes.";

    private readonly TextFile _file;
    private readonly string _text;
    private readonly TomlParser _parser;
    private int _values;
    private int _line = 1;

    private TomlReader(TextFile file, string text)
    {
        _file = file;
        _text = text;
        _parser = TomlParser.Create(text, new TomlParserOptions { DecodeScalars = true });
    }

    public static TomlTable Read(TextFile file)
    {
        string text = TomlSpelling.Standardize(file.Text);
        TomlReader? reader = null;
        try
        {
            reader = new(file, text);
            reader.Next();
            reader.Next();
            return reader.ReadTable(new(1), 0);
        }
        catch (TomlException e)
        {
            int line = e.Line is { } stated and > 0 ? stated : reader?._line ?? 1;
            string cause = (e.Diagnostics is [var first, ..] ? first.Message : e.Message).Trim().TrimEnd('.');
            string source = LineOf(file.Text, line);
            string advice = (source.Any(c => !char.IsAscii(c)) ? file.Note : null)
                ?? Advice(source, cause)
                ?? Words.Printable(cause[..Math.Min(cause.Length, 200)]) + ".";
            throw file.Error(line, $"cannot read {Words.Quote(source)}. {advice}");
        }
    }

    private TomlParseEventKind Next()
    {
        _parser.MoveNext();
        if (_parser.Current.Line > 0)
        {
            _line = _parser.Current.Line;
        }

        return _parser.Current.Kind;
    }

    // Dotted keys and later headers open a table again, so tables merge. Any other key may come only once.
    private TomlTable ReadTable(TomlTable table, int depth)
    {
        while (Next() == TomlParseEventKind.PropertyName)
        {
            string key = _parser.GetPropertyName();
            int line = _line;
            TomlParseEventKind kind = Next();
            if (!table.Entries.TryGetValue(key, out TomlValue? earlier))
            {
                table.Entries.Add(key, ReadValue(line, depth + 1));
            }
            else if (earlier is TomlTable open && kind == TomlParseEventKind.StartTable)
            {
                ReadTable(open, depth + 1);
            }
            else
            {
                throw _file.Error(
                    line,
                    $"{Words.Quote(key)} is given twice, first on line {earlier.Line}. Remove or rename one."
                );
            }
        }

        return table;
    }

    private TomlValue ReadValue(int line, int depth)
    {
        if (++_values > MostValues || depth > MostDepth)
        {
            throw _file.Error(
                line,
                depth > MostDepth
                    ? $"tables and lists are nested deeper than the limit of {MostDepth}."
                    : $"the file has more than the limit of {Words.Grouped(MostValues)} keys and list items."
            );
        }

        TomlParseEvent value = _parser.Current;
        ReadOnlyMemory<char> written =
            value.Span is { Length: > 0 } span && span.Offset + span.Length <= _text.Length
                ? _text.AsMemory(span.Offset, span.Length)
                : default;
        return value.Kind switch
        {
            TomlParseEventKind.StartTable => ReadTable(new(line), depth),
            TomlParseEventKind.StartArray => ReadList(new(line), depth),
            TomlParseEventKind.String => new TomlScalar(line, ScalarKind.String, _parser.GetString(), written),
            // The parser lets the 64th bit of a hexadecimal or binary integer become its sign.
            TomlParseEventKind.Integer when value.GetInt64() < 0 && written.Span is not ['-', ..] => throw _file.Error(
                line,
                $"cannot read {Words.Quote(written.ToString())}. {TooLarge}"
            ),
            TomlParseEventKind.Integer => new TomlScalar(
                line,
                ScalarKind.Number,
                value.GetInt64().ToString(CultureInfo.InvariantCulture),
                written
            ),
            TomlParseEventKind.Float => new TomlScalar(
                line,
                ScalarKind.Number,
                Words.Exact(value.GetDouble()),
                written
            ),
            TomlParseEventKind.Boolean => new TomlScalar(
                line,
                ScalarKind.Boolean,
                value.GetBoolean() ? "true" : "false",
                written
            ),
            _ => throw _file.Error(
                line,
                "a model has no use for a date or a time of day. Write a duration as \"90s\", and other text in quotes."
            ),
        };
    }

    // [0,9, 1,2] is good TOML, but its author meant two numbers: commas with no space join pairs, and those with one
    // separate them.
    private TomlList ReadList(TomlList list, int depth)
    {
        int joined = 0;
        int separated = 0;
        int previousEnd = -1;
        bool lastJoined = false;
        bool mayBeDecimals = true;
        while (Next() is not (TomlParseEventKind.EndArray or TomlParseEventKind.EndDocument))
        {
            TomlParseEvent item = _parser.Current;
            bool joins = item.Span?.Offset == previousEnd + 1;
            mayBeDecimals &= item.Kind == TomlParseEventKind.Integer && !(joins && (lastJoined || item.GetInt64() < 0));
            (joined, separated) = joins ? (joined + 1, separated) : (joined, separated + 1);
            lastJoined = joins;
            previousEnd = item.Span?.Offset + item.Span?.Length ?? -1;
            list.Items.Add(ReadValue(_line, depth + 1));
        }

        return mayBeDecimals && joined > 0 && separated > 1
            ? throw _file.Error(
                list.Line,
                "this list seems to hold a decimal comma. "
                    + "Write 1.5, not 1,5, and put a space after each comma between two numbers."
            )
            : list;
    }

    private static string LineOf(string text, int line)
    {
        foreach (Range range in text.AsSpan().Split('\n'))
        {
            if (--line == 0)
            {
                ReadOnlySpan<char> found = text.AsSpan(range).Trim();
                return found[..Math.Min(found.Length, 1_000)].ToString().Replace('\t', ' ');
            }
        }

        return "";
    }

    private static string? Advice(string line, string cause)
    {
        if (line.Contains('\0'))
        {
            return "This is not a text file.";
        }

        if (cause.Contains("escape", StringComparison.OrdinalIgnoreCase))
        {
            return "Put text that has a backslash in single quotes, as in 'C:\\models\\run.exe'.";
        }

        if (cause.Contains("string", StringComparison.Ordinal) && line.Count('"') % 2 == 1)
        {
            return "A quote is not closed. Text of several lines goes between \"\"\" and \"\"\".";
        }

        if (cause.Contains("depth", StringComparison.Ordinal))
        {
            return $"Tables and lists are nested deeper than the limit of {MostDepth}.";
        }

        if (Overflow().IsMatch(cause))
        {
            return TooLarge;
        }

        if (DecimalComma().IsMatch(line))
        {
            return "Write numbers with a decimal point and no grouping, as in 1.5 and 12000.";
        }

        return UnquotedText().IsMatch(line) ? "Put a formula or other text in quotes, as in name = \"x + 1\"." : null;
    }

    [GeneratedRegex(@"^Invalid size of \w+ integer|^Unable to parse integer `[-+]?[\d_]{19}")]
    private static partial Regex Overflow();

    [GeneratedRegex("""^[^"'#]*(=\s*[-+]?[\d.]+,\d|\d,\d+\s*;|\d,0\d)""")]
    private static partial Regex DecimalComma();

    [GeneratedRegex("""^[\w-]+\s*=\s*[^\s"'\[{#][^"']*$""")]
    private static partial Regex UnquotedText();
}
