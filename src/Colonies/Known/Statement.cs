namespace IABC.Distributed.Colonies;

/// <summary>What one run's search may use of a grey box. Its islands share it.</summary>
/// <param name="Box">The cheap functions.</param>
/// <param name="Variables">How many of their inputs are variables, fixed ones too.</param>
/// <param name="Sign">The objective times this is minimized.</param>
/// <param name="Outputs">How many raw outputs are modelled. With 0, the objective and the constraints are.</param>
/// <param name="Known">Null if no constraint is known.</param>
internal sealed record Statement(GreyBox Box, int Variables, double Sign, int Outputs, KnownConstraints? Known)
{
    /// <summary>By constraint.</summary>
    public required bool[] IsKnown { get; init; }

    public Knowledge Used(long moved) => new(Box.Known, Box.KnowsObjective && Outputs > 0, Outputs, moved);
}
