namespace IABC.Distributed.Problems;

/// <summary>What keeps a value of a data file from being used as any other.</summary>
/// <param name="Cause">It names the file and the line.</param>
internal abstract record Flaw(string Cause);

/// <summary>
/// A cell with no value. It is NaN, and so is all that is computed from it. <c>isnan</c> may test it; the model is
/// refused only if the NaN would reach the objective, a constraint or the like.
/// </summary>
/// <param name="Cause">It names the file and the line.</param>
/// <param name="Error">That refusal, which points at the formula that took the cell. Null until one has.</param>
internal sealed record Gap(string Cause, InputException? Error = null) : Flaw(Cause)
{
    /// <summary>Whether a model mentions isnan anywhere.</summary>
    public static bool IsExpectedBy(TextFile model) => model.Text.Contains("isnan", StringComparison.OrdinalIgnoreCase);
}

/// <summary>A row that sums up others. A formula may ask for it, but not run over it with the rest.</summary>
internal sealed record Total(string Cause) : Flaw(Cause)
{
    public const string Advice =
        "Delete the row, or write totals = \"skip\" beside the file's name. If it is data like the others, write "
        + "totals = \"keep\".";
}
