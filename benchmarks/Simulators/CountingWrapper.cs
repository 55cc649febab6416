using IABC.Distributed;

namespace Benchmarks.Simulators;

/// <summary>
/// The one way by which every solver reaches a model's program. It counts, keeps the best feasible objective after each
/// evaluation, and gives the peers the form that they take: an objective to minimize, and inequalities. One thread at a
/// time.
/// </summary>
internal sealed class CountingWrapper(Problem model, int budget)
{
    /// <summary>What the peers are given for every output of a failed evaluation.</summary>
    public const double NoValue = 1e20;

    private readonly Scorer _scorer = new(ProblemInfo.Of(model), RunSettings.For(model, null));
    private readonly List<double> _best = [];

    public Problem Model => model;

    public int Budget => budget;

    /// <summary>An equality counts as two.</summary>
    public int Inequalities => model.Constraints.Sum(constraint => constraint.Kind == ConstraintKind.Equality ? 2 : 1);

    /// <summary>The model's start, with its gaps filled from the middle of the box.</summary>
    public double[] Start =>
        [.. model.Variables.Select(variable => variable.Start ?? (variable.Min + variable.Max) / 2)];

    private double Sign => ProblemInfo.Of(model).Sign;

    /// <summary>
    /// The minimized objective after so many evaluations, or at the solver's end; +∞ if nothing was feasible.
    /// </summary>
    public double BestAfter(int evaluations) =>
        _best.Count == 0 ? double.PositiveInfinity : _best[Math.Min(evaluations, _best.Count) - 1];

    /// <summary>Evaluates at the nearest values that the variables may take.</summary>
    public Outcome Evaluate(IEnumerable<double> x)
    {
        Outcome outcome = model.OutcomeAt([
            .. model.Variables.Zip(x, (v, value) => v.ValueAt(v.CoordinateOf(Math.Clamp(value, v.Min, v.Max)))),
        ]);
        Score score = _scorer.ScoreOf(outcome);
        _best.Add(Math.Min(BestAfter(budget), score.IsFeasible ? score.Objective : double.PositiveInfinity));
        return outcome;
    }

    /// <summary>The objective and then the inequalities; null if the evaluation failed.</summary>
    public double[]? EvaluateForPeer(IEnumerable<double> x)
    {
        Outcome outcome = Evaluate(x);
        List<double> outputs = [Sign * outcome.Objective];
        foreach ((int i, double value) in outcome.Values.Index())
        {
            double band = _scorer.Tolerances.EqualityTolerance;
            outputs.AddRange(
                _scorer.Tolerances.IsEquality(i) ? [value - band, -value - band] : [_scorer.Tolerances.Excess(i, value)]
            );
        }

        return outputs.TrueForAll(double.IsFinite) ? [.. outputs] : null;
    }
}
