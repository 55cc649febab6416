namespace IABC.Distributed;

/// <summary>The numbers are stored: never change one.</summary>
internal enum SpanKind
{
    Done = 0,
    Failed = 1,
    UnderWay = 2,
}

/// <summary>The time for which a slot held an evaluation, or a thread a whole run of a campaign.</summary>
/// <param name="Node">The node's name.</param>
/// <param name="Slot">Within the node, from 0.</param>
/// <param name="Start">In the job's seconds, which stand still while no process works on it.</param>
/// <param name="End">Likewise.</param>
/// <param name="Kind">What came of it.</param>
internal sealed record SlotSpan(string Node, int Slot, double Start, double End, SpanKind Kind)
{
    /// <summary>A job keeps only so many, the latest.</summary>
    public const int MostKept = 5_000;

    public double Seconds => End - Start;
}
