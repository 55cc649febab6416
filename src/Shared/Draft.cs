using System.Runtime.InteropServices;

namespace IABC.Distributed;

/// <summary>A hidden file beside another. Unless it is renamed, it goes when it is disposed, or at Ctrl+C.</summary>
internal sealed class Draft : IDisposable
{
    private readonly PosixSignalRegistration[] _signals;

    /// <param name="beside">The other file.</param>
    /// <param name="mode">Null for that of any new file.</param>
    public Draft(string beside, UnixFileMode? mode)
    {
        Name = Path.Join(Path.GetDirectoryName(beside), $".iabc-{Guid.NewGuid():N}");
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Share = FileShare.ReadWrite | FileShare.Delete,
            Access = FileAccess.ReadWrite,
            BufferSize = 0,
        };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = mode;
        }

        Content = new(Name, options);
        _signals =
        [
            .. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP }.Select(signal =>
                PosixSignalRegistration.Create(signal, _ => File.Delete(Name))
            ),
        ];
        try
        {
            // The umask has narrowed it.
            if (mode is not null && !OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(Content.SafeFileHandle, mode.Value);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // This file system gives all files one mode.
        }
    }

    public string Name { get; }

    public FileStream Content { get; }

    /// <summary>Writes it through to the disk, as some file systems tell only then that they are full.</summary>
    public void Fill(Action<Stream> write)
    {
        write(Content);
        Content.Flush(flushToDisk: true);
    }

    public void Dispose()
    {
        Content.Dispose();
        File.Delete(Name);
        Array.ForEach(_signals, signal => signal.Dispose());
    }
}
