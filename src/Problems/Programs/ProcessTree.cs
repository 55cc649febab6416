using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace IABC.Distributed.Problems;

/// <summary>
/// A process and all that it starts. On Linux an orphan is known by its session or, if it has left that too,
/// by the scratch folder in its environment. On Windows all are in a job object. Elsewhere only the descendants of a
/// living process can be found.
/// </summary>
internal sealed class ProcessTree : IDisposable
{
    private const int KillSignal = 9;
    private const int MostKillRounds = 200;

    // What ran before the root cannot descend from it, and is never looked at.
    private readonly HashSet<int> _older = [.. ProcessIds()];
    private readonly byte[] _mark;
    private readonly WindowsJob? _job;
    private bool _isDisposed;

    public ProcessTree(ProcessStartInfo start)
    {
        _mark = Encoding.UTF8.GetBytes(
            $"{ProgramCommand.ScratchVariable}={start.Environment[ProgramCommand.ScratchVariable]}\0"
        );
        Root = OperatingSystem.IsWindows() ? Process.Start(start)! : Watchdog.Start(start);
        _job = OperatingSystem.IsWindows() ? new(Root) : null;
    }

    /// <summary>Whether a process whose parent has ended can still be found and killed here.</summary>
    public static bool FindsOrphans => OperatingSystem.IsLinux() || OperatingSystem.IsWindows();

    public Process Root { get; }

    public bool IsAlive => !Root.HasExited || _job?.IsEmpty == false || Members().Any();

    public void Dispose()
    {
        if (!_isDisposed)
        {
            Kill();
            _job?.Dispose();
            if (_job is null)
            {
                Watchdog.Forget(Root);
            }

            Root.Dispose();
            _isDisposed = true;
        }
    }

    /// <summary>Kills every member, and waits a little for them to be gone.</summary>
    public void Kill()
    {
        if (_isDisposed)
        {
            return;
        }

        try
        {
            if (!Root.HasExited)
            {
                Root.Kill(entireProcessTree: true);
            }
        }
        catch (Exception e) when (e is AggregateException or Win32Exception or InvalidOperationException or IOException)
        {
            // A member that has changed its user is out of reach; the others have been killed.
        }

        // Windows deletes no folder that a process still has open.
        _job?.Kill();
        for (int round = 0; round < MostKillRounds && _job?.IsEmpty == false; round++)
        {
            Thread.Sleep(5);
        }

        // A member may start another while it is being killed.
        for (int round = 0; round < MostKillRounds && Members().ToList() is [_, ..] members; round++)
        {
            members.ForEach(id => _ = Kill(id, KillSignal));
            Thread.Sleep(5);
        }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int id, int signal);

    // With no file handle to spare, none is found. That is no reason to lose a finished evaluation.
    private static int[] ProcessIds()
    {
        try
        {
            string[] folders = OperatingSystem.IsLinux() ? Directory.GetDirectories("/proc") : [];
            return [.. folders.Select(IdOf).Where(id => id > 0)];
        }
        catch (IOException)
        {
            return [];
        }

        static int IdOf(string path) =>
            int.TryParse(Path.GetFileName(path.AsSpan()), CultureInfo.InvariantCulture, out int id) ? id : 0;
    }

    private IEnumerable<int> Members() => ProcessIds().Where(id => !_older.Contains(id) && IsMember(id));

    private bool IsMember(int id)
    {
        try
        {
            // After the name in brackets come the state, the parent, the group and the session. Z and X have ended.
            string status = File.ReadAllText($"/proc/{id}/stat");
            return status[(status.LastIndexOf(')') + 1)..].Split(' ', 5, StringSplitOptions.RemoveEmptyEntries)
                    is [not ("Z" or "X"), _, _, var session, _]
                && (session == $"{Root.Id}" || File.ReadAllBytes($"/proc/{id}/environ").AsSpan().IndexOf(_mark) >= 0);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // It has just ended, or is another user's.
            return false;
        }
    }
}
