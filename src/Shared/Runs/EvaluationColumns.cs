namespace IABC.Distributed;

/// <summary>The names of the columns in a table of evaluations, which one command writes and another reads.</summary>
internal static class EvaluationColumns
{
    public const string Problem = "problem";
    public const string Cause = "cause";
    public const string VariablePrefix = "x.";
    public const string OutputPrefix = "y.";
    public const string ObjectivePrefix = "objective.";
    public const string ConstraintPrefix = "constraint.";

    /// <summary>Before the variables and the outputs.</summary>
    public static readonly string[] First = [Problem, "algorithm", "run", "island", "evaluation"];

    /// <summary>After the objective and the constraints.</summary>
    public static readonly string[] Last = ["feasible", "violation", "failed", Cause, "node", "seconds"];

    /// <summary>
    /// A variable or an output has its own name, and the prefix only if a fixed column has that name too.
    /// </summary>
    public static string Of(string prefix, string name) =>
        name == Objective.Unnamed || First.Contains(name) || Last.Contains(name) ? prefix + name : name;

    public static IEnumerable<string> OfObjectives(IReadOnlyList<Objective> objectives) =>
        objectives.Count > 1 ? objectives.Select(objective => ObjectivePrefix + objective.Name) : [Objective.Unnamed];
}
