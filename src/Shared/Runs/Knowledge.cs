namespace IABC.Distributed;

/// <summary>What a search has used of all that a <see cref="GreyBox"/> states.</summary>
/// <param name="Constraints">The known ones, which it has kept at every point.</param>
/// <param name="Objective">Whether the objective is known.</param>
/// <param name="Outputs">How many raw outputs it has modelled: all or none.</param>
/// <param name="Moved">The points that it would have run, had they not broken a known constraint.</param>
internal sealed record Knowledge(int[] Constraints, bool Objective, int Outputs, long Moved)
{
    /// <summary>That of two islands, or of a run and its extension.</summary>
    public static Knowledge? Sum(Knowledge? earlier, Knowledge? later) =>
        later is null ? earlier : later with { Moved = later.Moved + (earlier?.Moved ?? 0) };
}
