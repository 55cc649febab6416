namespace IABC.Distributed.Colonies;

/// <summary>
/// Which cells an island's trust-region searches have been in. A cell is the points that have the same discrete
/// coordinates. A step into another is judged before its continuous ones suit it, so the best deserve a search.
/// </summary>
internal sealed class Cells(SearchContext context, Archive archive)
{
    private const int Capacity = 1 << 12;

    private readonly KeySet _searched = new(Capacity);
    private readonly KeySet _finished = new(Capacity);

    public void NoteSearch(ReadOnlySpan<double> position) => _searched.Add(KeyOf(position));

    /// <summary>The best point of the cells that have had no search, or −1.</summary>
    public long BestUnsearched() =>
        archive.Allowed().FirstOrDefault(number => !_searched.Contains(KeyOf(archive.Position(number))), -1);

    /// <summary>Reserves the best point's cell for a search to the end, unless it has had one.</summary>
    public bool TryFinishBest() => _finished.Add(KeyOf(archive.Best.Position));

    public void Serialize(StateStream stream)
    {
        _searched.Serialize(stream);
        _finished.Serialize(stream);
    }

    private ulong KeyOf(ReadOnlySpan<double> position) => KeySet.KeyOf(position, context.Space.IsDiscrete);
}
