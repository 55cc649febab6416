namespace IABC.Distributed.Problems;

/// <summary>
/// Where a model's data files come from. For a model that came from another node they are the texts that came with it,
/// and never this node's own files.
/// </summary>
internal sealed class DataFiles
{
    private readonly Func<string, TextFile> _read;
    private readonly List<string> _texts = [];
    private readonly Dictionary<string, TextFile> _files = [];
    private long _length;

    private DataFiles(Func<string, TextFile> read) => _read = read;

    /// <summary>The name and the text of each file that was read, in turn.</summary>
    public IReadOnlyList<string> Texts => _texts;

    /// <summary>Whether a row of units has an index, so that the readings begin at 2.</summary>
    public bool CountsUnits { get; private set; }

    /// <summary>Whether any file has shown a row of units.</summary>
    public bool HasUnits { get; set; }

    /// <summary>Those beside a model on this machine.</summary>
    public static DataFiles Beside(TextFile model) =>
        new(name => TextFile.Read(Path.Combine(Path.GetDirectoryName(model.Path) ?? "", name.Replace('\\', '/'))));

    /// <summary>Those of another node's <see cref="Texts"/>.</summary>
    public static DataFiles Received(IEnumerable<string> texts) =>
        new(name =>
            texts.Chunk(2).FirstOrDefault(pair => pair[0] == name) is [_, var text]
                ? new(name, text)
                : throw new InputException($"the data file {Words.Quote(name)} did not arrive with the model.")
        );

    /// <summary>
    /// Loads a model so that rows of units are passed over, unless it steps over them itself, as with "for k in 2..n".
    /// </summary>
    public T MindingUnits<T>(Func<T> load)
    {
        try
        {
            CountsUnits = true;
            return load();
        }
        catch (InputException) when (HasUnits)
        {
            (CountsUnits, _length) = (false, 0);
            _texts.Clear();
            return load();
        }
    }

    /// <exception cref="InputException">There is no such file, or the files are too large.</exception>
    public TextFile Read(string name)
    {
        TextFile file = _files[name] = _files.GetValueOrDefault(name) ?? _read(name);
        _texts.AddRange(name, file.Text);
        return (_length += file.Text.Length) <= Limits.FileBytes
            ? file
            : throw new InputException($"the data files together pass the limit of {Limits.FileBytes >> 20} MB.");
    }
}
