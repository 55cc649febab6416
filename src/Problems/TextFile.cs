using System.Text;
using System.Text.Unicode;

namespace IABC.Distributed.Problems;

/// <summary>
/// A file's text, the same however it was saved: lines end in a line feed, and no white space trails the last.
/// </summary>
/// <param name="Path">The file as messages name it.</param>
/// <param name="Text">What it holds.</param>
internal sealed record TextFile(string Path, string Text)
{
    /// <summary>
    /// Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Anything else is taken as Windows-1252.
    /// </summary>
    public static TextFile Read(string path, int mostBytes = Limits.FileBytes)
    {
        try
        {
            // Old DOS tools end a file with Ctrl+Z.
            string text = Decode(ReadBytes(path, mostBytes))
                .Replace("\r\r\n", "\n")
                .Replace("\r\n", "\n")
                .Replace('\r', '\n');
            return new(path, text.TrimStart('\uFEFF').TrimEnd('\n', ' ', '\t', '\u001A'));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = e switch
            {
                _ when Directory.Exists(path) => "this is a folder, not a file.",
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => "there is no such file.",
                UnauthorizedAccessException => "permission to read it is denied.",
                _ => $"cannot be read: {e.Message}",
            };
            throw new InputException($"{Words.Printable(path)}: {cause}", e);
        }
    }

    public InputException Error(int line, string cause) => new($"{Words.Printable(Path)}:{line}: {cause}");

    /// <summary>Runs a check that knows nothing of files, and puts this file and the line before its refusal.</summary>
    public T At<T>(int line, Func<T> make)
    {
        try
        {
            return make();
        }
        catch (InputException e)
        {
            throw Error(line, e.Message);
        }
    }

    private static ReadOnlySpan<byte> ReadBytes(string path, int mostBytes)
    {
        // A pipe or a device states no length, so the limit is also checked while reading.
        using FileStream file = File.OpenRead(path);
        long stated = file.CanSeek ? file.Length : 0;
        CheckSize(stated);
        var bytes = new MemoryStream((int)stated);
        var block = new byte[1 << 16];
        for (int count; (count = file.Read(block)) > 0;)
        {
            CheckSize(bytes.Length + count);
            bytes.Write(block, 0, count);
        }

        return bytes.GetBuffer().AsSpan(0, (int)bytes.Length);

        void CheckSize(long size)
        {
            if (size > mostBytes)
            {
                throw new InputException(
                    $"{Words.Printable(path)}: the file is larger than the limit of {mostBytes >> 20} MB."
                );
            }
        }
    }

    // Every format starts with an ASCII character, whose zero bytes tell the wide encodings apart where there is no
    // mark.
    private static string Decode(ReadOnlySpan<byte> bytes) =>
        (
            bytes switch
            {
                [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
                [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(
                    bigEndian: true,
                    byteOrderMark: false
                ),
                [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
                [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
                [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
                _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
            }
        ).GetString(bytes);
}
