using IABC.Distributed;

namespace PluginExample;

/// <summary>The lightest cantilever of five hollow square sections whose tip does not sag too far.</summary>
public sealed class Cantilever : Problem
{
    private static readonly double[] Loads = [61, 37, 19, 7, 1];

    public Cantilever()
        : base(
            "cantilever",
            Enumerable.Range(1, 5).Select(i => new Variable($"side{i}", 0.01, 100)),
            [new Constraint("sag")]
        ) => BestKnown = 1.33995636;

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        double sides = 0,
            sag = 0;
        for (int i = 0; i < x.Length; i++)
        {
            sides += x[i];
            sag += Loads[i] / (x[i] * x[i] * x[i]);
        }

        constraints[0] = sag - 1;
        return 0.0624 * sides;
    }
}
