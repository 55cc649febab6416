namespace IABC.Distributed.Colonies;

/// <summary>
/// Spends a run's last evaluations on an answer that can be used. A search often nears its optimum from outside the
/// constraints, so these are short steps from its infeasible points to the inside.
/// </summary>
internal sealed class Restoration(SearchContext context, Archive archive, Surrogate surrogate)
{
    // It has the last rounds: so many, or this share of the budget if that is more, up to the third number.
    private const int FewestRounds = 3;
    private const double BudgetShare = 0.05;
    private const int MostRounds = 8;

    // The scale of the fit, and the longest step.
    private const double FitRadius = 0.01;
    private const double Reach = 0.25;

    // How far inside the last round aims, as a share of the step's length. Each round before has a fraction of that,
    // and each further slot of a round a multiple.
    private const double LastMargin = 0.6;
    private const double MarginFactor = 2.5;
    private const int MostSteps = 3;

    // A step must promise this share of the objective more than the best point has.
    private const double LeastGain = 1e-6;

    private readonly EvaluatedPoint _predicted = new(context);
    private readonly EvaluatedPoint _nearest = new(context);
    private readonly OwnPoints _own = new(archive);

    /// <summary>Near the run's end, adds steps from the first point that a short step would make the best.</summary>
    /// <param name="batch">An empty round.</param>
    /// <param name="count">The slots that it may fill.</param>
    /// <param name="centres">Where the searches stand.</param>
    public void Propose(Batch batch, int count, IEnumerable<EvaluatedPoint> centres)
    {
        long rounds = (context.Left() + context.Slots - 1) / context.Slots;
        double own = Math.Clamp(BudgetShare * context.Budget / context.Slots, FewestRounds, MostRounds);
        if (rounds > own || _own.Awaited >= Math.Min(MostSteps, context.Slots))
        {
            return;
        }

        // With no feasible point yet, the surest way comes first.
        EvaluatedPoint[] ahead = [.. centres.Where(IsWorthIt).OrderBy(point => point.Score.Objective)];
        foreach (
            EvaluatedPoint point in archive.Best.Score.IsFeasible ? ahead.Concat(Nearest()) : Nearest().Concat(ahead)
        )
        {
            surrogate.Fit(point, FitRadius, ignoresFlags: false);
            for (int rank = _own.Awaited; rank < MostSteps && batch.Count < count && surrogate.IsDetermined; rank++)
            {
                // A little chance keeps the islands from taking the same step.
                double power = rank - Math.Min(rounds - 1, 2) + context.Random.Uniform(-0.2, 0.2);
                double share = LastMargin * Elementary.Pow(MarginFactor, power);
                surrogate.Predict(surrogate.Steps.Restore(Reach, share), _predicted);
                if (!surrogate.Steps.IsElastic && IsBetter(_predicted.Score.Objective))
                {
                    archive.TryPropose(batch, _predicted.Position);
                }
            }

            if (batch.Count > 0)
            {
                _own.Add(batch, 0, batch.Count);
                return;
            }
        }
    }

    public void Serialize(StateStream stream) => _own.Serialize(stream);

    private bool IsBetter(double objective) =>
        archive.Best.Score is var best
        && objective
            < (best.IsFeasible ? best.Objective - LeastGain * Math.Abs(best.Objective) : double.PositiveInfinity);

    private bool IsWorthIt(EvaluatedPoint point) =>
        !point.Score.IsFeasible
        && IsBetter(point.Score.Objective)
        && !archive.Traits.IsForbidden(point.Score, point.Constraints);

    // The least violated point that would beat the best.
    private IEnumerable<EvaluatedPoint> Nearest()
    {
        foreach (long number in archive.Allowed())
        {
            archive.CopyTo(number, _nearest);
            if (IsWorthIt(_nearest))
            {
                return [_nearest];
            }
        }

        return [];
    }
}
