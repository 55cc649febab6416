namespace IABC.Distributed.Colonies;

/// <summary>
/// The prospector's share of the run. Each of the colony's evaluations gives it credit: four times as much while it
/// keeps improving the best point, and less and less the more it has spent in vain since.
/// </summary>
/// <param name="stencil">The evaluations of one iteration.</param>
/// <param name="patience">The fruitless evaluations after which its share is about a half.</param>
internal sealed class EvaluationShare(int stencil, double patience)
{
    private const double MostCredit = 4;
    private const double LeastCredit = 0.02;

    // Granted in advance, so that the first refinement need not wait for the colony.
    private const double FirstIterations = 30;

    // Finding the best point once more is stronger evidence that there is no better one than finding something new.
    private const double RepeatWeight = 2;

    private double _credit = FirstIterations * stencil;
    private double _spentSinceGain;
    private double _spent;
    private double _spentAtGain;
    private double _spentAtEnd;

    public bool HasCredit => _credit > 0;

    /// <summary>
    /// The colony made so many evaluations. The later the last gain came, the longer the next is waited for.
    /// </summary>
    public void Grant(int evaluations) =>
        _credit +=
            evaluations
            * Math.Max(LeastCredit, MostCredit / (1 + MostCredit * _spentSinceGain / (patience + _spentAtGain)));

    /// <summary>The prospector spent so many evaluations, or their worth in algebra.</summary>
    public void Charge(double cost)
    {
        _credit = _credit - cost;
        _spentSinceGain = _spentSinceGain + cost;
        _spent = _spent + cost;
    }

    /// <summary>The best score changed so, by the work of this prospector or another island's.</summary>
    public void Reward(Score before, Score after)
    {
        if (
            before.IsFeasible
                ? after.Objective < before.Objective - 1e-6 * Math.Abs(before.Objective)
                : after.Violation < 0.9 * before.Violation
        )
        {
            _spentSinceGain = 0;
            _spentAtGain = _spent;
        }
    }

    /// <summary>A refinement ended, perhaps at the best point.</summary>
    public void NoteEnd(bool atBest)
    {
        _spentSinceGain += atBest && _spentAtGain <= _spentAtEnd ? RepeatWeight * (_spent - _spentAtEnd) : 0;
        _spentAtEnd = _spent;
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(ref _credit);
        stream.Serialize(ref _spentSinceGain);
        stream.Serialize(ref _spent);
        stream.Serialize(ref _spentAtGain);
        stream.Serialize(ref _spentAtEnd);
    }
}
