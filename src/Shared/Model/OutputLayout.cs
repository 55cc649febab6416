namespace IABC.Distributed;

/// <summary>
/// All that one evaluation yields, as one row: a program's raw outputs, then the objective, then the constraints.
/// </summary>
internal sealed class OutputLayout(ProblemInfo problem)
{
    /// <summary>The place of the objective, with the user's sign.</summary>
    public int Objective => problem.Outputs.Count;

    public Range Outputs => ..Objective;

    public Range Constraints => (Objective + 1)..;

    /// <summary>The name of each place in a table of evaluations.</summary>
    public string[] Titles =>
        [
            .. problem.Outputs.Select(name => EvaluationColumns.Of(EvaluationColumns.OutputPrefix, name)),
            EvaluationColumns.Objective,
            .. problem.Constraints.Select(constraint => EvaluationColumns.ConstraintPrefix + constraint.Name),
        ];

    /// <summary>What an outcome lacks is NaN.</summary>
    /// <exception cref="InputException">It has another number of constraints.</exception>
    public double[] RowOf(Outcome outcome)
    {
        var row = new double[Objective + 1 + problem.Constraints.Count];
        row.AsSpan(Outputs).Fill(double.NaN);
        outcome.Outputs.AsSpan().TryCopyTo(row.AsSpan(Outputs));
        row[Objective] = outcome.CopyTo(row.AsSpan(Constraints));
        return row;
    }
}
