namespace IABC.Distributed.Colonies;

/// <summary>
/// Counts the evaluations since the last real gain. Small gains count once they add up to a real one.
/// </summary>
internal sealed class StallCounter
{
    // A real gain is a first feasible point, or lowers the objective or the violation by these shares.
    private const double LeastObjectiveGain = 1e-6;
    private const double LeastViolationGain = 1e-3;

    private Score _reference = Score.Failed;
    private long _gainAt;

    /// <summary>The count at the last real gain.</summary>
    public long GainAt => _gainAt;

    /// <summary>
    /// Notes the best score at a count. With no count it is another island's, whose gain counts there.
    /// </summary>
    public void Note(Score best, long? count)
    {
        bool isGain = _reference.IsFeasible
            ? best.IsFeasible
                && best.Objective < _reference.Objective - LeastObjectiveGain * Math.Abs(_reference.Objective)
            : best.Violation < (1 - LeastViolationGain) * _reference.Violation;
        if (isGain)
        {
            _reference = best;
            _gainAt = count ?? _gainAt;
        }
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(ref _reference);
        stream.Serialize(ref _gainAt);
    }
}
