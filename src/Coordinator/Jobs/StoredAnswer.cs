using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>The answer in a solve's store, and the way back to the problem that it answers.</summary>
internal sealed class StoredAnswer
{
    // Of the files beside a store, no more are tried as its model.
    private const int MostFiles = 30;

    private readonly string _path;
    private readonly JobRecord _record;

    /// <param name="path">The store.</param>
    /// <param name="point">Of its front, from 1.</param>
    /// <exception cref="InputException">It holds no such answer.</exception>
    public StoredAnswer(string path, int? point)
    {
        (_path, _record) = (path, Store.Read(path));
        if (!_record.Job.IsSolve || _record.Runs is [])
        {
            throw new InputException(
                _record.Job.IsSolve
                    ? $"{path} holds no answer yet. Repeat the command that began it."
                    : $"{path} holds a campaign, and only a solve is explained. Solve with a run's seed and --explain."
            );
        }

        Design[] front = _record.Runs[0].Front?.Points ?? [];
        Run =
            point is null ? _record.Runs[0]
            : point >= 1 && point <= front.Length ? _record.Runs[0].At(front[point.Value - 1])
            : throw new InputException(
                front is []
                    ? $"--point chooses from a front, and {path} has none."
                    : $"--point must be from 1 to {front.Length}, the points of the front in {path}."
            );
    }

    /// <summary>With the chosen point as its best.</summary>
    public RunRecord Run { get; }

    private ProblemInfo Info => _record.Job.Entries[0].Problem;

    /// <param name="given">The store's problem. If it is null, that is looked for.</param>
    /// <param name="settings">Only the threads and the explanation's limit count.</param>
    /// <param name="catalog">This node's.</param>
    /// <exception cref="InputException">The problem is another.</exception>
    public JobRequest RequestFor(Problem? given, Settings settings, Catalog catalog)
    {
        Problem? problem = given is null
            ? Candidates(catalog).Select(Matching).FirstOrDefault(found => found is not null)
            : Matching(given)
                ?? throw new InputException(
                    $"{_path} holds another problem than {Words.Quote(given.Name)}, or another version of it. Since "
                        + "the run, only a model's comments, settings and spreads may have changed."
                );
        string lack = Info.Kind switch
        {
            SourceKind.Plugin => "its plug-in. Name that with --plugin",
            SourceKind.Code => "its function. Run its job again with the setting explain",
            _ =>
                $"{(Info.Kind == SourceKind.Program ? "its program" : "its formulas")}: the model was not found, or "
                    + "has changed. Name it with --model",
        };
        return JobRequest.Explain(_record.Job.Entries[0], Run, problem, settings with { Store = _path }, catalog) with
        {
            Lack = problem is null ? lack : null,
        };
    }

    /// <summary>The answer as the store has it, with what a job that explained it has found.</summary>
    public Result With(JobRecord explained) =>
        Result.OfSolve(_record with { Runs = [Run], Explanation = explained.Explanation });

    private static Problem? TryLoad(string path)
    {
        try
        {
            return File.Exists(path) ? ProblemFiles.Load(path) : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private Problem? Matching(Problem? problem) =>
        problem is null || ProblemInfo.Of(problem).IsSameAs(Info)
            ? problem
            : Matching(problem.WithFirstObjective?.Invoke());

    // A folder may have been moved with its store, and an earlier release kept no path.
    private IEnumerable<Problem?> Candidates(Catalog catalog)
    {
        if (Info.Kind is SourceKind.BuiltIn or SourceKind.Plugin or SourceKind.Code)
        {
            return catalog.OwnProblems.Where(own => own.Name == Info.Name).Prepend(Suite.Find(Info.Name));
        }

        string ending = Info.Kind == SourceKind.Nl ? ".nl" : ".toml";
        string name = Info.Path is "" ? Info.Name + ending : Path.GetFileName(Info.Path);
        string[] folders = [Path.GetDirectoryName(Path.GetFullPath(_path))!, Environment.CurrentDirectory];
        IEnumerable<string> others = folders.SelectMany(folder =>
            Directory
                .EnumerateFiles(folder, "*" + ending, new EnumerationOptions())
                .Order(StringComparer.Ordinal)
                .Take(MostFiles)
        );
        return new[] { Path.Join(folders[0], name), Info.Path, Path.Join(folders[1], name) }
            .Concat(others)
            .Distinct()
            .Select(TryLoad);
    }
}
