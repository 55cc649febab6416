namespace IABC.Distributed;

/// <summary>
/// An objective, or several, and constraints over bounded variables. Start from <c>Minimize</c> or derive from this
/// class. Islands call <c>Evaluate</c> from several threads at once unless <see cref="Settings.Threads"/> is 1.
/// </summary>
public abstract class Problem
{
    /// <summary>The default budget where a simulator is run.</summary>
    internal const int CostlyEvaluationsForAVariable = 200;

    private ProblemSource? _source;

    /// <summary>States the problem's shape.</summary>
    /// <exception cref="InputException">
    /// There is no variable, a name is used twice, a permutation is not whole, or a limit of size is passed.
    /// </exception>
    protected Problem(
        string name,
        IEnumerable<Variable> variables,
        IEnumerable<Constraint>? constraints = null,
        Sense sense = Sense.Minimize
    )
    {
        ArgumentNullException.ThrowIfNull(name);
        Name = name;
        Variables = [.. variables];
        Constraints = [.. constraints ?? []];
        Objectives = [new(Objective.Unnamed, sense)];
        if (Variables.Count == 0)
        {
            throw new InputException($"problem {Words.Quote(name)} needs at least one variable.");
        }

        CheckNames("variable", Variables.Select(v => v.Name), Variables.Count, Limits.Variables);
        CheckNames("constraint", Constraints.Select(c => c.Name), Constraints.Count, Limits.Constraints);
        Orders.Check(Variables);
    }

    /// <summary>The name under which results show it. No algorithm sees it.</summary>
    public string Name { get; }

    /// <summary>The unknowns, in the order of a point's values.</summary>
    public IReadOnlyList<Variable> Variables { get; }

    /// <summary>The conditions, in the order in which <c>Evaluate</c> writes their values.</summary>
    public IReadOnlyList<Constraint> Constraints { get; }

    /// <summary>Whether a low or a high objective is better. Of several, the first.</summary>
    public Sense Sense => Objectives[0].Sense;

    /// <summary>One to ten. With several, the answer is a front.</summary>
    public IReadOnlyList<Objective> Objectives
    {
        get;
        internal init
        {
            field = value.Count > 0 ? value : throw new InputException("a problem needs at least one objective.");
            CheckNames("objective", value.Select(objective => objective.Name), value.Count, Limits.Objectives);
        }
    }

    /// <summary>
    /// The best objective on record, if any. It decides what counts as success; no algorithm sees it.
    /// </summary>
    public double? BestKnown { get; init; }

    /// <summary>How far short of <see cref="BestKnown"/> a success may fall.</summary>
    internal double SuccessTolerance { get; init; } = 1e-4;

    /// <summary>The settings that hold where the caller gives none.</summary>
    internal Settings Defaults { get; init; } = new();

    /// <summary>The inequality tolerance where nobody states one.</summary>
    internal double InequalityTolerance { get; init; }

    /// <summary>Null unless its constraints are formulas, whose terms can be told apart.</summary>
    internal Sizer? Sizer { get; init; }

    /// <summary>What the user should know about how the problem was read, a sentence each.</summary>
    internal IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The names of what its external program or its simulation gives, if it has one.</summary>
    internal IReadOnlyList<string> Outputs { get; init; } = [];

    /// <summary>Null unless it has outputs.</summary>
    internal GreyBox? GreyBox { get; init; }

    /// <summary>What a model file says of a point, given that and its outputs.</summary>
    internal Func<double[], double[], AnswerDetails>? Describe { get; init; }

    /// <summary>
    /// If the objective is a sum of squares, gives their weighted roots from a point and then its outputs. Else null.
    /// </summary>
    internal Func<double[], double[]>? Residuals { get; init; }

    /// <summary>What earlier releases made of an .nl file with several objectives. Otherwise null.</summary>
    internal Func<Problem>? WithFirstObjective { get; init; }

    /// <summary>The full path of the file that it was read from, or "".</summary>
    internal string FilePath { get; set; } = "";

    /// <summary>How another node, or a later process, recognises or rebuilds this problem.</summary>
    internal ProblemSource Source
    {
        get => _source ??= ProblemSource.OfCode(this);
        set => _source = value;
    }

    /// <summary>Starts a problem that minimizes a function of the variables' values.</summary>
    public static FunctionProblem Minimize(Func<double[], double> objective, params IEnumerable<Variable> variables) =>
        Minimize(Objective.Unnamed, objective, variables);

    /// <summary>The same with a name for the objective, as the first of several needs.</summary>
    public static FunctionProblem Minimize(
        string name,
        Func<double[], double> objective,
        params IEnumerable<Variable> variables
    ) => new("problem", variables, [(new(name), objective)], []);

    /// <summary>Starts a problem that maximizes a function of the variables' values.</summary>
    public static FunctionProblem Maximize(Func<double[], double> objective, params IEnumerable<Variable> variables) =>
        Maximize(Objective.Unnamed, objective, variables);

    /// <summary>The same with a name for the objective, as the first of several needs.</summary>
    public static FunctionProblem Maximize(
        string name,
        Func<double[], double> objective,
        params IEnumerable<Variable> variables
    ) => new("problem", variables, [(new(name, Sense.Maximize), objective)], []);

    /// <summary>A problem whose points are awaited, up to <see cref="Settings.Threads"/> of them at once.</summary>
    public static Problem FromAsync(
        string name,
        IEnumerable<Variable> variables,
        IEnumerable<Constraint> constraints,
        Func<double[], CancellationToken, Task<Outcome>> evaluate,
        Sense sense = Sense.Minimize
    ) => new AsyncFunctionProblem(name, variables, constraints, sense, evaluate);

    /// <summary>The same with several objectives, whose values come by <see cref="Outcome.OfObjectives"/>.</summary>
    public static Problem FrontFromAsync(
        string name,
        IEnumerable<Variable> variables,
        IEnumerable<Objective> objectives,
        IEnumerable<Constraint> constraints,
        Func<double[], CancellationToken, Task<Outcome>> evaluate
    ) => new AsyncFunctionProblem(name, variables, constraints, default, evaluate) { Objectives = [.. objectives] };

    /// <summary>A problem that is given all the points an island proposes at once, and answers them in order.</summary>
    public static Problem FromBatch(
        string name,
        IEnumerable<Variable> variables,
        IEnumerable<Constraint> constraints,
        Func<IReadOnlyList<double[]>, CancellationToken, Task<IReadOnlyList<Outcome>>> evaluate,
        Sense sense = Sense.Minimize
    ) => new BatchProblem(name, variables, constraints, sense, evaluate);

    /// <summary>The same with several objectives, whose values come by <see cref="Outcome.OfObjectives"/>.</summary>
    public static Problem FrontFromBatch(
        string name,
        IEnumerable<Variable> variables,
        IEnumerable<Objective> objectives,
        IEnumerable<Constraint> constraints,
        Func<IReadOnlyList<double[]>, CancellationToken, Task<IReadOnlyList<Outcome>>> evaluate
    ) => new BatchProblem(name, variables, constraints, default, evaluate) { Objectives = [.. objectives] };

    /// <summary>Returns the first objective at <paramref name="x"/> and writes every constraint's value.</summary>
    public abstract double Evaluate(ReadOnlySpan<double> x, Span<double> constraints);

    /// <summary>Writes the value of every objective and every constraint at <paramref name="x"/>.</summary>
    public virtual void Evaluate(ReadOnlySpan<double> x, Span<double> objectives, Span<double> constraints)
    {
        Outcome outcome = OutcomeAt([.. x]);
        outcome.CopyTo(constraints[..Constraints.Count]);
        outcome.ObjectivesFor(Objectives.Count).CopyTo(objectives);
    }

    internal virtual Outcome OutcomeAt(double[] x)
    {
        var values = new double[Constraints.Count];
        return new(Evaluate(x, values), values);
    }

    /// <summary>What it makes of its simulator's outputs at a point.</summary>
    internal virtual Outcome OutcomeOf(double[] x, double[] outputs) => throw new NotSupportedException();

    /// <summary>Room for all that <see cref="CheapFunctions"/> write.</summary>
    internal double[] NewValues() => new double[Constraints.Count + Objectives.Count - 1];

    /// <summary>What <see cref="Sizer"/> gives; empty without one.</summary>
    internal double[] SizesAt(ReadOnlySpan<double> inputs)
    {
        var sizes = new double[Sizer is null ? 0 : Constraints.Count];
        Sizer?.Invoke(inputs, sizes);
        return sizes;
    }

    private static void CheckNames(string noun, IEnumerable<string> names, int count, int limit)
    {
        if (count > limit)
        {
            throw new InputException(
                $"the problem has {Words.Count(count, noun)}; the limit is {Words.Grouped(limit)}."
            );
        }

        if (Words.FirstDuplicate(names, StringComparer.Ordinal) is { } twice)
        {
            throw new InputException($"two {noun}s are named {Words.Quote(twice)}. Rename one.");
        }
    }
}
