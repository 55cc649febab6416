namespace IABC.Distributed.Colonies;

/// <summary>Where a refinement may start.</summary>
internal sealed class StartPoints(SearchSpace space, RandomSource random, Population population)
{
    private const double SwapShare = 0.4;

    // The chance, after each change of a perturbation, of one more.
    private const double AnotherChange = 0.25;

    // The least change of a perturbed coordinate, as a share of its range.
    private const double Far = 0.05;

    public VisitedBasins Basins { get; } = new(space);

    /// <summary>The best bee that is not near an earlier start or end, or −1.</summary>
    public int BestUnvisitedBee()
    {
        for (int rank = 0; rank < population.Size; rank++)
        {
            int bee = population.Ranked(rank);
            if (!population.ScoreOf(bee).IsFailed && !Basins.Covers(population.Position(bee)))
            {
                return bee;
            }
        }

        return -1;
    }

    /// <summary>
    /// The most promising point of a batch of candidates, or −1 if all failed. Half the time only the objective counts,
    /// as for the colony's infeasible candidates.
    /// </summary>
    public int Screen(Batch batch)
    {
        bool byObjective = random.Next(2) == 0;
        int best = 0;
        for (int i = 1; i < batch.Count; i++)
        {
            if (
                byObjective
                    ? batch.Score(i).Objective < batch.Score(best).Objective
                    : batch.Score(i).Beats(batch.Score(best))
            )
            {
                best = i;
            }
        }

        return batch.Score(best).IsFailed ? -1 : best;
    }

    /// <summary>
    /// Writes a point with a few coordinates changed by enough to leave its basin: one is drawn anew, or two swap their
    /// places in their ranges.
    /// </summary>
    public void Perturb(ReadOnlySpan<double> from, Span<double> point)
    {
        from.CopyTo(point);
        do
        {
            int j = random.Next(point.Length);
            int k = random.Next(point.Length);
            double here = ShareOf(j, point);
            double there = ShareOf(k, point);
            if (random.NextDouble() < SwapShare && Math.Abs(here - there) > Far)
            {
                point[j] = Sampling.Along(space, j, there);
                point[k] = Sampling.Along(space, k, here);
            }
            else if (space.IsDiscrete[j])
            {
                point[j] += Sampling.UnitStep(space, j, point[j], random);
            }
            else
            {
                double share = here + random.Uniform(Far, 1 - Far);
                point[j] = Sampling.Along(space, j, share - Math.Floor(share));
            }
        } while (random.NextDouble() < AnotherChange);
    }

    private double ShareOf(int j, ReadOnlySpan<double> point) =>
        (point[j] - space.Lower[j]) / (space.Upper[j] - space.Lower[j]);
}
