using System.ComponentModel;

namespace IABC.Distributed.Problems;

/// <summary>
/// Lines for cmd.exe, which reads the arguments of every batch file. It has rules of its own, under which &amp; would
/// start a command and % would name a variable.
/// </summary>
internal static class WindowsShell
{
    public static bool IsBatchFile(string program) => Path.GetExtension(program).ToUpperInvariant() is ".CMD" or ".BAT";

    /// <summary>The arguments with which cmd.exe runs a batch file, and gives it these very words.</summary>
    /// <exception cref="Win32Exception">A word cannot be passed as it is.</exception>
    public static string ArgumentsFor(string[] words) =>
        Array.Find(words, word => word.AsSpan().ContainsAny("\"%\r\n")) is { } bad
            ? throw new Win32Exception(
                $"a batch file cannot be given {Words.Quote(bad)}, with a quote, a % or a line end"
            )
            : $"/d /s /v:off /c \"{Line(words)}\"";

    /// <summary>The words as one would type them.</summary>
    public static string Line(IEnumerable<string> words) =>
        string.Join(
            ' ',
            words.Select(word =>
                word.Length > 0 && word.All(c => char.IsLetterOrDigit(c) || @"-_./:+@\".Contains(c))
                    ? word
                    : $"\"{word.Replace("\"", "\\\"")}\""
            )
        );
}
