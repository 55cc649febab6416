namespace IABC.Distributed.Colonies;

/// <summary>
/// The ℓ1 merit function that a step must lower: the objective plus a weighted sum of violations, with Powell's
/// weights.
/// </summary>
internal sealed class MeritFunction(ConstraintSet constraintSet, bool isLeastSquares = false)
{
    private const double Safety = 1.5;

    private readonly double[] _weights = new double[constraintSet.Count];
    private double _objectiveWeight;

    // An elastic step of least squares need not lower the sum of the distances, only their Euclidean norm.
    private bool IsEuclidean => isLeastSquares && _objectiveWeight == 0;

    public void Reset()
    {
        Array.Clear(_weights);
        _objectiveWeight = 0;
    }

    /// <summary>Keeps each weight above its multiplier, and lets it sink only halfway towards it.</summary>
    /// <param name="multipliers">Of the constraints in their own units.</param>
    /// <param name="objectiveUnit">The change of the objective that counts as 1.</param>
    public void UpdateWeights(ReadOnlySpan<double> multipliers, double objectiveUnit)
    {
        for (int i = 0; i < _weights.Length; i++)
        {
            double needed = Safety * Math.Abs(multipliers[i]);
            _weights[i] = _objectiveWeight > 0 ? Math.Max(needed, (_weights[i] + needed) / 2) : needed;
        }

        _objectiveWeight = 1 / objectiveUnit;
    }

    /// <summary>Counts only the distances to the constraints, for a step that cannot reach them all.</summary>
    public void SeekFeasibility(ReadOnlySpan<double> norm)
    {
        for (int i = 0; i < _weights.Length; i++)
        {
            _weights[i] = norm[i] > 0 ? 1 / norm[i] : 0;
        }

        _objectiveWeight = 0;
    }

    public double Penalty(ReadOnlySpan<double> constraints)
    {
        double sum = 0;
        for (int i = 0; i < _weights.Length; i++)
        {
            sum += Term(i, constraintSet.Excess(i, constraints[i]));
        }

        return Norm(sum);
    }

    /// <summary>The change from one point to another; +∞ if the second failed.</summary>
    public double Change(EvaluatedPoint from, EvaluatedPoint to) =>
        to.Score.IsFailed
            ? double.PositiveInfinity
            : (to.Score.Objective - from.Score.Objective) * _objectiveWeight
                + (Penalty(to.Constraints) - Penalty(from.Constraints));

    /// <summary>Whether a move breaks a constraint that has no weight.</summary>
    public bool Overlooks(EvaluatedPoint from, EvaluatedPoint to) =>
        Enumerable
            .Range(0, _weights.Length)
            .Any(i =>
                _weights[i] == 0
                && constraintSet.Holds(i, from.Constraints[i])
                && !constraintSet.Holds(i, to.Constraints[i])
            );

    /// <summary>The change that the linear models predict for a subproblem's step.</summary>
    public double PredictedChange(EvaluatedPoint from, QpSubproblem subproblem, double objectiveChange)
    {
        double after = 0;
        for (int i = 0; i < _weights.Length; i++)
        {
            after += _weights[i] > 0 ? Term(i, subproblem.ExcessAfterStep(from, i)) : 0;
        }

        return objectiveChange * _objectiveWeight + (Norm(after) - Penalty(from.Constraints));
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_weights.AsSpan());
        stream.Serialize(ref _objectiveWeight);
    }

    private double Term(int i, double excess)
    {
        double term = _weights[i] * Math.Max(0, excess);
        return IsEuclidean ? term * term : term;
    }

    private double Norm(double sum) => IsEuclidean ? Math.Sqrt(sum) : sum;
}
