namespace IABC.Distributed.Problems;

/// <summary>A problem read from a file of formulas.</summary>
internal sealed class FormulaProblem(
    string name,
    IEnumerable<Variable> variables,
    IEnumerable<Constraint> constraints,
    Sense sense,
    Formula formula
) : Problem(name, variables, constraints, sense)
{
    public Formula Formula => formula;

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints) =>
        formula.Evaluate(x, constraints);
}
