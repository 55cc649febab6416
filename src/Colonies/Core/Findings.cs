namespace IABC.Distributed.Colonies;

/// <summary>An answer under noise: its mean outputs over so many draws, and the objective's standard error.</summary>
internal sealed record MeanEstimate(Bee Mean, double Error, long Draws);

/// <summary>What a search tells its island about the answer, beyond the values of its points.</summary>
internal sealed class Findings
{
    /// <summary>The lowest objective of a feasible point at which a local search has converged.</summary>
    public double LocalOptimum { get; private set; } = double.PositiveInfinity;

    /// <inheritdoc cref="Knowledge.Moved"/>
    public long Moved { get; set; }

    /// <summary>A new one, until the island takes it.</summary>
    public MeanEstimate? Estimate { get; set; }

    /// <summary>Likewise a point of a front at which a local search has converged.</summary>
    public Bee? Exact { get; set; }

    public void NoteConvergence(Score score) =>
        LocalOptimum = score.IsFeasible ? Math.Min(LocalOptimum, score.Objective) : LocalOptimum;

    public void SerializeMoved(StateStream stream)
    {
        long moved = Moved;
        stream.Serialize(ref moved);
        Moved = moved;
    }

    public void Serialize(StateStream stream)
    {
        double optimum = LocalOptimum;
        stream.SerializeSince(2, ref optimum);
        LocalOptimum = optimum;
    }
}
