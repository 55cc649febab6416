namespace IABC.Distributed;

/// <summary>The ways in which a run searches. Stores keep these numbers.</summary>
internal enum SearchKind
{
    /// <summary>A colony of the paper's cycle, with any parts.</summary>
    Bees,

    /// <summary>The colony of iabc-plus alone.</summary>
    Adaptive,

    /// <summary>That colony with its local searches, for cheap evaluations.</summary>
    Refined,

    /// <summary>The search of iabc-plus that plans each batch for its slots.</summary>
    Rounds,
}

/// <summary>
/// Which search a run has. Only that search can read the run's saved state, and would ask again for what its journal
/// holds. Under any other the run goes on from its best point, as after a raised budget.
/// </summary>
/// <param name="Kind">Follows from the algorithm, the problem's size and the settings.</param>
/// <param name="Revision">From 1. It is raised with each change to the bits or the saved state of that kind.</param>
internal readonly record struct SearchId(SearchKind Kind, int Revision)
{
    public const string ChangedNote =
        "This search was begun by an older release, and went on under today's method. It kept its best point and its "
        + "evaluations, but its result may differ from that of a fresh run.";

    /// <summary>Whether a run that was recorded with a search can go on from its saved state under this one.</summary>
    /// <param name="recorded">
    /// Null from iabc 0.1.0 and 0.2.0. Of their searches only the bees are left, and those went by the platform's
    /// logarithm where a variable has a log scale.
    /// </param>
    /// <param name="problem">The run's.</param>
    public bool Continues(SearchId? recorded, ProblemInfo problem) =>
        recorded is null
            ? this == new SearchId(SearchKind.Bees, 1) && !problem.Variables.Any(variable => variable.IsLog)
            : this == recorded;
}
