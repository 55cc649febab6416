using System.Globalization;

namespace IABC.Distributed.Problems;

/// <summary>The evaluations' folders that stay, for the user to look into.</summary>
/// <param name="Path">The folder that they are moved to.</param>
/// <param name="KeepsAll">Whether those of evaluations that did not fail stay too.</param>
internal sealed record KeptFolders(string Path, bool KeepsAll)
{
    /// <summary>The name of the file with the point, in a kept folder.</summary>
    public const string PointFile = "iabc-point.txt";

    public string Note =>
        $"The folders of {(KeepsAll ? "all" : "failed")} evaluations are kept in "
        + $"{Words.Printable(System.IO.Path.GetFileName(Path))}, beside the model on the machine that ran each.";

    /// <summary>A place for one more.</summary>
    public string NewPlace()
    {
        string time = DateTime.Now.ToString("yyyyMMdd-HHmmss", CultureInfo.InvariantCulture);
        return System.IO.Path.Combine(Path, $"{time}-{$"{Guid.NewGuid():N}"[..8]}");
    }

    /// <summary>Moves a folder's files, with further ones by their names and texts. It appears whole.</summary>
    /// <returns>Where it now is, and a text that says so or why it is not kept.</returns>
    public static (string? Folder, string Text) Move(
        string folder,
        string target,
        params IEnumerable<(string Name, string Text)> files
    )
    {
        string partial = PartialOf(target);
        try
        {
            MoveFiles(new(folder), Directory.CreateDirectory(partial));
            foreach ((string name, string text) in files)
            {
                File.WriteAllText(System.IO.Path.Combine(partial, name), text);
            }

            Delete(target);
            Directory.Move(partial, target);
            return (target, $"kept in {Words.Printable(target)}");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            Delete(partial);
            return (null, $"not kept: {Words.Printable(e.Message)}");
        }
    }

    /// <summary>A name of its own for what is not yet whole, or no longer.</summary>
    public static string PartialOf(string path) => $"{path}.{$"{Guid.NewGuid():N}"[..8]}.partial";

    /// <summary>It is never seen half deleted. What cannot be deleted stays.</summary>
    public static void Delete(string folder)
    {
        try
        {
            if (Directory.Exists(folder) && PartialOf(folder) is var doomed)
            {
                Directory.Move(folder, doomed);
                Directory.Delete(doomed, recursive: true);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // Another node with the same disk may have been quicker.
        }
    }

    // File by file, as a folder cannot be moved to another disk. Links are not followed.
    private static void MoveFiles(DirectoryInfo from, DirectoryInfo to)
    {
        foreach (FileSystemInfo entry in from.GetFileSystemInfos())
        {
            string target = System.IO.Path.Combine(to.FullName, entry.Name);
            if (entry.LinkTarget is { } linked)
            {
                File.CreateSymbolicLink(target, linked);
            }
            else if (entry is DirectoryInfo folder)
            {
                MoveFiles(folder, Directory.CreateDirectory(target));
            }
            else if (entry is FileInfo { Length: > 0 } file)
            {
                file.MoveTo(target);
            }
            else
            {
                // It may be a pipe, which would wait for ever to be read.
                File.WriteAllBytes(target, []);
            }
        }
    }
}
