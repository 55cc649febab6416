namespace IABC.Distributed;

/// <summary>The base of a class of your own that has two to ten objectives. Its answer is a front.</summary>
public abstract class MultiObjectiveProblem : Problem
{
    /// <summary>States the problem's shape.</summary>
    /// <exception cref="InputException">
    /// There is no variable or objective, a name is used twice, a permutation is not whole, or a limit is passed.
    /// </exception>
    protected MultiObjectiveProblem(
        string name,
        IEnumerable<Variable> variables,
        IEnumerable<Objective> objectives,
        IEnumerable<Constraint>? constraints = null
    )
        : base(name, variables, constraints) => Objectives = [.. objectives];

    /// <inheritdoc/>
    public abstract override void Evaluate(ReadOnlySpan<double> x, Span<double> objectives, Span<double> constraints);

    /// <inheritdoc/>
    public sealed override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        Span<double> objectives = stackalloc double[Objectives.Count];
        Evaluate(x, objectives, constraints);
        return objectives[0];
    }

    internal sealed override Outcome OutcomeAt(double[] x)
    {
        (double[] objectives, double[] values) = (new double[Objectives.Count], new double[Constraints.Count]);
        Evaluate(x, objectives, values);
        return new(objectives[0], values) { Others = objectives[1..] };
    }
}
