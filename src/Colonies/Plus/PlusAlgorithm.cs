namespace IABC.Distributed.Colonies;

/// <summary>
/// iabc-plus: an adaptive colony that shares its evaluations with a local refiner. docs/iabc-plus.md describes it.
/// </summary>
internal sealed class PlusAlgorithm(PlusParts parts = PlusParts.All) : Algorithm("iabc-plus")
{
    // Refinements take hundreds of evaluations and gain little from migrants, and every epoch costs messages.
    // The colony alone has small islands, which need a migrant about every other generation.
    internal override int MigrationInterval(bool refine) => refine ? 25 : 1;

    internal override int CycleLength(int dimension, int? colonySize) =>
        colonySize ?? Math.Clamp(3 * dimension, 20, 100) / 2;

    internal override Strategy Start(SearchContext context) => new PlusSearch(context, parts);
}
