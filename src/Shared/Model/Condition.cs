namespace IABC.Distributed;

/// <summary>
/// When a variable is switched on. Its functions are neither sent nor stored: a node that runs the problem has them.
/// </summary>
/// <param name="Text">The formula, or "" for a C# function.</param>
internal sealed record Condition(string Text)
{
    /// <summary>Set in C#.</summary>
    public Func<double[], bool>? Function { get; init; }

    /// <summary>
    /// Set in a model, whose variables all share it: writes for each variable 0 if it is off. NaN leaves one on.
    /// </summary>
    public CheapFunctions? OfAll { get; init; }
}
