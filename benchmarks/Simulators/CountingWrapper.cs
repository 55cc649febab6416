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
    private readonly Dictionary<string, Outcome> _seen = [];
    private int _repeats;

    public Problem Model => model;

    public int Budget => budget;

    public PeerSpace Space { get; } = new(model.Variables);

    /// <summary>An equality counts as two.</summary>
    public int Inequalities => model.Constraints.Sum(constraint => constraint.Kind == ConstraintKind.Equality ? 2 : 1);

    /// <summary>Whether a peer has spent the budget, or has repeated itself as many times in a row.</summary>
    public bool IsOver => _best.Count >= budget || _repeats >= budget;

    /// <summary>Set if a peer's process ran out of time or failed.</summary>
    public string? Interruption { get; set; }

    public Trace Trace => new([.. _best], Interruption);

    private double Sign => ProblemInfo.Of(model).Sign;

    public Outcome Evaluate(double[] x)
    {
        Outcome outcome = model.OutcomeAt(x);
        Score score = _scorer.ScoreOf(outcome);
        double before = _best.LastOrDefault(double.PositiveInfinity);
        _best.Add(score.IsFeasible ? Math.Min(before, score.Objective) : before);
        return outcome;
    }

    /// <summary>
    /// The objective and then the inequalities at a point of <see cref="Space"/>; null if the evaluation failed. Points
    /// that are one to the model are paid for once.
    /// </summary>
    public double[]? EvaluateForPeer(double[] point)
    {
        double[] x = Space.Decode(point).X;
        string key = string.Join(' ', x);
        _repeats = _seen.TryGetValue(key, out Outcome? outcome) ? _repeats + 1 : 0;
        outcome ??= _seen[key] = Evaluate(x);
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
