namespace IABC.Distributed;

/// <summary>A problem made of C# functions. Immutable: each method returns a new problem.</summary>
public sealed class FunctionProblem : Problem
{
    private readonly Func<double[], double> _objective;
    private readonly Func<double[], double>[] _functions;

    internal FunctionProblem(
        string name,
        IEnumerable<Variable> variables,
        Sense sense,
        Func<double[], double> objective,
        IEnumerable<Constraint> constraints,
        Func<double[], double>[] functions
    )
        : base(name, variables, constraints, sense)
    {
        ArgumentNullException.ThrowIfNull(objective);
        _objective = objective;
        _functions = functions;
    }

    /// <summary>Names the problem. A store and the nodes of a cluster recognise it by its name and shape.</summary>
    public FunctionProblem Named(string name) => new(name, Variables, Sense, _objective, Constraints, _functions);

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
        double objective = _objective(point);
        for (int i = 0; i < _functions.Length; i++)
        {
            constraints[i] = _functions[i](point);
        }

        return objective;
    }

    private FunctionProblem With(Constraint constraint, Func<double[], double> function) =>
        new(Name, Variables, Sense, _objective, [.. Constraints, constraint], [.. _functions, function]);
}
