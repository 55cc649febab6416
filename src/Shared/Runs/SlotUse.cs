namespace IABC.Distributed;

/// <summary>How the slots for awaited evaluations were used. A node has a slot for each of its threads.</summary>
/// <param name="BusySeconds">The time for which they held an evaluation, summed over the slots.</param>
/// <param name="Seconds">The time for which they were there, likewise.</param>
internal readonly record struct SlotUse(double BusySeconds, double Seconds)
{
    /// <summary>From 0 to 1; null if there were no slots.</summary>
    public double? BusyShare => Seconds > 0 ? Math.Clamp(BusySeconds / Seconds, 0, 1) : null;

    public static SlotUse operator +(SlotUse a, SlotUse b) => new(a.BusySeconds + b.BusySeconds, a.Seconds + b.Seconds);

    public static SlotUse operator -(SlotUse a, SlotUse b) => new(a.BusySeconds - b.BusySeconds, a.Seconds - b.Seconds);
}
