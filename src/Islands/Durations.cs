namespace IABC.Distributed.Islands;

/// <summary>How long the latest evaluations took.</summary>
internal sealed class Durations
{
    private const int Memory = 32;

    private readonly Queue<double> _latest = new();

    /// <summary>Twice their upper quartile, beyond which one is a straggler. Null before the first has ended.</summary>
    public double? Overdue => _latest.Count > 0 ? 2 * _latest.Order().ElementAt(3 * _latest.Count / 4) : null;

    public void Add(double seconds)
    {
        _latest.Enqueue(seconds);
        if (_latest.Count > Memory)
        {
            _latest.Dequeue();
        }
    }
}
