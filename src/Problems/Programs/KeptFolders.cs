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

    /// <summary>Takes in a folder, with further files by their names and texts.</summary>
    /// <returns>Where it now is, and a text that says so or why it is not kept.</returns>
    public (string? Folder, string Text) Add(string folder, params IEnumerable<(string Name, string Text)> files)
    {
        string time = DateTime.Now.ToString("yyyyMMdd-HHmmss", CultureInfo.InvariantCulture);
        string target = System.IO.Path.Combine(Path, $"{time}-{$"{Guid.NewGuid():N}"[..8]}");
        try
        {
            Move(new(folder), Directory.CreateDirectory(target));
            foreach ((string name, string text) in files)
            {
                File.WriteAllText(System.IO.Path.Combine(target, name), text);
            }

            return (target, $"kept in {Words.Printable(target)}");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return (null, $"not kept: {Words.Printable(e.Message)}");
        }
    }

    // File by file, as a folder cannot be moved to another disk. Links are not followed.
    private static void Move(DirectoryInfo from, DirectoryInfo to)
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
                Move(folder, Directory.CreateDirectory(target));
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
