namespace IABC.Distributed.Colonies;

/// <summary>
/// Brings a point that stalled just outside the feasible set inside it, by Newton steps on the Jacobian already known.
/// Each costs one evaluation.
/// </summary>
internal sealed class FeasibilityRestoration(SqpModel model, EvaluatedPoint current)
{
    private const int MostAttempts = 6;

    private readonly double[] _next = new double[current.Position.Length];
    private int _attempts;

    /// <returns>Whether there is a point to try.</returns>
    public bool Begin()
    {
        _attempts = 0;
        return TryPlanStep();
    }

    public void Propose(Batch batch) => _next.CopyTo(batch.Add());

    /// <returns>Whether there is another point to try.</returns>
    public bool Observe(Batch batch)
    {
        // Rounding can undo a step this small, so only a clearly worse point ends the attempt.
        if (batch.Score(0).Violation >= 2 * current.Score.Violation)
        {
            return false;
        }

        current.Set(batch, 0);
        return TryPlanStep();
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_next.AsSpan());
        stream.Serialize(ref _attempts);
    }

    private bool TryPlanStep()
    {
        while (!current.Score.IsFeasible && _attempts < MostAttempts)
        {
            model.Restore(current, _attempts++, _next);
            if (!_next.AsSpan().SequenceEqual(current.Position))
            {
                return true;
            }
        }

        return false;
    }
}
