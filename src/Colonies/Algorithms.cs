namespace IABC.Distributed.Colonies;

/// <summary>The algorithms by name.</summary>
internal static class Algorithms
{
    public static IReadOnlyList<Algorithm> BuiltIn { get; } = [new PlusAlgorithm(), .. PaperAlgorithms.All];

    /// <summary>Looks among the built-in algorithms, then among the user's own.</summary>
    public static Algorithm Find(string name, IEnumerable<Algorithm>? own = null)
    {
        Algorithm[] known = [.. BuiltIn, .. own ?? []];
        return Array.Find(known, a => a.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException(
                $"unknown algorithm {Words.Quote(name)}.{Words.DidYouMean(name, known.Select(a => a.Name))} "
                    + $"The algorithms are {string.Join(", ", known.Select(a => a.Name))}."
            );
    }
}
