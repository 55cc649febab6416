namespace IABC.Distributed.Colonies;

/// <summary>The points that one of an island's searches has handed out, for as long as they are awaited.</summary>
internal sealed class OwnPoints(Archive archive)
{
    private readonly List<ulong> _keys = [];

    public int Awaited => _keys.Count(archive.IsAwaited);

    /// <summary>Adds some rows of a batch.</summary>
    public void Add(Batch batch, int from, int to)
    {
        _keys.RemoveAll(key => !archive.IsAwaited(key));
        for (int i = from; i < to; i++)
        {
            _keys.Add(KeySet.KeyOf(batch.Point(i)));
        }
    }

    public void Serialize(StateStream stream) => stream.SerializeList(_keys);
}
