namespace IABC.Distributed.Problems;

/// <summary>
/// Finds a worker's own copy of a model that runs a program. Only hashes, a name and data come from the coordinator.
/// </summary>
internal static class AllowedPrograms
{
    private static readonly EnumerationOptions EveryFileButLinks = new()
    {
        RecurseSubdirectories = true,
        MatchCasing = MatchCasing.CaseInsensitive,
        AttributesToSkip = FileAttributes.ReparsePoint,
    };

    public static Problem Find(ProblemSource source, string? folder)
    {
        string model = $"model {Words.Quote(source.Name)} runs a program";
        if (!Directory.Exists(folder))
        {
            throw new InputException(
                folder is null
                    ? $"{model}, and this worker runs none. "
                        + "Start it with --allow-programs DIR, where DIR holds a copy of the model and its program."
                    : $"{model}, but the folder {Words.Printable(folder)} given to --allow-programs does not exist."
            );
        }

        // Equal models in two folders may sit beside different programs, so only the one nearest the top will do.
        TextFile[] copies =
        [
            .. new DirectoryInfo(folder)
                .EnumerateFiles("*.toml", EveryFileButLinks)
                .Select(TryRead)
                .OfType<TextFile>()
                .Where(file => ProblemSource.HashOf(file.Text) == source.Texts.FirstOrDefault(source.Hash))
                .DistinctBy(file => Path.GetDirectoryName(file.Path))
                .OrderBy(Depth),
        ];
        return copies switch
        {
            [] => throw new InputException(
                $"{model}, and no model in {Words.Printable(folder)}, the folder of --allow-programs, is "
                    + "identical to it. Copy the coordinator's there."
            ),
            [var one, var other, ..] when Depth(one) == Depth(other) => throw new InputException(
                $"{model}, and both {Words.Printable(one.Path)} and {Words.Printable(other.Path)} are "
                    + "identical to it. Give --allow-programs the folder of the one to run."
            ),
            [var nearest, ..] => Read(nearest, source),
        };
    }

    private static ProgramProblem Read(TextFile copy, ProblemSource source)
    {
        string path = Words.Printable(copy.Path);
        var problem = ModelFile.Read(copy, source.Name, DataFiles.Received(source.Texts.Skip(1))) as ProgramProblem;
        if (problem?.Source.Hash != source.Hash)
        {
            throw new InputException(
                $"the templates{(problem?.Command.Cases is null ? "" : " or cases")} beside {path} are not identical "
                    + "to the coordinator's. Copy the coordinator's there."
            );
        }

        return problem.Command.Inputs?.Paths.FirstOrDefault(name => HasLink(problem.Command.Folder, name)) is { } link
            ? throw new InputException(
                $"{Words.Quote(link)} beside {path} is reached by a link, which a worker does not follow."
            )
            : problem;
    }

    private static bool HasLink(string folder, string? name) =>
        !string.IsNullOrEmpty(name)
        && (
            new FileInfo(Path.Combine(folder, name)).LinkTarget is not null
            || HasLink(folder, Path.GetDirectoryName(name))
        );

    private static int Depth(TextFile file) => file.Path.Count(Path.DirectorySeparatorChar);

    // A pipe has no length, and reading it would wait for ever.
    private static TextFile? TryRead(FileInfo file)
    {
        try
        {
            return file.Length > 0 ? TextFile.Read(file.FullName) : null;
        }
        catch (Exception e) when (e is InputException or IOException)
        {
            return null;
        }
    }
}
