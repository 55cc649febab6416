namespace IABC.Distributed;

/// <summary>A problem made of C# functions. Immutable: each method returns a new problem.</summary>
public sealed class FunctionProblem : Problem
{
    private readonly (Objective Objective, Func<double[], double> Value)[] _aims;
    private readonly (Constraint Constraint, Func<double[], double> Value)[] _conditions;

    internal FunctionProblem(
        string name,
        IEnumerable<Variable> variables,
        (Objective Objective, Func<double[], double> Value)[] aims,
        (Constraint Constraint, Func<double[], double> Value)[] conditions
    )
        : base(name, variables, conditions.Select(condition => condition.Constraint))
    {
        ArgumentNullException.ThrowIfNull(aims[^1].Value, "objective");
        _aims = aims;
        _conditions = conditions;
        Objectives = [.. aims.Select(aim => aim.Objective)];
    }

    /// <summary>Names the problem. A store and the nodes of a cluster recognise it by its name and shape.</summary>
    public FunctionProblem Named(string name) => new(name, Variables, _aims, _conditions);

    /// <summary>Adds an objective to minimize, so that the answer is a front.</summary>
    public FunctionProblem AlsoMinimize(string name, Func<double[], double> objective) =>
        new(Name, Variables, [.. _aims, (new(name), objective)], _conditions);

    /// <summary>Adds an objective to maximize, so that the answer is a front.</summary>
    public FunctionProblem AlsoMaximize(string name, Func<double[], double> objective) =>
        new(Name, Variables, [.. _aims, (new(name, Sense.Maximize), objective)], _conditions);

    /// <summary>Adds the constraint function(x) ≤ limit.</summary>
    public FunctionProblem AtMost(string name, Func<double[], double> function, double limit = 0) =>
        With(new Constraint(name).SizedBy(limit), x => function(x) - limit);

    /// <summary>Adds the constraint function(x) ≥ limit.</summary>
    public FunctionProblem AtLeast(string name, Func<double[], double> function, double limit = 0) =>
        With(new Constraint(name).SizedBy(limit), x => limit - function(x));

    /// <summary>Adds the constraint function(x) = value, within the equality tolerance.</summary>
    public FunctionProblem EqualTo(string name, Func<double[], double> function, double value = 0) =>
        With(new Constraint(name, ConstraintKind.Equality).SizedBy(value), x => function(x) - value);

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        // A fresh array: the functions may keep it.
        double[] point = x.ToArray();
        double objective = _aims[0].Value(point);
        for (int i = 0; i < _conditions.Length; i++)
        {
            constraints[i] = _conditions[i].Value(point);
        }

        return objective;
    }

    internal override Outcome OutcomeAt(double[] x)
    {
        var values = new double[_conditions.Length];
        return new(Evaluate(x, values), values) { Others = Array.ConvertAll(_aims[1..], aim => aim.Value([.. x])) };
    }

    private FunctionProblem With(Constraint constraint, Func<double[], double> function) =>
        new(Name, Variables, _aims, [.. _conditions, (constraint, function)]);
}
