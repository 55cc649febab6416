using System.Buffers.Binary;

namespace IABC.Distributed;

/// <summary>Recognises the files of a store, which are the job's own and no input of its program.</summary>
internal static class StoreFiles
{
    /// <summary>"iABC", in the header field that SQLite keeps for telling applications' files apart.</summary>
    public const int ApplicationId = 0x69414243;

    /// <summary>Ends the name of the empty file that stands beside a store while a job has it.</summary>
    public const string LockEnding = "-lock";

    private const int ApplicationIdOffset = 68;

    private static readonly string[] Endings = ["", LockEnding, "-wal", "-shm", "-journal"];

    /// <summary>The file itself, if the path is that of a link.</summary>
    public static string Resolve(string path) =>
        File.Exists(path) && File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true) is { } target
            ? target.FullName
            : path;

    /// <summary>
    /// Whether a job has this store. Its process must then not even read the file: to close any second handle on a
    /// database drops SQLite's locks on it, and with them what is committed later.
    /// </summary>
    public static bool IsInUse(string path) => new FileInfo(Resolve(path) + LockEnding) is { Exists: true, Length: 0 };

    /// <summary>Whether a file is a store, or one of those that stand beside a store.</summary>
    public static bool Include(string path) =>
        Endings
            .Where(ending => path.EndsWith(ending, StringComparison.Ordinal))
            .Select(ending => path[..^ending.Length])
            .Any(store => IsInUse(store) || HasHeader(store));

    private static bool HasHeader(string path)
    {
        Span<byte> header = stackalloc byte[ApplicationIdOffset + sizeof(int)];
        if (new FileInfo(Resolve(path)) is not { Exists: true } file || file.Length < header.Length)
        {
            return false;
        }

        using FileStream stream = file.Open(FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        stream.ReadExactly(header);
        return header.StartsWith("SQLite"u8)
            && BinaryPrimitives.ReadInt32BigEndian(header[ApplicationIdOffset..]) == ApplicationId;
    }
}
