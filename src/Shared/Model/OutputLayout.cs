namespace IABC.Distributed;

/// <summary>
/// All that one evaluation yields, as one row: a program's raw outputs, then the objectives, then the constraints.
/// </summary>
internal sealed class OutputLayout(ProblemInfo problem)
{
    /// <summary>The place of the first objective, with the user's sign.</summary>
    public int Objective => problem.Outputs.Count;

    public Range Outputs => ..Objective;

    public Range Objectives => Objective..Constraints.Start;

    public Range Constraints => (Objective + problem.Objectives.Count)..;

    /// <summary>The name of each place in a table of evaluations.</summary>
    public string[] Titles =>
        [
            .. problem.Outputs.Select(name => EvaluationColumns.Of(EvaluationColumns.OutputPrefix, name)),
            .. EvaluationColumns.OfObjectives(problem.Objectives),
            .. problem.Constraints.Select(constraint => EvaluationColumns.ConstraintPrefix + constraint.Name),
        ];

    /// <summary>What an outcome lacks is NaN.</summary>
    /// <exception cref="InputException">It has another number of objectives or constraints.</exception>
    public double[] RowOf(Outcome outcome)
    {
        var row = new double[Objective + problem.Objectives.Count + problem.Constraints.Count];
        row.AsSpan(Outputs).Fill(double.NaN);
        outcome.Outputs.AsSpan().TryCopyTo(row.AsSpan(Outputs));
        outcome.ObjectivesFor(problem.Objectives.Count).CopyTo(row, Objective);
        row[Objective] = outcome.CopyTo(row.AsSpan(Constraints));
        return row;
    }
}
