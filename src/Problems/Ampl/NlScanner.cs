using System.Globalization;

namespace IABC.Distributed.Problems;

/// <summary>Walks the lines of an .nl file and the fields of each, past comments and empty lines.</summary>
internal sealed class NlScanner(TextFile file)
{
    private readonly string _text = file.Text;
    private int _at,
        _end,
        _next;

    public int Line { get; private set; }

    public bool HasField
    {
        get
        {
            while (_at < _end && char.IsWhiteSpace(_text[_at]))
            {
                _at++;
            }

            return _at < _end;
        }
    }

    public InputException Error(string cause) => file.Error(Math.Max(1, Line), cause);

    public bool TryNextLine()
    {
        while (_next < _text.Length)
        {
            ReadOnlySpan<char> rest = _text.AsSpan(_next);
            int length = rest.IndexOf('\n') is var feed and >= 0 ? feed : rest.Length;
            _at = _next;
            _end = _next + (rest[..length].IndexOf('#') is var comment and >= 0 ? comment : length);
            _next += length + 1;
            Line++;
            if (HasField)
            {
                return true;
            }
        }

        return false;
    }

    public NlScanner NextLine() => TryNextLine() ? this : throw Error("the file ends too early. Was it cut short?");

    /// <summary>The letter that starts a segment or a part of an expression.</summary>
    public char Letter() => _text[_at++];

    public ReadOnlySpan<char> Field()
    {
        int start = HasField ? _at : throw Error("the line ends too early.");
        while (_at < _end && !char.IsWhiteSpace(_text[_at]))
        {
            _at++;
        }

        return _text.AsSpan(start, _at - start);
    }

    public int Count()
    {
        ReadOnlySpan<char> field = Field();
        return int.TryParse(field, NumberStyles.None, CultureInfo.InvariantCulture, out int count)
            ? count
            : throw Error(
                $"expected a whole number from 0 to {Words.Grouped(int.MaxValue)}, not {Words.Quote(field.ToString())}."
            );
    }

    public int CountOrZero() => HasField ? Count() : 0;

    public int Index(string noun, int count) =>
        Count() is var index && index < count
            ? index
            : throw Error($"there is no {noun} {index}: the header declares {count}, numbered from 0.");

    /// <summary>A number, which may be infinite.</summary>
    public double Number()
    {
        ReadOnlySpan<char> field = Field();
        if (
            double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && !double.IsNaN(value)
        )
        {
            return value;
        }

        if (field.TrimStart("+-").Equals("inf", StringComparison.OrdinalIgnoreCase))
        {
            return field[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        }

        throw Error($"expected a number such as 1.5, not {Words.Quote(field.ToString())}.");
    }
}
