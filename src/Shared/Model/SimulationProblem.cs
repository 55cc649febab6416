namespace IABC.Distributed;

/// <summary>
/// Cheap C# functions over a <see cref="Simulation"/>. A constraint whose function takes the point alone is known:
/// iabc-plus never runs the simulation where it is broken. The functions are called very often, also with outputs that
/// a model predicts, and must not change their arguments. Immutable: each method returns a new problem.
/// </summary>
public sealed class SimulationProblem : Problem
{
    private readonly Simulation _simulation;
    private readonly Aim[] _aims;
    private readonly Condition[] _conditions;

    internal SimulationProblem(
        string name,
        IEnumerable<Variable> variables,
        Simulation simulation,
        Aim[] aims,
        Condition[] conditions
    )
        : base(name, variables, conditions.Select(condition => condition.Constraint))
    {
        ArgumentNullException.ThrowIfNull(aims[^1].Value, "objective");
        _simulation = simulation;
        _aims = aims;
        _conditions = conditions;
        Objectives = [.. aims.Select(aim => aim.Objective)];
        Outputs = [.. Enumerable.Range(1, simulation.Outputs).Select(k => $"y[{k}]")];
        Defaults = new() { Evaluations = CostlyEvaluationsForAVariable * Variables.Count };
        GreyBox = new(All, [.. Enumerable.Range(0, conditions.Length).Where(i => conditions[i].IsKnown)], KnownAt);
        Residuals = aims is [{ IsSumOfSquares: true }] ? inputs => inputs[Variables.Count..] : null;
    }

    /// <inheritdoc cref="FunctionProblem.Named"/>
    public SimulationProblem Named(string name) => new(name, Variables, _simulation, _aims, _conditions);

    /// <inheritdoc cref="FunctionProblem.AlsoMinimize"/>
    public SimulationProblem AlsoMinimize(string name, Func<double[], double[], double> objective) =>
        new(Name, Variables, _simulation, [.. _aims, new(new(name), objective)], _conditions);

    /// <inheritdoc cref="FunctionProblem.AlsoMaximize"/>
    public SimulationProblem AlsoMaximize(string name, Func<double[], double[], double> objective) =>
        new(Name, Variables, _simulation, [.. _aims, new(new(name, Sense.Maximize), objective)], _conditions);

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

        if (Array.Exists(outputs, double.IsNaN))
        {
            return Outcome.Failed("an output of the simulation is NaN.");
        }

        double[] values = NewValues();
        double objective = All([.. x, .. outputs], values);
        return new(objective, values[.._conditions.Length])
        {
            Others = values[_conditions.Length..],
            Outputs = outputs,
        };
    }

    private double All(ReadOnlySpan<double> inputs, Span<double> constraints)
    {
        (double[] x, double[] outputs) = ([.. inputs[..Variables.Count]], [.. inputs[Variables.Count..]]);
        for (int i = 0; i < _conditions.Length; i++)
        {
            constraints[i] = _conditions[i].Value(x, outputs);
        }

        for (int k = 1; k < _aims.Length; k++)
        {
            constraints[_conditions.Length + k - 1] = _aims[k].Value(x, outputs);
        }

        return _aims[0].Value(x, outputs);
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
        new(Name, Variables, _simulation, _aims, [.. _conditions, condition]);

    internal sealed record Aim(
        Objective Objective,
        Func<double[], double[], double> Value,
        bool IsSumOfSquares = false
    );

    internal sealed record Condition(
        Constraint Constraint,
        Func<double[], double[], double> Value,
        bool IsKnown = false
    );
}
