namespace IABC.Distributed.Colonies;

/// <summary>When a bee that no longer improves gives up its point, and where it goes.</summary>
public abstract class Scout
{
    /// <summary>The paper's equation 12, after more than 145 trials.</summary>
    public static Scout SmartFlight { get; } = new SmartFlightScout();

    /// <summary>To a random point after more than SN·d trials, checked every SN·d cycles.</summary>
    public static Scout Periodic { get; } = new RandomScout(periodic: true);

    /// <summary>To a random point after more than SN·d trials, checked every cycle.</summary>
    public static Scout EveryCycle { get; } = new RandomScout(periodic: false);

    /// <summary>Asked at the end of each cycle about the bee with the most trials.</summary>
    /// <returns>
    /// Whether the bee leaves, for the point written into <see cref="Swarm.Candidate"/>, be it better or worse.
    /// </returns>
    public abstract bool Fly(Swarm swarm, int bee);

    /// <summary>x + ω(r1 − x) + (1 − ω)(b − x), with ω = U[−1,1] for each coordinate.</summary>
    private sealed class SmartFlightScout : Scout
    {
        private const int Limit = 145;

        public override bool Fly(Swarm swarm, int bee)
        {
            if (swarm.TrialsOf(bee) <= Limit)
            {
                return false;
            }

            ReadOnlySpan<double> x = swarm.PositionOf(bee);
            ReadOnlySpan<double> r1 = swarm.PositionOf(swarm.Others(bee).First);
            ReadOnlySpan<double> b = swarm.Best;
            Span<double> candidate = swarm.Candidate;
            for (int j = 0; j < x.Length; j++)
            {
                double omega = swarm.Random.Uniform(-1, 1);
                candidate[j] = x[j] + omega * (r1[j] - x[j]) + (1 - omega) * (b[j] - x[j]);
            }

            return true;
        }
    }

    private sealed class RandomScout(bool periodic) : Scout
    {
        public override bool Fly(Swarm swarm, int bee)
        {
            int limit = swarm.Size * swarm.Dimension;
            if (swarm.TrialsOf(bee) <= limit || (periodic && swarm.Cycle % limit != 0))
            {
                return false;
            }

            Placement.Uniform.Place(swarm, bee);
            return true;
        }
    }
}
