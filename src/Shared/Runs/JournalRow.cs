namespace IABC.Distributed;

/// <summary>One evaluation of an external program, as the store keeps it.</summary>
/// <param name="Run">The run's id.</param>
/// <param name="Island">The island that asked for it.</param>
/// <param name="Number">How many that island had asked for before.</param>
/// <param name="X">The point.</param>
/// <param name="Outcome">What came of it.</param>
/// <param name="Node">Where it ran; "" in a row of store format 1.</param>
/// <param name="Seconds">How long it took; null in a row of store format 1.</param>
internal sealed record JournalRow(
    int Run,
    int Island,
    long Number,
    double[] X,
    Outcome Outcome,
    string Node = "",
    double? Seconds = null
)
{
    /// <summary>Tells one joining of its node from another; 0 in a row of store format 1 or 2.</summary>
    public long Witness { get; init; }
}
