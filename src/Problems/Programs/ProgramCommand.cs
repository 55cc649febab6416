using System.ComponentModel;
using System.Diagnostics;

namespace IABC.Distributed.Problems;

/// <summary>How to start a model's program, and what to expect of it.</summary>
/// <param name="Steps">Each program and its arguments, in the order in which they run. No shell reads them.</param>
/// <param name="Folder">The model's folder, in which it runs unless it has input files.</param>
/// <param name="Outputs">How many numbers it answers with, in one case.</param>
/// <param name="Timeout">How long one step may take, or null for no limit.</param>
/// <param name="Failure">The size from which an output means "no value", or null for the usual sentinels.</param>
internal sealed record ProgramCommand(string[][] Steps, string Folder, int Outputs, TimeSpan? Timeout, double? Failure)
{
    /// <summary>The environment variable that names a program's scratch folder.</summary>
    public const string ScratchVariable = "IABC_SCRATCH";

    /// <summary>The argument that stands for the point file.</summary>
    public const string PointArgument = "{point}";

    private const UnixFileMode Executable =
        UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    // setsid becomes the program, in a session of its own: Ctrl+C at the terminal does not reach it, and its children
    // can be found.
    public static readonly string? NewSession = OperatingSystem.IsLinux()
        ? Find("setsid", ["/usr/bin", "/bin", .. SearchPath])
        : null;

    /// <summary>The step that the members below describe, from 0.</summary>
    public int Step { get; init; }

    public bool IsLastStep => Step == Steps.Length - 1;

    /// <summary>Names the step in a message.</summary>
    public string Subject =>
        Steps.Length == 1 ? "the program" : $"step {Step + 1} of {Steps.Length}, {Words.Quote(Line[0])},";

    /// <summary>Null if a point is run once.</summary>
    public CaseTable? Cases { get; init; }

    /// <summary>Set where the model keeps the answer's folder.</summary>
    public BestFolders? Best { get; init; }

    /// <summary>Whether the program is told, by IABC_CHECK=1, that it has answered this point before.</summary>
    public bool IsCheck { get; init; }

    /// <summary>Whether one process answers point after point: the lines protocol.</summary>
    public bool StaysAlive { get; init; }

    /// <summary>If set, it runs in a new folder that begins with these.</summary>
    public InputFiles? Inputs { get; init; }

    /// <summary>How to find each output; empty if it prints the numbers alone.</summary>
    public OutputReader[] Readers { get; init; } = [];

    public KeptFolders? Kept { get; init; }

    /// <summary>Where the folder stays if it does not answer properly, and the model keeps none.</summary>
    public KeptFolders? KeptErrors { get; init; }

    /// <summary>How many more times it is run at a point where it fails.</summary>
    public int Retries { get; init; }

    /// <inheritdoc cref="AsyncProblem.AsGiven"/>
    public double[] AsGiven(double[] x) => Inputs?.Deck.Round(x) ?? x;

    /// <summary>Whether it is given the point in a file.</summary>
    public bool TakesPointFile => NamesPointFile || AppendsPointFile;

    /// <summary>An answer this long is not one.</summary>
    public int MostAnswerBytes => Readers is [] && IsLastStep ? (1 << 20) + 100 * Outputs : OutputReader.MostBytes;

    private string[] Line => Steps[Step];

    private bool NamesPointFile => Array.Exists(Steps, line => line.Contains(PointArgument));

    // To the first step.
    private bool AppendsPointFile => !StaysAlive && Inputs is null or { Templates: [] } && !NamesPointFile;

    private static string[] SearchPath =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(
            Path.PathSeparator,
            StringSplitOptions.RemoveEmptyEntries
        );

    public static bool IsExecutable(string path) =>
        File.Exists(path) && (OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & Executable) != 0);

    /// <exception cref="Win32Exception">There is no such program.</exception>
    public ProcessStartInfo StartInfo(string scratch, string pointFile)
    {
        string working = Inputs is null ? Folder : scratch;
        bool isBare = Path.GetFileName(Line[0]) == Line[0];
        string program = Find(
            Line[0],
            [working, Folder, .. isBare ? SearchPath.Select(folder => Path.Combine(Folder, folder)) : []]
        )
            ?? throw new Win32Exception(
                File.Exists(Path.Combine(Folder, Line[0]))
                    ? $"{Words.Quote(Line[0])} is not executable. Run chmod +x on "
                        + "it, or put its interpreter first in the command"
                    : $"{Words.Quote(Line[0])} is not in the model's folder{(isBare ? " or on the PATH" : "")}"
            );
        string[] words = [.. new[] { NewSession, program }.OfType<string>(), .. LineWith(pointFile).Skip(1)];
        ProcessStartInfo start =
            OperatingSystem.IsWindows() && WindowsShell.IsBatchFile(program)
                ? new(
                    Path.Combine(Environment.SystemDirectory, "cmd.exe"),
                    WindowsShell.ArgumentsFor([Path.GetFullPath(program), .. words[1..]])
                )
                : new(words[0], words[1..]);
        start.WorkingDirectory = working;
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.CreateNoWindow = true;
        (start.Environment[ScratchVariable], start.Environment["PWD"]) = (scratch, working);
        if (IsCheck)
        {
            start.Environment["IABC_CHECK"] = "1";
        }

        // Python holds back what it prints to a pipe, and a line that never comes looks like a hang.
        start.Environment.TryAdd("PYTHONUNBUFFERED", "1");
        UseDecimalPoint(start.Environment);
        return start;
    }

    /// <summary>
    /// A line for a POSIX shell, or on Windows for cmd.exe, that runs it again on what a kept folder holds.
    /// </summary>
    public string ByHand(string kept, string point)
    {
        string working = Inputs is null ? Folder : kept;
        string[] words = [.. LineWith(Path.Combine(kept, KeptFolders.PointFile))];
        words[0] = Find(words[0], [working, Folder]) ?? words[0];
        string pipe = StaysAlive ? $"echo {Quoted(point.TrimEnd())} | " : "";
        return OperatingSystem.IsWindows()
            ? Words.Printable(
                $"cd /d {Quoted(working)} && set \"{ScratchVariable}={kept}\" && "
                    + $"{(StaysAlive ? $"echo {point.TrimEnd()}| " : "")}{Quoted(words)}"
            )
            : $"cd {Quoted(working)} && {pipe}{ScratchVariable}={Quoted(kept)} {Quoted(words)}";
    }

    public override string ToString() => Quoted(LineWith("POINT-FILE"));

    private static string Quoted(params IEnumerable<string> words) =>
        Words.Printable(
            OperatingSystem.IsWindows() ? WindowsShell.Line(words) : string.Join(
                ' ',
                words.Select(word =>
                    word.Length > 0 && word.All(c => char.IsLetterOrDigit(c) || "-_./:=+,@%".Contains(c))
                        ? word
                        : $"'{word.Replace("'", @"'\''")}'"
                )
            )
        );

    // LC_ALL would overrule LC_NUMERIC, so its value moves to LANG.
    private static void UseDecimalPoint(IDictionary<string, string?> environment)
    {
        if (environment.TryGetValue("LC_ALL", out string? all) && !string.IsNullOrEmpty(all))
        {
            environment
                .Keys.Where(key => key.StartsWith("LC_", StringComparison.Ordinal))
                .ToList()
                .ForEach(key => environment.Remove(key));
            environment["LANG"] = all;
        }

        environment["LC_NUMERIC"] = "C";
    }

    private static string? Find(string name, string[] folders)
    {
        string[] endings = OperatingSystem.IsWindows() ? [".exe", ".cmd", ".bat", ""] : [""];
        return folders
            .SelectMany(folder => endings.Select(ending => Path.Combine(folder, name + ending)))
            .FirstOrDefault(IsExecutable);
    }

    private IEnumerable<string> LineWith(string pointFile) =>
        AppendsPointFile && Step == 0
            ? Line.Append(pointFile)
            : Line.Select(word => word == PointArgument ? pointFile : word);
}
