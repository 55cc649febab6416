namespace IABC.Distributed.Coordinator;

/// <summary>
/// How SQLite keeps a store's commits safe. Its write-ahead log is quicker, and lets others read meanwhile, but needs
/// memory that is shared through the file. A network file system cannot give that, and gets a rollback journal.
/// </summary>
internal static class JournalMode
{
    public const string WriteAhead = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL";

    // EXTRA also waits for the journal's removal, which is what commits.
    public const string Rollback = "PRAGMA journal_mode = DELETE; PRAGMA synchronous = EXTRA";

    // How their names begin. One in user space, such as sshfs or a cloud's bucket, may be anything.
    private static readonly string[] Shared =
    [
        .. "nfs cifs smb afs afp webdav lustre gpfs beegfs fhgfs ceph gluster panfs pvfs orangefs weka".Split(' '),
        .. "gfs ocfs 9p v9fs virtiofs vboxsf vmhgfs drvfs fuse".Split(' '),
    ];

    /// <summary>The statements that choose the mode for a file, or for null a store in memory.</summary>
    public static string For(string? path)
    {
        if (path is null)
        {
            return WriteAhead;
        }

        try
        {
            var drive = new DriveInfo(Path.GetDirectoryName(Path.GetFullPath(StoreFiles.Resolve(path)))!);
            return For(drive.DriveType, drive.DriveFormat);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // Windows has no drive for a path such as \\server\share.
            return Rollback;
        }
    }

    public static string For(DriveType type, string fileSystem) =>
        type == DriveType.Network
        || Shared.Any(name => fileSystem.StartsWith(name, StringComparison.OrdinalIgnoreCase))
            ? Rollback
            : WriteAhead;
}
