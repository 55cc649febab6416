namespace IABC.Distributed.Colonies;

/// <summary>
/// A tabu list of the latest starts and ends of refinements. Starting near one again would most likely find nothing
/// new.
/// </summary>
internal sealed class VisitedBasins(SearchSpace space)
{
    private const double Nearness = 0.02;

    private readonly int _capacity = Math.Clamp(4096 / space.Dimension, 2, 64);
    private double[] _positions = [];
    private long _added;

    private int Count => (int)Math.Min(_added, _capacity);

    public void Add(ReadOnlySpan<double> position)
    {
        Array.Resize(ref _positions, Math.Min(Count + 1, _capacity) * space.Dimension);
        position.CopyTo(_positions.AsSpan((int)(_added++ % _capacity) * space.Dimension));
    }

    /// <summary>Whether one is near a position.</summary>
    public bool Covers(ReadOnlySpan<double> position)
    {
        int i = 0;
        while (i < Count && !AreNear(_positions.AsSpan(i * position.Length, position.Length), position))
        {
            i++;
        }

        return i < Count;
    }

    /// <summary>
    /// Whether two positions have the same discrete values, and all others within a fiftieth of their range.
    /// </summary>
    public bool AreNear(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        int j = 0;
        while (
            j < a.Length
            && Math.Abs(a[j] - b[j]) <= (space.IsDiscrete[j] ? 0 : Nearness * (space.Upper[j] - space.Lower[j]))
        )
        {
            j++;
        }

        return j == a.Length;
    }

    public void Serialize(StateStream stream)
    {
        stream.SerializeArray(ref _positions);
        stream.Serialize(ref _added);
    }
}
