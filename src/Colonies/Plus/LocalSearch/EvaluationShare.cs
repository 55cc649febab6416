namespace IABC.Distributed.Colonies;

/// <summary>
/// The local search's share of the run. Each of the colony's evaluations gives it credit: four times as much while it
/// keeps improving the best point, and less and less the more it has spent in vain since.
/// </summary>
/// <param name="stencil">The evaluations of one iteration.</param>
/// <param name="patience">The fruitless evaluations after which its share is about a half.</param>
/// <param name="leastGainForAlgebra">The share of the objective that a gain needs to make algebra cheap again.</param>
internal sealed class EvaluationShare(int stencil, double patience, double leastGainForAlgebra = 0)
{
    private const double MostCredit = 4;
    private const double LeastCredit = 0.02;

    // Granted in advance, so that the first refinement need not wait for the colony.
    private const double FirstIterations = 30;

    // Finding the best point once more is stronger evidence that there is no better one than finding something new.
    private const double RepeatWeight = 2;

    // A gain lowers the objective by the first share, or the violation to the second.
    private const double LeastGain = 1e-6;
    private const double ViolationDecrease = 0.9;

    // Algebra starts at this share of its price after each gain, and costs all of it once it has been worth so many
    // times the patience.
    private const double FirstPrice = 0.01;
    private const double PatientAlgebra = 40;

    private double _credit = FirstIterations * stencil;
    private double _spentSinceGain;
    private double _spent;
    private double _spentAtGain;
    private double _spentAtEnd;
    private double _algebraSinceGain;

    public bool HasCredit => _credit > 0;

    /// <summary>
    /// The colony made so many evaluations. The later the last gain came, the longer the next is waited for.
    /// </summary>
    public void Grant(int evaluations) =>
        _credit +=
            evaluations
            * Math.Max(LeastCredit, MostCredit / (1 + MostCredit * _spentSinceGain / (patience + _spentAtGain)));

    /// <summary>The local search spent so many evaluations, or their worth in algebra.</summary>
    public void Charge(double cost)
    {
        _credit -= cost;
        _spentSinceGain += cost;
        _spent += cost;
    }

    /// <summary>
    /// What so much algebra, in evaluations, is to be charged. It is cheap while the local search makes progress, which
    /// a large problem's colony cannot, and dear once it only costs time.
    /// </summary>
    /// <param name="algebra">At its full price.</param>
    /// <param name="urgency">How many times as fast, and as far, the price is to rise.</param>
    public double Discount(double algebra, double urgency = 1)
    {
        _algebraSinceGain += algebra;
        return algebra * Math.Min(urgency, FirstPrice + urgency * _algebraSinceGain / (PatientAlgebra * patience));
    }

    /// <summary>The best score changed so, by the work of this island's local search or another's.</summary>
    public void Reward(Score before, Score after)
    {
        bool isGain = before.IsFeasible
            ? after.Objective < before.Objective - LeastGain * Math.Abs(before.Objective)
            : after.Violation < ViolationDecrease * before.Violation;
        if (isGain)
        {
            double gain = before.IsFeasible ? before.Objective - after.Objective : double.PositiveInfinity;
            _algebraSinceGain = gain < leastGainForAlgebra * Math.Abs(before.Objective) ? _algebraSinceGain : 0;
            Renew();
        }
    }

    /// <summary>It has found something of use, so its whole share is due again.</summary>
    public void Renew()
    {
        _spentSinceGain = 0;
        _spentAtGain = _spent;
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
        stream.Serialize(ref _algebraSinceGain);
    }
}
