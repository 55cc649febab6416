using System.Diagnostics;

namespace IABC.Distributed.Problems;

/// <summary>
/// Ends the programs of this process when it dies without a chance to, as by kill -9. A shell waits for a pipe from
/// this process to close. On Windows, <see cref="WindowsJob"/> takes its place. Thread-safe.
/// </summary>
internal static class Watchdog
{
    // Each line lists the programs that run. A descendant is found by its process group or, on Linux, by the scratch
    // folder in its environment, and may start another while it is being killed.
    private const string Script = """
        trap '' HUP INT TERM
        exec >/dev/null 2>&1
        cd /
        while read -r line; do ids=$line; done
        for round in 1 2 3; do
          for id in $ids $(grep -lsF "IABC_SCRATCH=$1" /proc/[0-9]*/environ | cut -d/ -f3); do
            kill -s KILL -- "-$id" || kill -s KILL "$id"
          done
          ids=
        done
        rm -rf -- "$1"*
        """;

    private static readonly Lock Gate = new();
    private static readonly HashSet<int> Running = [];
    private static Process? _shell;

    /// <summary>How the names of this process's scratch folders begin, and no others.</summary>
    public static string ScratchPrefix { get; } = $"iabc-{Guid.NewGuid():N}"[..17] + "-";

    /// <summary>Is held while a program is being started.</summary>
    public static Lock Starting { get; } = new();

    /// <summary>Starts a program that will not outlive this process.</summary>
    public static Process Start(ProcessStartInfo start)
    {
        // The shell is there before its first program is.
        Tell(() => { });
        Process program;
        lock (Starting)
        {
            program = Process.Start(start)!;
        }

        Tell(() => Running.Add(program.Id));
        return program;
    }

    /// <summary>The program has ended, and its id may become another's.</summary>
    public static void Forget(Process program) => Tell(() => Running.Remove(program.Id));

    private static void Tell(Action change)
    {
        lock (Gate)
        {
            change();
            try
            {
                _shell ??= StartShell();
                _shell.StandardInput.WriteLine(string.Join(' ', Running));
            }
            catch (Exception e) when (e is IOException or System.ComponentModel.Win32Exception)
            {
                // It was killed, or there is no shell. That is no reason to fail an evaluation; the next tries again.
                _shell = null;
            }
        }
    }

    private static Process StartShell()
    {
        string scratch = Path.Combine(Path.GetTempPath(), ScratchPrefix);
        string[] words = ["/bin/sh", "-c", Script, "iabc-watchdog", scratch];
        words = ProgramCommand.NewSession is { } newSession ? [newSession, .. words] : words;
        return Process.Start(
            new ProcessStartInfo(words[0], words[1..])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
    }
}
