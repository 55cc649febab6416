namespace IABC.Distributed.Colonies;

/// <summary>
/// Babaeizadeh and Ahmad's iABC and the colonies that they compare it with. docs/algorithms.md has the sources.
/// </summary>
internal static class PaperAlgorithms
{
    public static readonly BeeAlgorithm[] All =
    [
        new("iabc"),
        Classic("abc", Placement.Uniform, Selection.Fitness, Scout.Periodic, Tolerance.Fixed),
        Classic("mabc", Placement.Uniform, Selection.FitnessOrViolation, Scout.Periodic, Tolerance.Fixed),
        Classic("m-abc", Placement.Uniform, Selection.Tournament, Scout.SmartFlight, Tolerance.Shrinking),
        Classic("sf-abc", Placement.Uniform, Selection.Fitness, Scout.SmartFlight, Tolerance.Shrinking),
        Classic("mc-abc", Placement.Chaotic, Selection.Fitness, Scout.Periodic, Tolerance.Fixed),
        new("abc-original")
        {
            Placement = Placement.Uniform,
            Employed = Move.OneCoordinate,
            Selection = Selection.Fitness,
            Onlooker = Move.OneCoordinate,
            Scout = Scout.EveryCycle,
        },
    ];

    private static BeeAlgorithm Classic(
        string name,
        Placement placement,
        Selection selection,
        Scout scout,
        Tolerance tolerance
    ) =>
        new(name)
        {
            Placement = placement,
            Employed = Move.Classic,
            Selection = selection,
            Onlooker = Move.Classic,
            Scout = scout,
            Tolerance = tolerance,
        };
}
