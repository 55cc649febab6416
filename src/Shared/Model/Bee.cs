namespace IABC.Distributed;

/// <summary>An evaluated point. Nobody changes its arrays.</summary>
/// <param name="Position">In the colony's coordinates.</param>
/// <param name="Score">At the user's tolerances.</param>
/// <param name="Constraints">The raw values, so that a receiver can score them at a tolerance of its own.</param>
internal sealed record Bee(double[] Position, Score Score, double[] Constraints)
{
    /// <summary>The simulator's, where the search models those.</summary>
    public double[] Outputs { get; init; } = [];

    /// <summary>All of them, minimized, where there are several.</summary>
    public double[] Objectives { get; init; } = [];
}

internal enum MigrantKind
{
    /// <summary>The island's best bee, or a new one of its front.</summary>
    Best = 0,

    /// <summary>
    /// The least violated of the epoch's infeasible points whose objective beats the best, or one beyond the front.
    /// </summary>
    Infeasible = 1,

    /// <summary>Any point of the epoch, for the receiver's models. Only in a run that goes in rounds.</summary>
    Shared = 2,
}

internal sealed record Migrant(int From, MigrantKind Kind, Bee Bee);
