namespace IABC.Distributed.Colonies;

/// <summary>A named way to search. Immutable. To add one, derive from <c>BeeAlgorithm</c>.</summary>
public abstract class Algorithm
{
    private protected Algorithm(string name) => Name = name;

    /// <summary>The name by which <see cref="Settings.Algorithm"/> chooses it.</summary>
    public string Name { get; }

    /// <summary>The cycles between two migrations where the user names no interval.</summary>
    internal abstract int MigrationInterval(bool refine);

    /// <summary>The evaluations that count as one cycle. An epoch is this times the migration interval.</summary>
    internal abstract int CycleLength(int dimension, int? colonySize);

    /// <summary>The space has at least one coordinate.</summary>
    internal abstract Strategy Start(SearchContext context);
}
