namespace IABC.Distributed.Coordinator;

/// <summary>
/// What each slot has held, along time. A node says only how long something took, so it is put in the slot that it
/// fits best.
/// </summary>
/// <param name="earlier">Those of the job's store.</param>
/// <param name="now">The job's seconds.</param>
/// <param name="keep">Is given each new span.</param>
internal sealed class Timeline(IEnumerable<SlotSpan> earlier, Func<double> now, Action<SlotSpan> keep)
{
    private readonly Queue<SlotSpan> _spans = new(earlier);
    private readonly Dictionary<string, double[]> _freeAt = [];
    private readonly double _resumedAt = now();

    public IReadOnlyCollection<SlotSpan> Spans => _spans;

    /// <summary>Adds what has just ended.</summary>
    public void Add(Node node, double seconds, SpanKind kind)
    {
        SlotSpan span = Place(_freeAt, node, seconds, kind);
        _spans.Enqueue(span);
        if (_spans.Count > SlotSpan.MostKept)
        {
            _spans.Dequeue();
        }

        keep(span);
    }

    /// <summary>The spans, and those that are under way.</summary>
    public SlotSpan[] With(IEnumerable<(Node Node, double Seconds)> underWay)
    {
        Dictionary<string, double[]> freeAt = _freeAt.ToDictionary(node => node.Key, node => node.Value.ToArray());
        return [.. _spans, .. underWay.Select(held => Place(freeAt, held.Node, held.Seconds, SpanKind.UnderWay))];
    }

    // In the slot that was freed last before it began. Messages take time, so there may seem to be none.
    private SlotSpan Place(Dictionary<string, double[]> slots, Node node, double seconds, SpanKind kind)
    {
        if (slots.GetValueOrDefault(node.Name) is not { } freeAt || freeAt.Length < node.Threads)
        {
            slots[node.Name] = freeAt = [.. Enumerable.Repeat(_resumedAt, node.Threads)];
        }

        double end = now();
        double start = double.MaxNumber(end - seconds, freeAt.Min());
        int slot = Array.IndexOf(freeAt, freeAt.Where(time => time <= start).Max());
        freeAt[slot] = end;
        return new(node.Name, slot, start, end, kind);
    }
}
