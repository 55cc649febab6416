using IABC.Distributed.Colonies;

namespace PluginExample;

/// <summary>
/// The paper's colony, with onlookers that are chosen by tournament and pulled towards the best point.
/// </summary>
public sealed class GuidedAbc : BeeAlgorithm
{
    public GuidedAbc()
        : base("guided-abc")
    {
        Selection = Selection.Tournament;
        Onlooker = new GuidedMove();
    }

    /// <summary>x + U[−1,1](x − r1) + U[0,1.5](b − x)</summary>
    private sealed class GuidedMove : Move
    {
        public override void Fly(Swarm swarm, int bee)
        {
            ReadOnlySpan<double> x = swarm.PositionOf(bee),
                r1 = swarm.PositionOf(swarm.Others(bee).First);
            for (int j = 0; j < swarm.Dimension; j++)
            {
                swarm.Candidate[j] =
                    x[j]
                    + swarm.Random.Uniform(-1, 1) * (x[j] - r1[j])
                    + swarm.Random.Uniform(0, 1.5) * (swarm.Best[j] - x[j]);
            }
        }
    }
}
