namespace IABC.Distributed.Problems;

/// <summary>A problem read from a file of formulas.</summary>
internal sealed class FormulaProblem(
    string name,
    IEnumerable<Variable> variables,
    Constraint[] constraints,
    Formula formula
) : Problem(name, variables, constraints)
{
    private readonly bool _hasFront = formula.Tape.Constraints > constraints.Length;

    public Formula Formula => formula;

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints) =>
        _hasFront ? OutcomeAt([.. x]).CopyTo(constraints[..Constraints.Count]) : formula.Evaluate(x, constraints);

    internal override Outcome OutcomeAt(double[] x)
    {
        double[] values = NewValues();
        double objective = formula.Evaluate(x, values);
        return new(objective, values[..Constraints.Count]) { Others = values[Constraints.Count..] };
    }
}
