using System.Text;

namespace IABC.Distributed.Problems;

/// <summary>Reads a large file a block at a time, for a first look that takes little memory.</summary>
internal static class TextBlocks
{
    // The first has room for a title, the widest header and a row. The others are small enough to be freed at once.
    private const int First = 1 << 20;
    private const int Later = 1 << 14;

    /// <summary>
    /// Blocks of whole lines, one at least. They end early with one that leaves a quote open, as the next would begin
    /// inside a cell. A narrow encoding is taken to be UTF-8.
    /// </summary>
    public static IEnumerable<string> Of(string path)
    {
        using FileStream file = File.OpenRead(path);
        var start = new byte[4];
        Encoding? wide = TextEncoding.Wide(start.AsSpan(0, file.Read(start)));
        file.Position = 0;
        using var reader = new StreamReader(file, wide ?? Encoding.UTF8);
        var chars = new char[First];
        for (int length = First; ; length = Later)
        {
            string block = string.Concat(chars.AsSpan(0, reader.ReadBlock(chars, 0, length)), reader.ReadLine());
            yield return TextFile.WithLineFeeds(block);
            if (reader.EndOfStream || block.Count('"') % 2 == 1)
            {
                yield break;
            }
        }
    }
}
