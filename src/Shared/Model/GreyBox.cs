namespace IABC.Distributed;

/// <summary>
/// Returns the first objective, and writes the constraints and after them any other objectives, with the user's signs.
/// </summary>
internal delegate double CheapFunctions(ReadOnlySpan<double> inputs, Span<double> constraints);

/// <summary>
/// What a costly problem states besides its simulator: cheap functions of the variables and of the simulator's
/// outputs. Any number of threads may call them.
/// </summary>
/// <param name="All">Is given a point and then its outputs.</param>
/// <param name="Known">The constraints that use no output.</param>
/// <param name="KnownAt">Is given a point alone, and writes those constraints, each in its place among all.</param>
internal sealed record GreyBox(CheapFunctions All, int[] Known, CheapFunctions KnownAt)
{
    /// <summary>Whether the objective uses no output.</summary>
    public bool KnowsObjective { get; init; }

    /// <summary>Whether every outcome that has values comes with its outputs.</summary>
    public bool GivesOutputs { get; init; } = true;

    /// <inheritdoc cref="AsyncProblem.AsGiven"/>
    public Func<double[], double[]> AsGiven { get; init; } = x => x;

    /// <summary>Is given a point and then its outputs.</summary>
    public Sizer? Sizer { get; init; }
}
