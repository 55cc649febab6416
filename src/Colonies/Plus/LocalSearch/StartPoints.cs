namespace IABC.Distributed.Colonies;

/// <summary>Where a refinement may start.</summary>
internal sealed class StartPoints(SearchSpace space, RandomSource random, Population population)
{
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
}
