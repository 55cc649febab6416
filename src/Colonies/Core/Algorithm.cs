namespace IABC.Distributed.Colonies;

/// <summary>A named way to search. Immutable. To add one, derive from <c>BeeAlgorithm</c>.</summary>
public abstract class Algorithm
{
    private protected Algorithm(string name) => Name = name;

    /// <summary>The name by which <see cref="Settings.Algorithm"/> chooses it.</summary>
    public string Name { get; }

    /// <summary>
    /// Whether it was rebuilt from a paper's abstract. Every result and report then says that its figures are not the
    /// authors'.
    /// </summary>
    public bool IsReconstruction { get; init; }

    /// <summary>Whether it takes more than the paper's colonies do: noise, slots and several objectives.</summary>
    internal virtual bool IsGeneral => false;

    /// <summary>The settings of a run: the caller's, then the problem's, then this algorithm's defaults.</summary>
    internal RunSettings SettingsFor(Problem problem, Settings? given)
    {
        Settings stated = (given ?? new()).Over(problem.Defaults).Checked();
        string? conflict = stated switch
        {
            _ when problem.Objectives.Count > 1 && FrontConflict(stated) is { } other =>
                $"{Words.Quote(problem.Name)} has {problem.Objectives.Count} objectives, but {other}.",
            { Noisy: true } when NoiseConflict(stated) is { } other => $"noisy does not go with {other}.",
            { Asynchronous: true } when ArrivalConflict(stated) is { } other =>
                $"asynchronous does not go with {other}.",
            _ => null,
        };
        stated = stated is { Noisy: true } or { Asynchronous: true } ? stated with { Islands = 1 } : stated;
        return conflict is null
            ? Named(RunSettings.For(problem, stated.Over(Defaults(problem, stated))))
            : throw new InputException(conflict);
    }

    /// <summary>What the same settings meant to iabc 0.1.0, whose defaults did not depend on the algorithm.</summary>
    internal RunSettings EarlierSettingsFor(Problem problem, Settings? given) =>
        Named(RunSettings.For(problem, given));

    /// <summary>What they meant to iabc 0.2.0.</summary>
    internal virtual RunSettings FormerSettingsFor(Problem problem, Settings? given) => SettingsFor(problem, given);

    /// <summary>The search that a run gets. GoldenTests pins the bits of each revision.</summary>
    internal virtual SearchId SearchOf(ProblemInfo problem, RunSettings settings) => new(SearchKind.Bees, 1);

    /// <summary>What it uses of a grey box. The paper's colonies use nothing.</summary>
    internal virtual Statement? StatementOf(ProblemInfo problem, RunSettings settings, WarmStart? start) => null;

    /// <summary>For the answer: starts that it moves, and each limit of size that changes its method.</summary>
    internal virtual IEnumerable<string> NotesOn(ProblemInfo problem, RunSettings settings, WarmStart? start = null) =>
        [];

    /// <summary>What it chooses for the settings that were not stated.</summary>
    private protected abstract Settings Defaults(Problem problem, Settings stated);

    /// <summary>The cycles between two migrations where the user names no interval.</summary>
    internal abstract int MigrationInterval(bool refine);

    /// <summary>The evaluations that count as one cycle. An epoch is this times the migration interval.</summary>
    internal abstract int CycleLength(int dimension, int? colonySize);

    /// <summary>The space has at least one coordinate.</summary>
    internal abstract Strategy Start(SearchContext context);

    private string? FrontConflict(Settings stated) =>
        stated switch
        {
            _ when !IsGeneral => $"the algorithm {Words.Quote(Name)} takes one. Use iabc-plus",
            { Noisy: true } =>
                "noisy takes one. Make the others constraints, or average several draws in each evaluation",
            { Target: not null } => "a target is a value of one. Stop the search with patience, evaluations or time",
            _ => null,
        };

    private string? NoiseConflict(Settings stated) =>
        stated switch
        {
            _ when !IsGeneral => $"the algorithm {Words.Quote(Name)}, which trusts each draw. Use iabc-plus",
            { Islands: > 1 } => "several islands, as one search pools all draws. Use parallel for many at once",
            { Patience: not null } => "patience, as a gain cannot be told from a lucky draw. Use evaluations or time",
            _ => null,
        };

    private string? ArrivalConflict(Settings stated) =>
        stated switch
        {
            _ when !IsGeneral => $"the algorithm {Words.Quote(Name)}, whose bees fly one after another. Use iabc-plus",
            { Refine: false } => "no-refine, which leaves out the search on models. Drop one of the two",
            { Noisy: true } => "noisy, which must not favour the draws that end first. Drop one of the two",
            { Islands: > 1 } => "several islands, which wait for each other. Use parallel for many at once",
            _ => null,
        };

    private RunSettings Named(RunSettings settings) =>
        settings with
        {
            Algorithm = Name,
            IsReconstruction = IsReconstruction,
        };
}
