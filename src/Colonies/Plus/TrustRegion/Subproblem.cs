using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Minimizes the objective's model under the constraints' models and the cutting planes, within a box around the
/// centre. It keeps nothing between solves.
/// </summary>
internal abstract class Subproblem(int d, int constraints)
{
    protected const double ElasticPenalty = 1e4;

    // As a share of the step: a shorter move ends the iterations.
    protected const double StepTolerance = 1e-7;

    // The weight of a constraint in the merit function, as a multiple of its multiplier, and the least multiplier.
    private const double WeightFactor = 1.3;
    private const double LeastMultiplier = 1e-3;

    // In radii: a step this near to a limit was meant to end on it.
    private const double BoundTolerance = 1e-12;

    /// <summary>The limits of the step, for the caller to fill in.</summary>
    public double[] Lower { get; } = new double[d];

    public double[] Upper { get; } = new double[d];

    /// <summary>How far inside each constraint to aim, for the caller to fill in.</summary>
    public double[] Margins { get; } = new double[constraints];

    /// <summary>About each constraint's largest derivative.</summary>
    public double[] Norms { get; } = new double[constraints];

    /// <summary>The same of the objective, and never 0.</summary>
    public double ObjectiveNorm { get; protected set; }

    /// <summary>
    /// Whether the constraints' models cannot all be met, so that the step only comes as near as it can.
    /// </summary>
    public abstract bool IsElastic { get; }

    /// <summary>
    /// The size of a constraint's multiplier, as a multiple of the ratio of the objective's norm to its own.
    /// </summary>
    public abstract double Multiplier(int constraint);

    /// <summary>Improves a step that lies within the limits.</summary>
    /// <param name="step">The start, and then the solution.</param>
    /// <param name="radius">The scale of the limits.</param>
    /// <param name="planes">Those that it must keep.</param>
    public abstract void Solve(Span<double> step, double radius, IReadOnlyList<Plane> planes);

    /// <summary>Suits a merit function's weights to the last step.</summary>
    public void Weigh(MeritFunction merit)
    {
        if (IsElastic)
        {
            merit.SeekFeasibility(Norms);
            return;
        }

        // An inactive constraint is weighed like the objective, or any point that breaks it could become the centre.
        var multipliers = new double[constraints];
        for (int i = 0; i < multipliers.Length; i++)
        {
            double multiplier = Multiplier(i);
            double weight = multiplier > 0 ? WeightFactor * Math.Max(multiplier, LeastMultiplier) : 1;
            multipliers[i] = Norms[i] > 0 ? weight * ObjectiveNorm / Norms[i] : 0;
        }

        merit.UpdateWeights(multipliers, objectiveUnit: 1);
    }

    /// <summary>Sets a program's bounds, in radii: the limits from a step, and no move beyond another limit.</summary>
    protected void SetBounds(
        Span<double> lower,
        Span<double> upper,
        ReadOnlySpan<double> step,
        double radius,
        double most
    )
    {
        for (int j = 0; j < d; j++)
        {
            lower[j] = Math.Max(-most, (Lower[j] - step[j]) / radius);
            upper[j] = Math.Min(most, (Upper[j] - step[j]) / radius);
        }
    }

    /// <summary>Adds a move in radii to a step.</summary>
    protected void Move(Span<double> step, double radius, ReadOnlySpan<double> move)
    {
        for (int j = 0; j < d; j++)
        {
            double moved = Math.Clamp(step[j] + radius * move[j], Lower[j], Upper[j]);
            double nearest = moved - Lower[j] < Upper[j] - moved ? Lower[j] : Upper[j];
            step[j] = Math.Abs(moved - nearest) <= BoundTolerance * radius ? nearest : moved;
        }
    }
}

/// <summary>Holds the steps for which normal · step ≤ offset.</summary>
internal readonly record struct Plane(double[] Normal, double Offset)
{
    public double Excess(ReadOnlySpan<double> step) => Dot(step, Normal) - Offset;
}
