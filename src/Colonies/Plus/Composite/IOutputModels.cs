namespace IABC.Distributed.Colonies;

/// <summary>A smooth model of each output, as a function of the step from a centre.</summary>
internal interface IOutputModels
{
    /// <summary>About the multiplications of evaluating them, and of differentiating the functions of them.</summary>
    long Work { get; }

    /// <summary>Writes the outputs after a step, and their slopes there: a row for each coordinate.</summary>
    void Evaluate(ReadOnlySpan<double> step, Span<double> outputs, Span<double> slopes);

    /// <summary>
    /// Their second derivatives along each coordinate, laid out likewise. Null if those are not all of the curvature.
    /// </summary>
    double[]? Bends(ReadOnlySpan<double> step);
}
