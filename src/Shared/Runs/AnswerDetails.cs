namespace IABC.Distributed;

/// <summary>What an answer shows of its point besides the variables, the objectives and the constraints.</summary>
/// <param name="X">The point.</param>
/// <param name="Outputs">A simulator's, in the order of their names.</param>
internal sealed record AnswerDetails(double[] X, double[] Outputs)
{
    /// <summary>Those that are numbers, and the members of arrays.</summary>
    public KeyValuePair<string, double>[] Definitions { get; init; } = [];

    public WorstCase[] WorstCases { get; init; } = [];

    public FittedCurve? Fit { get; init; }

    /// <summary>The kept folder of the answer, and then of each point of a front. Empty where one is missing.</summary>
    public string[] Folders { get; init; } = [];
}

/// <summary>A case that decides a constraint, or a family of them.</summary>
/// <param name="Constraint">Its name, with no indices.</param>
/// <param name="Case">From 1.</param>
/// <param name="Description">The case's number and values.</param>
internal sealed record WorstCase(string Constraint, int Case, string Description);

/// <summary>The readings of a fit, and the model's value for each.</summary>
/// <param name="Across">Names the places.</param>
/// <param name="Up">Names the readings.</param>
/// <param name="Places">Where each was taken.</param>
/// <param name="Readings">What was measured.</param>
/// <param name="Fitted">What the model gives.</param>
internal sealed record FittedCurve(string Across, string Up, double[] Places, double[] Readings, double[] Fitted);
