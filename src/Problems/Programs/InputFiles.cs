namespace IABC.Distributed.Problems;

/// <summary>
/// What each evaluation's own folder begins with: copied files, and templates with the point's values.
/// </summary>
internal sealed class InputFiles
{
    public const int MostFiles = 10_000;

    private const int MostDepth = 32;
    private const int MostShownCopies = 10;

    private readonly string _folder;
    private readonly List<Template> _templates = [];
    private readonly HashSet<string> _copies = [];
    private readonly HashSet<string> _named = [];
    private readonly HashSet<string> _folders = [];
    private readonly HashSet<string> _leftOut;

    /// <param name="folder">The model's.</param>
    /// <param name="leftOut">
    /// Paths within it that are not copied. An output file from a trial by hand must not pass for an evaluation's.
    /// </param>
    public InputFiles(string folder, IEnumerable<string> leftOut)
    {
        _folder = folder;
        _leftOut = [.. leftOut];
    }

    public IReadOnlyList<Template> Templates => _templates;

    /// <summary>The paths that are never copied: the templates, and the files that outputs are read from.</summary>
    public IEnumerable<string> LeftOut => _leftOut;

    public Deck Deck { get; private set; } = null!;

    /// <summary>
    /// The paths within the model's folder of the files to copy now. The job's store may have been an empty file when
    /// the model was read, and an editor's own files come and go.
    /// </summary>
    public IEnumerable<string> Copies =>
        _copies.Where(name =>
            Path.Combine(_folder, name) is var path
            && (_named.Contains(name) || File.Exists(path))
            && !StoreFiles.IsInUse(path)
        );

    /// <summary>The paths within the model's folder of all that it uses.</summary>
    public IEnumerable<string> Paths => _templates.Select(template => template.Name).Concat(_copies).Concat(_folders);

    /// <summary>A path in its plain form, or null if it leads out of the folder that it is relative to.</summary>
    public static string? Within(string path)
    {
        string[] parts = [.. path.Split('/', '\\').Where(part => part is not ("" or "."))];
        bool leaves =
            path is [] or ['/' or '\\', ..] or [_, ':', ..] || parts.Contains("..") || path.Any(char.IsControl);
        return leaves ? null : string.Join('/', parts);
    }

    /// <summary>Templates come before copies.</summary>
    public void AddTemplate(string name, Scope scope, CaseTable? cases)
    {
        _templates.Add(new(_folder, name, scope, cases));
        _leftOut.Add(name);
    }

    /// <exception cref="InputException">There is no such file or folder, or there are too many files.</exception>
    public void AddCopy(string name)
    {
        try
        {
            _named.Add(name);
            Add(name);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot copy {Words.Quote(name)}: {Words.Printable(e.Message)}", e);
        }
    }

    /// <summary>Makes the deck, once all templates are added.</summary>
    public void Complete(FormulaBuilder builder, Variable[] variables) => Deck = new(_templates, builder, variables);

    /// <summary>Shows the templates as the deck has filled them, and names the copies.</summary>
    public void Show(string[] filled, Action<string> show)
    {
        Deck.Show(filled, show);
        if (_copies.Count > 0)
        {
            string rest =
                _copies.Count > MostShownCopies ? $" and {Words.Grouped(_copies.Count - MostShownCopies)} more" : "";
            show($"copied: {string.Join(", ", _copies.Order(StringComparer.Ordinal).Take(MostShownCopies))}{rest}");
        }
    }

    /// <summary>Writes the copies, and the templates as the deck has filled them, into an empty folder.</summary>
    public void Write(string target, string[] filled)
    {
        foreach (string name in _folders)
        {
            Directory.CreateDirectory(Path.Combine(target, name));
        }

        foreach (string name in Copies)
        {
            Place(name, path => File.Copy(Path.Combine(_folder, name), path, overwrite: true));
        }

        foreach ((Template template, string text) in _templates.Zip(filled))
        {
            Place(template.Name, path => File.WriteAllBytes(path, Template.BytesOf(text)));
        }

        void Place(string name, Action<string> write)
        {
            string path = Path.Combine(target, name);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            if (OperatingSystem.IsWindows() || !ProgramCommand.IsExecutable(Path.Combine(_folder, name)))
            {
                write(path);
                return;
            }

            // A program that is started meanwhile would hold the file open for a moment, and Linux then refuses to
            // run it.
            lock (Watchdog.Starting)
            {
                write(path);
            }

            File.SetUnixFileMode(path, File.GetUnixFileMode(path) | UnixFileMode.UserExecute);
        }
    }

    private void Add(string name)
    {
        string path = Path.Combine(_folder, name);
        if (_leftOut.Contains(name) || StoreFiles.Include(path))
        {
            return;
        }

        if (_copies.Count + _folders.Count >= MostFiles || name.Count('/') > MostDepth)
        {
            throw new InputException(
                $"copy passes the limit of {Words.Grouped(MostFiles)} files, or of {MostDepth} folders in each other."
            );
        }

        if (!Directory.Exists(path))
        {
            _copies.Add(
                File.Exists(path)
                    ? name
                    : throw new InputException($"there is no {Words.Quote(name)} to copy in the model's folder.")
            );
            return;
        }

        _folders.Add(name);
        foreach (string entry in Directory.GetFileSystemEntries(path))
        {
            Add(
                Within($"./{name}/{Path.GetFileName(entry)}")
                    ?? throw new IOException($"the name {Words.Quote(entry)} is odd")
            );
        }
    }
}
