namespace IABC.Distributed.Cli;

/// <summary>
/// STUB.sol. An earlier answer must not pass for this run's, so it stands under a hidden name during the search. It
/// comes back only if the new one cannot be written.
/// </summary>
internal sealed class SolutionFile : IDisposable
{
    private readonly string _path;
    private readonly string _aside;

    /// <exception cref="InputException">It cannot be written, which is better found before the search.</exception>
    public SolutionFile(string path)
    {
        _path = path;
        _aside = Path.Join(Path.GetDirectoryName(path), $".{Path.GetFileName(path)}.earlier");
        try
        {
            if (File.Exists(path))
            {
                File.Move(path, _aside, overwrite: true);
            }
            else
            {
                File.Create(path, 0, FileOptions.DeleteOnClose).Dispose();
                File.Delete(_aside);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot write {path}: {e.Message}", e);
        }
    }

    public void Write(string text)
    {
        if (File.Exists(_aside))
        {
            File.Move(_aside, _path, overwrite: true);
        }

        OutputFile.Write(_path, text);
    }

    public void Dispose() => File.Delete(_aside);
}
