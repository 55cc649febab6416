namespace IABC.Distributed.Colonies;

/// <summary>
/// Tsai's ABC-BA (2014): each bee acts at random as in ABC or as in the Bees Algorithm, and the side that found the
/// best point gets a larger share.
/// </summary>
internal sealed class AbcBa : BeeAlgorithm
{
    public AbcBa()
        : base("abc-ba")
    {
        IsReconstruction = true;
        Placement = Placement.Uniform;
        Employed = Onlooker = new EitherMove();
        Selection = Selection.FitnessOrViolation;
        Scout = Scout.Periodic;
        InitialState = [0.5, 0, 0, 0, 0];
    }

    private sealed class EitherMove : Move
    {
        // Places in the state. A side is 1 for ABC and −1 for the Bees Algorithm.
        private const int AbcShare = 0;
        private const int LeadingSide = 1;
        private const int Cycle = 2;
        private const int Side = 3;
        private const int Challenged = 4;

        public override void Fly(Swarm swarm, int bee)
        {
            Span<double> state = swarm.State;
            if (state[Cycle] != swarm.Cycle)
            {
                state[Cycle] = swarm.Cycle;
                state[AbcShare] = Math.Clamp(state[AbcShare] + 0.05 * state[LeadingSide], 0.1, 0.9);
            }

            if (swarm.Random.NextDouble() < state[AbcShare])
            {
                Classic.Fly(swarm, bee);
                (state[Side], state[Challenged]) = (1, bee);
            }
            else
            {
                (state[Side], state[Challenged]) = (-1, Recruit(swarm, bee));
            }
        }

        public override int Land(Swarm swarm, int bee, Score score)
        {
            Span<double> state = swarm.State;
            state[LeadingSide] = state[score.Beats(swarm.BestScore) ? Side : LeadingSide];
            return (int)state[Challenged];
        }

        // Samples a box around the best site or one of the next four, or else anywhere. Returns the bee challenged.
        private static int Recruit(Swarm swarm, int bee)
        {
            double draw = swarm.Random.NextDouble();
            if (draw >= 0.9)
            {
                Placement.Uniform.Place(swarm, bee);
                return swarm.Ranked(swarm.Size - 1);
            }

            int site = swarm.Ranked(draw < 0.5 ? 0 : 1 + swarm.Random.Next(Math.Min(4, swarm.Size - 1)));
            ReadOnlySpan<double> centre = draw < 0.5 ? swarm.Best : swarm.PositionOf(site);
            double box = 0.1 * Elementary.Pow(1e-6 / 0.1, swarm.Spent);
            for (int j = 0; j < swarm.Dimension; j++)
            {
                swarm.Candidate[j] = centre[j] + swarm.Random.Uniform(-box, box) * (swarm.Upper[j] - swarm.Lower[j]);
            }

            return site;
        }
    }
}
