using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace IABC.Distributed.Problems;

/// <summary>
/// A job object with a program and all that it starts from then on. Windows ends them when it is closed, and so also
/// when this process dies. Where Windows refuses one, the program runs all the same.
/// </summary>
internal sealed class WindowsJob : IDisposable
{
    // JOBOBJECT_EXTENDED_LIMIT_INFORMATION: its class, its size, the place of its flags, and the flag to set.
    private const int ExtendedLimits = 9;
    private const int FlagsOffset = 16;
    private const int KillOnJobClose = 0x2000;

    // JOBOBJECT_BASIC_ACCOUNTING_INFORMATION: its class, its size, and the place of its count of living processes.
    private const int Accounting = 1;
    private const int AccountingSize = 48;
    private const int ActiveOffset = 40;

    private static readonly int LimitsSize = Environment.Is64BitProcess ? 144 : 112;

    private readonly SafeFileHandle _job = CreateJobObjectW(0, 0);

    public WindowsJob(Process program)
    {
        var limits = new byte[LimitsSize];
        BitConverter.TryWriteBytes(limits.AsSpan(FlagsOffset), KillOnJobClose);
        _ = SetInformationJobObject(_job, ExtendedLimits, limits, limits.Length);
        _ = AssignProcessToJobObject(_job, program.SafeHandle);
    }

    public bool IsEmpty
    {
        get
        {
            var counts = new byte[AccountingSize];
            return QueryInformationJobObject(_job, Accounting, counts, counts.Length, 0) == 0
                || BitConverter.ToInt32(counts, ActiveOffset) == 0;
        }
    }

    public void Kill() => _ = TerminateJobObject(_job, 1);

    public void Dispose() => _job.Dispose();

    [DllImport("kernel32")]
    private static extern SafeFileHandle CreateJobObjectW(nint attributes, nint name);

    [DllImport("kernel32")]
    private static extern int SetInformationJobObject(SafeFileHandle job, int kind, byte[] information, int length);

    [DllImport("kernel32")]
    private static extern int QueryInformationJobObject(
        SafeFileHandle job,
        int kind,
        [Out] byte[] information,
        int length,
        nint written
    );

    [DllImport("kernel32")]
    private static extern int AssignProcessToJobObject(SafeFileHandle job, SafeProcessHandle process);

    [DllImport("kernel32")]
    private static extern int TerminateJobObject(SafeFileHandle job, int exitCode);
}
