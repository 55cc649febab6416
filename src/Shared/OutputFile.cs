using System.Runtime.InteropServices;
using System.Text;

namespace IABC.Distributed;

/// <summary>
/// Writes a user's file whole or not at all: a draft is written beside it, and takes its name once it is on disk.
/// </summary>
internal static class OutputFile
{
    private const PosixSignal FileSizeExceeded = (PosixSignal)25;

    // Under "ulimit -f" a write then fails, where the signal would end the process with the draft in place.
    private static PosixSignalRegistration? s_sizeLimit;

    /// <inheritdoc cref="Write(string, Action{Stream})"/>
    public static void Write(string path, string text) => Write(path, file => file.Write(Encoding.UTF8.GetBytes(text)));

    /// <summary>Makes or replaces a file. It keeps its mode, and a symbolic link still leads to it.</summary>
    /// <param name="path">It may also be a pipe or a device.</param>
    /// <param name="write">Must leave the stream open.</param>
    /// <exception cref="InputException">The path cannot be written at all.</exception>
    /// <exception cref="IOException">The writing failed.</exception>
    public static void Write(string path, Action<Stream> write)
    {
        using FileStream? old = Opening(path, () => Existing(path));
        string target = Resolved(Path.GetFullPath(path));
        Writing(path, () =>
        {
            // .NET cannot tell a device from an empty file, and neither has anything to lose.
            if (old is not null && (!old.CanSeek || old.Length == 0 || IsDescriptor(target)))
            {
                Append(old, write);
            }
            else
            {
                Replace(path, target, old, write);
            }
        });
    }

    /// <summary>Makes a file, and never replaces one.</summary>
    /// <param name="path">The file.</param>
    /// <param name="text">What it is to hold.</param>
    /// <param name="mode">It has this from its first moment.</param>
    /// <inheritdoc cref="Write(string, Action{Stream})" path="/exception"/>
    public static void WriteNew(string path, string text, UnixFileMode? mode = null) =>
        Writing(path, () =>
        {
            using Draft draft = Opening(path, () => new Draft(path, mode));
            draft.Fill(file => file.Write(Encoding.UTF8.GetBytes(text)));
            File.Move(draft.Name, path);
        });

    private static FileStream? Existing(string path)
    {
        try
        {
            return new(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    private static void Replace(string path, string target, FileStream? old, Action<Stream> write)
    {
        UnixFileMode? mode = old is null || OperatingSystem.IsWindows() ? null : File.GetUnixFileMode(target);
        Draft draft;
        try
        {
            draft = Opening(path, () => new Draft(target, mode));
        }
        catch (InputException) when (old is not null)
        {
            // The file may be written, but not its folder.
            using var content = new MemoryStream();
            write(content);
            Overwrite(old, content);
            return;
        }

        using (draft)
        {
            draft.Fill(write);
            try
            {
                File.Move(draft.Name, target, overwrite: true);
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException && old is not null)
            {
                // The file is mounted into a container, or is another user's in a shared folder.
                Overwrite(old, draft.Content);
            }
        }
    }

    // The part that needs new room goes first, while the old content is still whole.
    private static void Overwrite(FileStream old, Stream content)
    {
        content.Position = Math.Min(old.Length, content.Length);
        Append(old, content.CopyTo);
        old.Position = content.Position = 0;
        content.CopyTo(old);
        old.SetLength(content.Length);
    }

    private static void Append(FileStream file, Action<Stream> write)
    {
        long? end = file.CanSeek ? file.Seek(0, SeekOrigin.End) : null;
        try
        {
            write(file);
        }
        catch (Exception) when (end is not null)
        {
            if (file.Length > end)
            {
                file.SetLength(end.Value);
            }

            throw;
        }
    }

    // Such as /dev/stdout leads to. Whoever holds it open would not see a new file.
    private static bool IsDescriptor(string path) =>
        path.Split('/') is ["", "dev", "fd", _] or ["", "proc", .., "fd", _];

    // .NET takes the ".." in a link by its letters, which goes astray in a folder that is itself a link.
    private static string Resolved(string path)
    {
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return path;
        }

        string folder = Resolved(parent);
        string file = Path.GetFullPath(Path.Join(folder, Path.GetFileName(path)));
        return !IsDescriptor(file) && new FileInfo(file).LinkTarget is { } link
            ? Resolved(Path.Combine(folder, link))
            : file;
    }

    private static T Opening<T>(string path, Func<T> open)
    {
        try
        {
            return open();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException(Failure(path, e), e);
        }
    }

    private static void Writing(string path, Action write)
    {
        if (!OperatingSystem.IsWindows())
        {
            s_sizeLimit ??= PosixSignalRegistration.Create(FileSizeExceeded, signal => signal.Cancel = true);
        }

        try
        {
            write();
        }
        catch (Exception e)
            when (e is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException { ParamName: "value" })
        {
            throw new IOException(Failure(path, e), e);
        }
    }

    // .NET's messages end in the path, which may be the draft's.
    private static string Failure(string path, Exception e) =>
        $"cannot write {Words.Printable(path)}: "
        + e switch
        {
            _ when Directory.Exists(path) => "it is a folder. Name a file.",
            DirectoryNotFoundException => "its folder does not exist.",
            UnauthorizedAccessException => "permission is denied.",
            ArgumentOutOfRangeException => "it would pass the limit on a file's size.",
            _ => $"{e.Message.Split(" : '")[0].TrimEnd('.')}.",
        };
}
