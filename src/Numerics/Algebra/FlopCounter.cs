namespace IABC.Distributed.Numerics;

/// <summary>Counts multiplications, roughly. It stands in for the clock, which would make a run unrepeatable.</summary>
internal sealed class FlopCounter
{
    /// <summary>What a multiplication by way of an index counts as, since it cannot use vectors.</summary>
    public const int SparseCost = 3;

    private long _count;

    /// <summary>Only a difference of two counts within one batch means anything.</summary>
    public long Count => _count;

    public void Add(long multiplications) => _count += multiplications;

    /// <summary>
    /// The count since it was last taken. Callers take it within each batch, so it is never part of a saved state.
    /// </summary>
    public long Take()
    {
        long count = _count;
        _count = 0;
        return count;
    }
}
