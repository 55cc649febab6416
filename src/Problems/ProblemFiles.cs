namespace IABC.Distributed.Problems;

/// <summary>Reads problems from files.</summary>
public static class ProblemFiles
{
    /// <summary>
    /// Reads a .toml model or an AMPL text .nl file. Reading runs nothing.
    /// A model with a program is <see cref="IDisposable"/>: disposing it ends the processes that it keeps alive.
    /// </summary>
    /// <exception cref="InputException">
    /// The file cannot be used. The message gives the file, the line and the cause.
    /// </exception>
    public static Problem Load(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        Problem problem = WithinMemory(path, () => Path.GetExtension(path).ToUpperInvariant() switch
            {
                ".TOML" => ModelFile.Read(TextFile.Read(path), Path.GetFileNameWithoutExtension(path)),
                ".NL" => NlFile.Read(path).ToProblem(),
                _ => throw new InputException(
                    $"{Words.Printable(path)}: the name of a problem's file must end in .toml or .nl."
                ),
            });
        problem.FilePath = Path.GetFullPath(path);
        return problem;
    }

    /// <summary>
    /// Rebuilds a problem on a worker, which cannot see the coordinator's files and runs programs only from its own
    /// allowed folder.
    /// </summary>
    /// <exception cref="InputException">This node cannot take the problem.</exception>
    internal static Problem Rebuild(ProblemSource source, string? allowedPrograms) =>
        WithinMemory(source.Name, () => source switch
            {
                { Kind: SourceKind.Program } => AllowedPrograms.Find(source, allowedPrograms),
                { Kind: SourceKind.Model, Texts: [var text, ..] } => ModelFile.ReadReceived(
                    new($"{source.Name}.toml", text),
                    source.Name,
                    source.Texts.Skip(1)
                ),
                { Kind: SourceKind.Nl, Texts: [var text, var columns, var rows, ..] } => new NlFile(
                    source.Name,
                    new($"{source.Name}.nl", text),
                    columns,
                    rows
                ).ToProblem(takesAll: source.Texts is [_, _, _, NlFile.AllObjectives]),
                _ => throw new InputException(
                    $"problem {Words.Quote(source.Name)} did not arrive as the text of a model."
                ),
            });

    private static Problem WithinMemory(string name, Func<Problem> load)
    {
        try
        {
            return load();
        }
        catch (OutOfMemoryException e)
        {
            throw new InputException(
                $"{Words.Printable(name)}: the model is too large to load. {Words.MemoryAdvice}",
                e
            );
        }
    }
}
