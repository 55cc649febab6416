using System.Diagnostics;
using System.Runtime.InteropServices;

namespace IABC.Distributed.Problems;

/// <summary>A job object whose processes, and all that they start, Windows ends with this one.</summary>
internal static class WindowsJob
{
    // JOBOBJECT_EXTENDED_LIMIT_INFORMATION: its class, its size, the place of its flags, and the flag to set.
    private const int ExtendedLimits = 9;
    private const int FlagsOffset = 16;
    private const int KillOnJobClose = 0x2000;
    private static readonly int LimitsSize = Environment.Is64BitProcess ? 144 : 112;

    // Never closed: that happens when the process ends.
    private static readonly nint Job = Create();

    /// <summary>Where Windows refuses, the program runs all the same.</summary>
    public static Process Add(Process program)
    {
        _ = AssignProcessToJobObject(Job, program.Handle);
        return program;
    }

    private static nint Create()
    {
        nint job = CreateJobObjectW(0, 0);
        var limits = new byte[LimitsSize];
        BitConverter.TryWriteBytes(limits.AsSpan(FlagsOffset), KillOnJobClose);
        _ = SetInformationJobObject(job, ExtendedLimits, limits, limits.Length);
        return job;
    }

    [DllImport("kernel32")]
    private static extern nint CreateJobObjectW(nint attributes, nint name);

    [DllImport("kernel32")]
    private static extern int SetInformationJobObject(nint job, int kind, byte[] information, int length);

    [DllImport("kernel32")]
    private static extern int AssignProcessToJobObject(nint job, nint process);
}
