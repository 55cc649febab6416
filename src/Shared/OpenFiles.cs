using System.Runtime.InteropServices;

namespace IABC.Distributed;

/// <summary>How many programs can run at once under the system's limit on a process's open files.</summary>
internal static class OpenFiles
{
    // A program's three pipes, and a file that is being copied or read for it.
    private const int OfAProgram = 5;

    // The runtime holds two for each assembly, and the store and the sockets need theirs.
    private const int Reserved = 320;

    private static readonly long Limit = ReadLimit();

    public static int MostPrograms => (int)Math.Clamp((Limit - Reserved) / OfAProgram, 1, Limits.Threads);

    /// <summary>Null if so many can run at once.</summary>
    public static string? NoteOn(int threads) =>
        threads <= MostPrograms
            ? null
            : $"This machine lets a process have {Words.Count(Limit, "open file")}, so it runs "
                + $"{Words.Count(MostPrograms, "program")} at once and not {Words.Grouped(threads)}. "
                + $"\"ulimit -n {Reserved + OfAProgram * threads}\" makes room for all.";

    [DllImport("libc", EntryPoint = "getrlimit")]
    private static extern int GetLimit(int resource, [Out] nuint[] softAndHard);

    private static long ReadLimit()
    {
        var limits = new nuint[2];
        int openFiles = OperatingSystem.IsLinux() ? 7 : 8;
        return !OperatingSystem.IsWindows() && GetLimit(openFiles, limits) == 0
            ? (long)Math.Min(limits[0], int.MaxValue)
            : int.MaxValue;
    }
}
