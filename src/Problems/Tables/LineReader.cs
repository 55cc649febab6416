using System.Text;
using System.Text.Unicode;

namespace IABC.Distributed.Problems;

/// <summary>The lines of a text of any length, with any line ends. None is copied.</summary>
internal sealed class LineReader(TextReader text) : IDisposable
{
    public const int LongestLine = 1 << 20;

    private const int SampleBytes = 1 << 16;

    private char[] _buffer = new char[1 << 15];
    private int _start;
    private int _end;
    private bool _followsReturn;

    public LineReader(string text)
        : this(new StringReader(text)) { }

    /// <summary>That of the last line, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>Its encoding is told from its start.</summary>
    public static LineReader Of(string path)
    {
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        var bytes = new byte[SampleBytes];
        ReadOnlySpan<byte> sample = bytes.AsSpan(0, file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false));
        file.Position = 0;
        bool isUtf8 = Utf8.IsValid(sample[..(sample.LastIndexOfAny("\r\n"u8) + 1)]);
        Encoding encoding = TextEncoding.Wide(sample) ?? (isUtf8 ? Encoding.UTF8 : TextEncoding.Western);
        return new(new StreamReader(file, encoding, detectEncodingFromByteOrderMarks: true, SampleBytes));
    }

    /// <summary>The line holds until the next is asked for.</summary>
    /// <exception cref="InputException">It is too long.</exception>
    public bool TryRead(out ReadOnlySpan<char> line)
    {
        for (bool hasMore = true; ; hasMore = Fill())
        {
            if (_followsReturn && _start < _end)
            {
                (_start, _followsReturn) = (_buffer[_start] == '\n' ? _start + 1 : _start, false);
            }

            line = _buffer.AsSpan(_start.._end);
            int length = line.IndexOfAny('\n', '\r');
            if (length >= 0 || !hasMore)
            {
                _followsReturn = length >= 0 && line[length] == '\r';
                _start = length >= 0 ? _start + length + 1 : _end;
                line = length >= 0 ? line[..length] : line;
                Number++;
                return length >= 0 || !line.IsEmpty;
            }
        }
    }

    public void Dispose() => text.Dispose();

    private bool Fill()
    {
        ReadOnlySpan<char> rest = _buffer.AsSpan(_start.._end);
        if (rest.Length >= LongestLine)
        {
            throw new InputException($"line {Number + 1} is longer than {Words.Count(LongestLine, "character")}");
        }

        rest.CopyTo(_buffer = rest.Length == _buffer.Length ? new char[2 * rest.Length] : _buffer);
        (_start, _end) = (0, rest.Length + text.Read(_buffer.AsSpan(rest.Length)));
        return _end > rest.Length;
    }
}
