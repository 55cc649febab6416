namespace IABC.Distributed.Colonies;

/// <summary>Simulated annealing over variables of any kind, for a merit function that is only a model.</summary>
internal sealed class ModelAnnealing(SearchSpace space, RandomSource random)
{
    // The chance, after each change of a move, of one more. Along an active constraint only pairs lead anywhere.
    private const double AnotherChange = 0.45;

    // The least change of a continuous coordinate, as a share of the longest.
    private const double Finest = 0.01;

    // So many moves measure the typical change of merit. The temperature falls from the one share of it to the other.
    private const int Probes = 9;
    private const double Hot = 0.3;
    private const double Cold = 0.003;

    /// <summary>Writes a neighbour of a point.</summary>
    /// <param name="from">The point.</param>
    /// <param name="coordinates">Those that may change.</param>
    /// <param name="reach">The longest change of a quantity, as a share of its range.</param>
    /// <param name="to">The neighbour.</param>
    public void Move(ReadOnlySpan<double> from, int[] coordinates, double reach, Span<double> to)
    {
        from.CopyTo(to);
        do
        {
            int j = coordinates[random.Next(coordinates.Length)];
            double longest = reach * (space.Upper[j] - space.Lower[j]);
            if (space.IsOrder[j])
            {
                Sampling.Reorder(space, random, space.PermutationAt(j), to);
            }
            else if (space.IsChoice[j])
            {
                to[j] = space.OtherChoice(j, to[j], random);
            }
            else
            {
                double share = random.NextDouble();
                double length = space.IsDiscrete[j]
                    ? Math.Floor(Elementary.Pow(1 + longest, share * share))
                    : longest * Elementary.Pow(Finest, share);
                bool isUp = to[j] <= space.LowerLimit[j] || (to[j] < space.UpperLimit[j] && random.Next(2) == 0);
                to[j] = Math.Clamp(to[j] + (isUp ? length : -length), space.LowerLimit[j], space.UpperLimit[j]);
            }
        } while (random.NextDouble() < AnotherChange);
        space.Normalize(to);
    }

    /// <summary>Anneals from a point, and returns the best that it met.</summary>
    /// <param name="start">The point.</param>
    /// <param name="coordinates">Those that may change.</param>
    /// <param name="reach">The longest change of a quantity in one move, as a share of its range.</param>
    /// <param name="moves">How many it tries.</param>
    /// <param name="merit">Is lowered. It may mend the position that it is given.</param>
    public double[] Run(double[] start, int[] coordinates, double reach, int moves, Func<double[], double> merit)
    {
        (double[] here, double[] next) = ([.. start], [.. start]);
        double value = merit(here);
        (double Value, double[] Position) best = (value, [.. here]);
        List<double> changes = [];
        double temperature = 0;
        double cooling = Elementary.Pow(Cold / Hot, 1.0 / moves);
        for (int move = 0; move < moves; move++, temperature *= cooling)
        {
            Move(here, coordinates, reach, next);
            double change = merit(next) - value;
            if (changes.Count < Probes && change != 0 && double.IsFinite(change))
            {
                changes.Add(Math.Abs(change));
                temperature = changes.Count < Probes ? 0 : Hot * changes.Order().ElementAt(Probes / 3);
            }

            if (change <= 0 || change < -temperature * Elementary.Log(random.NextDouble()))
            {
                (here, next, value) = (next, here, double.IsFinite(change) ? value + change : merit(next));
                best = value < best.Value ? (value, [.. here]) : best;
            }
        }

        return best.Position;
    }
}
