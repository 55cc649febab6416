namespace IABC.Distributed.Numerics;

/// <summary>
/// The limits and the answer of a program that minimizes ½pᵀBp + g·p subject to lower ≤ a·p ≤ upper for each row a, and
/// to bounds on p. There is always an answer: rows that contradict each other are relaxed, and bounds never are.
/// </summary>
internal interface IQuadraticProgram
{
    /// <summary>
    /// The limits of the rows and then of the variables, for the caller to fill in. They may be infinite.
    /// </summary>
    double[] Lower { get; }

    double[] Upper { get; }

    double[] Solution { get; }

    /// <summary>For each row: positive at its upper limit, negative at its lower one.</summary>
    double[] Multipliers { get; }

    /// <summary>Whether a row was relaxed.</summary>
    bool IsElastic { get; }

    /// <summary>Whether a step that misses its rows by so much has met them as well as differences can tell.</summary>
    static bool IsNegligible(double shortfall, ReadOnlySpan<double> step) =>
        shortfall <= 1e-6 * Dense.Largest(step) + 1e-12;
}
