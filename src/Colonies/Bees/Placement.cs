namespace IABC.Distributed.Colonies;

/// <summary>Where the bees start.</summary>
public abstract class Placement
{
    /// <summary>Anywhere within the bounds: the paper's equation 2.</summary>
    public static Placement Uniform { get; } = new UniformPlacement();

    /// <summary>Half by a chaotic map, the others opposite them: the paper's Algorithm 2.</summary>
    public static Placement Chaotic { get; } = new ChaoticPlacement();

    /// <summary>
    /// Writes a bee's first position into <see cref="Swarm.Candidate"/>. The bees before it are placed, but not yet
    /// evaluated.
    /// </summary>
    public abstract void Place(Swarm swarm, int bee);

    private sealed class UniformPlacement : Placement
    {
        public override void Place(Swarm swarm, int bee)
        {
            for (int j = 0; j < swarm.Dimension; j++)
            {
                swarm.Candidate[j] = swarm.Random.Uniform(swarm.Lower[j], swarm.Upper[j]);
            }
        }
    }

    /// <summary>
    /// From θ = U[0,1], K times with K in [50,100]: θ ← πθ mod 1. Then ψ = (1 − θ)(1 − 2(K mod 2)) and x = l + ½(1 +
    /// ψ)(u − l). The opposite of x is l + u − x.
    /// </summary>
    private sealed class ChaoticPlacement : Placement
    {
        public override void Place(Swarm swarm, int bee)
        {
            int half = (swarm.Size + 1) / 2;
            for (int j = 0; j < swarm.Dimension; j++)
            {
                double l = swarm.Lower[j];
                double u = swarm.Upper[j];
                swarm.Candidate[j] =
                    bee < half ? l + ChaoticShare(swarm.Random) * (u - l) : l + u - swarm.PositionOf(bee - half)[j];
            }
        }
    }

    /// <summary>½(1 + ψ) of the chaotic start: how far along its range a coordinate lies.</summary>
    internal static double ChaoticShare(RandomSource random)
    {
        double theta = random.NextDouble();
        int steps = 50 + random.Next(51);
        for (int k = 0; k < steps; k++)
        {
            theta *= Math.PI;
            theta -= Math.Floor(theta);
        }

        return 0.5 * (1 + (1 - theta) * (1 - 2 * (steps % 2)));
    }
}
