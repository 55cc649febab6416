namespace IABC.Distributed.Colonies;

/// <summary>
/// A set of keys that starts afresh when a new one finds it full. It is saved in the order of arrival, never of
/// hashing.
/// </summary>
internal sealed class KeySet(int capacity)
{
    private readonly HashSet<ulong> _members = [];
    private readonly List<ulong> _arrivals = [];

    /// <summary>A fingerprint of a position.</summary>
    public static ulong KeyOf(ReadOnlySpan<double> position)
    {
        ulong key = 0;
        foreach (double value in position)
        {
            key = SplitMix.Mix(key + BitConverter.DoubleToUInt64Bits(value + 0.0));
        }

        return key;
    }

    /// <summary>A fingerprint of the chosen coordinates, which must be whole numbers.</summary>
    public static ulong KeyOf(ReadOnlySpan<double> position, ReadOnlySpan<bool> chosen)
    {
        ulong key = 0;
        for (int j = 0; j < position.Length; j++)
        {
            if (chosen[j])
            {
                key = SplitMix.Mix(key + (ulong)(long)position[j]);
            }
        }

        return key;
    }

    public bool Contains(ulong key) => _members.Contains(key);

    /// <returns>Whether the key is new.</returns>
    public bool Add(ulong key)
    {
        if (_arrivals.Count == capacity && !Contains(key))
        {
            Clear();
        }

        bool isNew = _members.Add(key);
        if (isNew)
        {
            _arrivals.Add(key);
        }

        return isNew;
    }

    public void Remove(ulong key)
    {
        if (_members.Remove(key))
        {
            _arrivals.RemoveAt(_arrivals.LastIndexOf(key));
        }
    }

    public void Clear()
    {
        _members.Clear();
        _arrivals.Clear();
    }

    public void Serialize(StateStream stream)
    {
        stream.SerializeList(_arrivals);
        if (stream.IsLoading)
        {
            _members.Clear();
            _members.UnionWith(_arrivals);
        }
    }
}
