using System.IO.Compression;

namespace IABC.Distributed.Problems;

/// <summary>
/// The disk's side of keep = "best". A folder waits on the node that ran it, until the coordinator has it fetched or
/// dropped. Folders are found by their points, so no path crosses the network.
/// </summary>
/// <param name="path">MODEL.kept, on this node.</param>
internal sealed class BestFolders(string path)
{
    /// <summary>The most of one folder that is brought.</summary>
    public const long MostBytes = 4L << 30;

    private const string Archive = "iabc-folder.zip";

    private static readonly EnumerationOptions EveryFileButLinks = new()
    {
        RecurseSubdirectories = true,
        AttributesToSkip = FileAttributes.ReparsePoint,
    };

    private string Waiting => Path.Combine(path, ".waiting");

    /// <summary>Where the folder of a point, or of one of its cases, waits.</summary>
    public string WaitingPlace(double[] part) => Path.Combine(Waiting, NameOf(part, ""));

    /// <summary>Where the user finds a point's.</summary>
    /// <param name="x">The point.</param>
    /// <param name="version">Tells this model and its files from others.</param>
    public string PlaceOf(double[] x, string version) => Path.Combine(path, $"best-{NameOf(x, version)[..10]}");

    /// <summary>A new place for what is being fetched. It goes with those that wait.</summary>
    public string NewWorkplace() => Directory.CreateDirectory(KeptFolders.PartialOf(WaitingPlace([]))).FullName;

    public void DropAll() => KeptFolders.Delete(Waiting);

    /// <summary>A piece of a waiting folder, as an archive.</summary>
    public FolderPiece Read(double[] part, long offset, int most)
    {
        try
        {
            string folder = WaitingPlace(part);
            if (offset == 0 && !TryPack(folder))
            {
                return new([], -1);
            }

            using FileStream archive = File.OpenRead(Path.Combine(folder, Archive));
            var piece = new byte[Math.Clamp(archive.Length - offset, 0, most)];
            archive.Position = Math.Max(0, offset);
            archive.ReadExactly(piece);
            return new(piece, archive.Length);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return new([], -1);
        }
    }

    /// <exception cref="InvalidDataException">It is damaged or too large.</exception>
    /// <exception cref="IOException">It cannot be written, or leads out of the folder.</exception>
    public static void Unpack(Stream stream, string folder)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        archive.ExtractToDirectory(
            archive.Entries.Sum(entry => (double)entry.Length) <= MostBytes ? folder : throw new InvalidDataException()
        );
    }

    private static string NameOf(double[] point, string version) =>
        ProblemSource.HashOf([version, .. point.Select(value => $"{BitConverter.DoubleToInt64Bits(value):x}")])[..24];

    private static bool TryPack(string folder)
    {
        string target = Path.Combine(folder, Archive);
        FileInfo[] files =
        [
            .. new DirectoryInfo(folder).GetFiles("*", EveryFileButLinks).Where(f => f.FullName != target),
        ];
        if (files.Sum(file => file.Length) > MostBytes)
        {
            return false;
        }

        using var archive = new ZipArchive(File.Create(target), ZipArchiveMode.Create);
        foreach (FileInfo file in files)
        {
            string name = Path.GetRelativePath(folder, file.FullName).Replace(Path.DirectorySeparatorChar, '/');
            archive.CreateEntryFromFile(file.FullName, name, CompressionLevel.Fastest);
        }

        return true;
    }
}
