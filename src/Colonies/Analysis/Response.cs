namespace IABC.Distributed.Colonies.Analysis;

/// <summary>An evaluated point that has values.</summary>
/// <param name="X">As the simulator was given it.</param>
/// <param name="Raw">What only an evaluation can tell: see <see cref="Response"/>.</param>
/// <param name="Values">The constraints, and then the minimized objectives.</param>
/// <param name="Broken">The constraints that do not hold.</param>
internal sealed record Sample(double[] X, double[] Raw, double[] Values, int[] Broken);

/// <summary>
/// Parts a problem into raw values, which are measured and modelled, and the cheap functions that follow from them
/// exactly. The raw values are a simulator's outputs where there are any, and otherwise the constraints, the objectives
/// and a fit's residuals themselves.
/// </summary>
/// <param name="answer">What is explained.</param>
/// <param name="problem">Null if the model is not at hand.</param>
/// <param name="mostOutputs">With more outputs, the constraints and the objectives are taken as raw.</param>
internal sealed class Response(Result answer, Problem? problem, int mostOutputs = Limits.Outputs)
{
    private readonly Scorer _scorer = new(answer.Info, answer.Settings);

    public ProblemInfo Info { get; } = problem is null ? answer.Info : answer.Info.WithFunctionsOf(problem);

    public Result Answer => answer;

    /// <summary>The problem's own, whose spreads may have been added since the run.</summary>
    public IReadOnlyList<Variable> Variables => problem?.Variables ?? Info.Variables;

    public int Constraints => Info.Constraints.Count;

    /// <summary>The place of the first objective among the values.</summary>
    public int Objective => Constraints;

    public bool HasOutputs { get; } =
        problem is { GreyBox.GivesOutputs: true }
        && problem.Outputs.Count <= mostOutputs
        && answer.Settings.OutputDigits is null;

    public bool HasResiduals => problem?.Residuals is not null;

    /// <summary>Null if it has failed, or lacks its outputs.</summary>
    public Sample? SampleOf(double[] x, Outcome outcome)
    {
        if (!outcome.HasValues || (HasOutputs && outcome.Outputs.Length != Info.Outputs.Count))
        {
            return null;
        }

        double[] constraints = [.. outcome.Values];
        _scorer.ScoreOf(outcome.Objective, constraints, Info.Sizer is null ? outcome.Sizes : problem!.SizesAt(x));
        double[] values = [.. constraints, .. _scorer.ObjectivesOf(outcome)];
        double[] raw =
            HasOutputs ? Array.ConvertAll(outcome.Outputs, output => double.IsFinite(output) ? output : 0)
            : HasResiduals && Info.Outputs.Count == 0 ? [.. values, .. problem!.Residuals!(x)]
            : values;
        return new(x, raw, values, BrokenOf(values, _scorer.Tolerances));
    }

    /// <summary>The constraints that values break, at the tolerances of the answer.</summary>
    public int[] BrokenOf(double[] values) => BrokenOf(values, answer.Tolerances);

    public double[] ValuesAt(double[] x, double[] raw)
    {
        if (!HasOutputs)
        {
            double[] own = raw[..(Constraints + Info.Objectives.Count)];
            Info.GreyBox?.KnownAt(x, own);
            return own;
        }

        double[] written = problem!.NewValues();
        double first = Info.GreyBox!.All([.. x, .. raw], written);
        return [.. written.AsSpan(0, Constraints), .. Info.Signed([first, .. written.AsSpan(Constraints)])];
    }

    /// <summary>Empty where outputs are rounded or too many.</summary>
    public double[] ResidualsAt(double[] x, double[] raw) =>
        HasOutputs ? problem!.Residuals!([.. x, .. raw]) : raw[(Constraints + Info.Objectives.Count)..];

    /// <summary>A point with every digit, for the user to start from.</summary>
    public string TextOf(double[] x) => string.Join(", ", Variables.Zip(x, (v, own) => $"{v.Name} = {v.TextOf(own)}"));

    /// <summary>The standard deviation of each value over some samples, or else 1: a unit of its own.</summary>
    public static double[] UnitsOf(IReadOnlyList<Sample> samples) =>
        [.. samples[0].Values.Select((_, i) => Deviation(samples.Select(s => s.Values[i])) is > 0 and var d ? d : 1)];

    public static double Deviation(IEnumerable<double> values)
    {
        double[] all = [.. values];
        double mean = all.Aggregate(0.0, (sum, value) => sum + value) / all.Length;
        return LeastSquares.Length([.. all.Select(value => value - mean)]) / Math.Sqrt(all.Length);
    }

    private int[] BrokenOf(double[] values, ConstraintSet tolerances) =>
        [.. Enumerable.Range(0, Constraints).Where(i => !tolerances.Holds(i, values[i]))];
}
