namespace IABC.Distributed.Problems;

/// <summary>Finds one entry of [program.read] in what a program has printed or written.</summary>
/// <param name="name">The output's.</param>
/// <param name="file">Its path within the evaluation's folder, or null for standard output.</param>
internal abstract class OutputReader(string name, string? file)
{
    /// <summary>The most of standard output, and of a file in which a text is sought.</summary>
    public const int MostBytes = 64 << 20;

    public string Name => name;

    public string? File => file;

    /// <summary>How many members it has, or null if it is one number.</summary>
    public virtual int? Size => null;

    /// <summary>The same for two readers only if they find the same numbers.</summary>
    public abstract string Rule { get; }

    protected string Place => File is null ? "standard output" : Words.Quote(File);

    /// <summary>Reads every output after a program has ended.</summary>
    /// <param name="readers">In the outputs' order.</param>
    /// <param name="folder">Where it ran.</param>
    /// <param name="printed">Its standard output.</param>
    /// <param name="found">Is told where each was found.</param>
    /// <exception cref="ProgramFailure">One is not there.</exception>
    public static double[] ReadAll(
        IEnumerable<OutputReader> readers,
        string folder,
        string printed,
        Action<string>? found
    )
    {
        var texts = new Dictionary<string, string> { [""] = TextFile.WithLineFeeds(printed) };
        return [.. readers.SelectMany(reader => reader.Read(folder, texts, found))];
    }

    /// <param name="folder">Where the program ran.</param>
    /// <param name="texts">Standard output, under "", and the files that have been read whole.</param>
    /// <param name="found">Is told where the numbers were found.</param>
    protected abstract double[] Read(string folder, Dictionary<string, string> texts, Action<string>? found);

    /// <summary>The path of its file. Null if that is empty or a pipe, which would wait for ever to be read.</summary>
    protected string? PathIn(string folder) =>
        new FileInfo(Path.Combine(folder, File!)) switch
        {
            { Exists: false } => throw new ProgramFailure(
                $"wrote no file {Place}, from which {Words.Quote(Name)} is read"
            )
            {
                IsOfReading = true,
            },
            { Length: 0 } => null,
            var written => written.FullName,
        };

    protected ProgramFailure Unusable(string cause, bool isOfMachine) =>
        new($"wrote {Place}, which cannot be used: {cause.TrimEnd('.')}")
        {
            IsOfReading = true,
            IsOfMachine = isOfMachine,
        };

    protected ProgramFailure Missing(string cause) =>
        new($"gave no {Words.Quote(Name)}: {cause}") { IsOfReading = true };
}
