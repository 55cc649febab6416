using System.Text;

namespace IABC.Distributed.Cli;

/// <summary>
/// Results go to standard output, and everything else to standard error, where it shares the last line with the
/// progress bar.
/// </summary>
internal static class Terminal
{
    private static readonly Lock Gate = new();
    private static string _bar = "";

    // A Windows console prints escape sequences as they are, unless it has been told otherwise.
    private static string EraseLine => OperatingSystem.IsWindows() ? $"\r{new string(' ', _bar.Length)}\r" : "\r\e[K";

    /// <summary>Standard output, buffered and in UTF-8. Dispose of it to flush.</summary>
    public static StreamWriter OpenOutput() =>
        new(Console.OpenStandardOutput(), new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), 1 << 16);

    /// <summary>A message as it is shown.</summary>
    public static string Signed(string message) =>
        "iabc: "
        + string.Join(
            Environment.NewLine,
            message.ReplaceLineEndings("\n").Split('\n').Select(line => Words.Printable(line.Replace('\t', ' ')))
        );

    public static void Say(string message)
    {
        string text = Signed(message);
        lock (Gate)
        {
            Console.Error.Write($"{(_bar.Length > 0 ? EraseLine : "")}{text}{Environment.NewLine}{_bar}");
        }
    }

    /// <summary>Redraws the last line; "" removes it.</summary>
    public static void ShowBar(string bar)
    {
        lock (Gate)
        {
            if (bar != _bar)
            {
                Console.Error.Write(EraseLine + (_bar = bar));
            }
        }
    }
}
