namespace IABC.Distributed.Colonies;

/// <summary>Which models the search in rounds keeps. That depends on sizes and kinds alone.</summary>
/// <param name="HasQuadratic">Trust-region searches on full quadratic models.</param>
/// <param name="HasSeparable">Stencils and separable models, which then lead.</param>
/// <param name="HasGrid">Gaussian processes for the discrete variables.</param>
internal readonly record struct RoundPlan(bool HasQuadratic, bool HasSeparable, bool HasGrid)
{
    /// <summary>The search's limits. The second is of constraints, or outputs, times variables.</summary>
    public const int MostCoordinates = 500;
    public const int MostSlopes = 1_000_000;

    // A quadratic model's algebra grows with the cube of the first. The others limit constraints, and outputs, times
    // coordinates squared.
    private const int MostQuadratic = 40;
    private const int MostCoefficients = 100_000;
    private const int MostOutputCoefficients = 10_000_000;

    // From so many quantities on, a stencil gives slopes sooner than the trust region's scattered points do, unless one
    // round holds them all. The second is for the Gaussian processes.
    private const int FewestBesideQuadratic = 10;
    private const int FewestBesideGrid = 21;

    public static bool Fits(SearchSpace space, int modelled) =>
        space.Dimension is > 0 and <= MostCoordinates && (long)modelled * space.Dimension <= MostSlopes;

    public static RoundPlan For(SearchSpace space, int constraints, int outputs, int slots)
    {
        long square = (long)space.Dimension * space.Dimension;
        bool hasContinuous = space.IsDiscrete.Contains(false);
        bool hasQuadratic =
            hasContinuous
            && space.Dimension <= MostQuadratic
            && (constraints + 1) * square <= MostCoefficients
            && outputs * square <= MostOutputCoefficients;
        int quantities = Enumerable.Range(0, space.Dimension).Count(space.IsOrdered);
        bool hasSeparable = hasQuadratic
            ? quantities >= Math.Max(FewestBesideQuadratic, slots)
            : hasContinuous || quantities >= FewestBesideGrid;
        return new(hasQuadratic, hasSeparable, space.IsDiscrete.Contains(true));
    }
}
