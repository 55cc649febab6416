namespace IABC.Distributed.Reports;

/// <summary>
/// What a plot measures of a score. Lower is better, and a score that it cannot measure is +∞, so the order is Deb's.
/// </summary>
internal sealed class PlotMetric
{
    /// <summary>Smaller errors and violations are rounding, and would only stretch the axis.</summary>
    private const double Negligible = 1e-8;

    private readonly ProblemInfo _problem;
    private readonly Quantity _quantity;

    /// <summary>
    /// The error where an optimum is known and not <paramref name="beaten"/>, else the objective; the violation if
    /// there is nothing feasible to show.
    /// </summary>
    public PlotMetric(ProblemInfo problem, RunSettings settings, bool anyFeasible, bool beaten = false)
    {
        _problem = problem;
        _quantity = anyFeasible switch
        {
            false => Quantity.Violation,
            true when problem.BestKnown is null || beaten => Quantity.Objective,
            true => Quantity.Error,
        };
        Success =
            _quantity == Quantity.Error ? ErrorRow.Error(problem, new(problem.SuccessLevel(settings)!.Value, 0)) : null;
    }

    private enum Quantity
    {
        Error,
        Objective,
        Violation,
    }

    public string Title =>
        _quantity switch
        {
            Quantity.Error => _problem.Sense == Sense.Maximize ? "error f* − f" : "error f − f*",
            Quantity.Objective => "objective",
            _ => "violation",
        };

    /// <summary>The error that counts as success, where errors are measured.</summary>
    public double? Success { get; }

    public double Of(Score score) =>
        _quantity switch
        {
            Quantity.Violation => score.Violation,
            _ when !score.IsFeasible => double.PositiveInfinity,
            Quantity.Error => ErrorRow.Error(_problem, score),
            _ => score.Objective,
        };

    /// <summary>
    /// An axis for these finite measures. A linear one leaves out the worst if <paramref name="zoom"/> is set and they
    /// would flatten the rest.
    /// </summary>
    public Axis AxisFor(double[] ascending, bool zoom)
    {
        double best = ascending[0];
        double worst = ascending[^1];
        if (_quantity != Quantity.Objective)
        {
            double floor =
                Success > 0
                    ? Math.Min(Negligible, Elementary.Pow(10, Math.Floor(Elementary.Log10(Success.Value)) - 1))
                    : Negligible;
            return Axis.Logarithmic(Math.Min(best, Success ?? best), Math.Max(worst, Success ?? worst), floor);
        }

        double[] distinct = [.. ascending.Distinct()];
        double edge = zoom ? Math.Min(worst, best + 3 * (distinct[distinct.Length * 4 / 5] - best)) : worst;
        double sign = _problem.Sign;
        Axis axis = Axis.Linear(Math.Min(sign * best, sign * edge), Math.Max(sign * best, sign * edge));
        return new(
            measure => axis.Place(sign * measure),
            [.. axis.Ticks.Select(tick => (sign * tick.Value, tick.Label))]
        );
    }
}
