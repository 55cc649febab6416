namespace IABC.Distributed;

/// <summary>
/// Cheap C# functions over a <see cref="Simulation"/>. A constraint whose function takes the point alone is known:
/// iabc-plus never runs the simulation where it is broken. The functions are called very often, also with outputs that
/// a model predicts, and must not change their arguments. Immutable: each method returns a new problem.
/// </summary>
public sealed class SimulationProblem : Problem
{
    private readonly Simulation _simulation;
    private readonly Func<double[], double[], double> _objective;
    private readonly Condition[] _conditions;

    internal SimulationProblem(
        string name,
        IEnumerable<Variable> variables,
        Sense sense,
        Simulation simulation,
        Func<double[], double[], double> objective,
        Condition[] conditions
    )
        : base(name, variables, conditions.Select(condition => condition.Constraint), sense)
    {
        ArgumentNullException.ThrowIfNull(objective);
        _simulation = simulation;
        _objective = objective;
        _conditions = conditions;
        Outputs = [.. Enumerable.Range(1, simulation.Outputs).Select(k => $"y[{k}]")];
        Defaults = new() { Evaluations = CostlyEvaluationsForAVariable * Variables.Count };
        GreyBox = new(All, [.. Enumerable.Range(0, conditions.Length).Where(i => conditions[i].IsKnown)], KnownAt);
    }

    /// <inheritdoc cref="FunctionProblem.Named"/>
    public SimulationProblem Named(string name) => new(name, Variables, Sense, _simulation, _objective, _conditions);

    /// <summary>Adds the constraint function(x, outputs) ≤ limit.</summary>
    public SimulationProblem AtMost(string name, Func<double[], double[], double> function, double limit) =>
        With(new(new Constraint(name).SizedBy(limit), (x, y) => function(x, y) - limit));

    /// <summary>Adds the constraint function(x, outputs) ≥ limit.</summary>
    public SimulationProblem AtLeast(string name, Func<double[], double[], double> function, double limit) =>
        With(new(new Constraint(name).SizedBy(limit), (x, y) => limit - function(x, y)));

    /// <summary>Adds the constraint function(x, outputs) = value, within the equality tolerance.</summary>
    public SimulationProblem EqualTo(string name, Func<double[], double[], double> function, double value) =>
        With(new(new Constraint(name, ConstraintKind.Equality).SizedBy(value), (x, y) => function(x, y) - value));

    /// <summary>Adds the known constraint function(x) ≤ limit.</summary>
    public SimulationProblem AtMost(string name, Func<double[], double> function, double limit) =>
        With(new(new Constraint(name).SizedBy(limit), (x, _) => function(x) - limit, IsKnown: true));

    /// <summary>Adds the known constraint function(x) ≥ limit.</summary>
    public SimulationProblem AtLeast(string name, Func<double[], double> function, double limit) =>
        With(new(new Constraint(name).SizedBy(limit), (x, _) => limit - function(x), IsKnown: true));

    /// <summary>Adds the known constraint function(x) = value.</summary>
    public SimulationProblem EqualTo(string name, Func<double[], double> function, double value) =>
        With(new(new Constraint(name, ConstraintKind.Equality).SizedBy(value), (x, _) => function(x) - value, true));

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints) =>
        OutcomeAt([.. x]).CopyTo(constraints);

    internal override Outcome OutcomeAt(double[] x) => OutcomeOf(x, _simulation.Run(x));

    internal override Outcome OutcomeOf(double[] x, double[] outputs)
    {
        if (outputs.Length != Outputs.Count)
        {
            throw new InputException(
                $"a run gave {Words.Count(outputs.Length, "output")}, but the simulation has {Outputs.Count}."
            );
        }

        var values = new double[_conditions.Length];
        return Array.Exists(outputs, double.IsNaN)
            ? Outcome.Failed("an output of the simulation is NaN.")
            : new(All([.. x, .. outputs], values), values) { Outputs = outputs };
    }

    private double All(ReadOnlySpan<double> inputs, Span<double> constraints)
    {
        (double[] x, double[] outputs) = ([.. inputs[..Variables.Count]], [.. inputs[Variables.Count..]]);
        for (int i = 0; i < _conditions.Length; i++)
        {
            constraints[i] = _conditions[i].Value(x, outputs);
        }

        return _objective(x, outputs);
    }

    private double KnownAt(ReadOnlySpan<double> point, Span<double> constraints)
    {
        double[] x = [.. point];
        foreach (int i in GreyBox!.Known)
        {
            constraints[i] = _conditions[i].Value(x, []);
        }

        return 0;
    }

    private SimulationProblem With(Condition condition) =>
        new(Name, Variables, Sense, _simulation, _objective, [.. _conditions, condition]);

    internal sealed record Condition(
        Constraint Constraint,
        Func<double[], double[], double> Value,
        bool IsKnown = false
    );
}
