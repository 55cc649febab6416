namespace IABC.Distributed;

/// <summary>
/// A costly function that gives raw outputs, such as a curve. The objective and the constraints are cheap functions of
/// those, which the search applies exactly to its models of the outputs.
/// </summary>
public sealed class Simulation
{
    private readonly Func<double[], double[]>? _run;

    /// <param name="outputs">How many values a run gives.</param>
    /// <param name="run">
    /// Gives them at a point; a NaN among them says that it has failed. Leave it out for a colony whose points you run
    /// yourself.
    /// </param>
    /// <exception cref="InputException">There is no output, or more than 100,000.</exception>
    public Simulation(int outputs, Func<double[], double[]>? run = null)
    {
        Outputs = outputs is >= 1 and <= Limits.Outputs
            ? outputs
            : throw new InputException($"a simulation has from 1 to {Words.Grouped(Limits.Outputs)} outputs.");
        _run = run;
    }

    internal int Outputs { get; }

    /// <summary>Starts a problem that minimizes a function of the variables' values and of the outputs.</summary>
    public SimulationProblem Minimize(
        Func<double[], double[], double> objective,
        params IEnumerable<Variable> variables
    ) => Minimize(Objective.Unnamed, objective, variables);

    /// <summary>The same with a name for the objective, as the first of several needs.</summary>
    public SimulationProblem Minimize(
        string name,
        Func<double[], double[], double> objective,
        params IEnumerable<Variable> variables
    ) => new("problem", variables, this, [new(new(name), objective)], []);

    /// <summary>
    /// Starts a fit: the outputs are residuals, and the sum of their squares is minimized. An explanation then has
    /// standard errors.
    /// </summary>
    public SimulationProblem MinimizeSquares(params IEnumerable<Variable> variables) =>
        new("problem", variables, this, [new(new(Objective.Unnamed), (_, y) => Dense.Dot(y, y), true)], []);

    /// <summary>Starts a problem that maximizes a function of the variables' values and of the outputs.</summary>
    public SimulationProblem Maximize(
        Func<double[], double[], double> objective,
        params IEnumerable<Variable> variables
    ) => Maximize(Objective.Unnamed, objective, variables);

    /// <summary>The same with a name for the objective, as the first of several needs.</summary>
    public SimulationProblem Maximize(
        string name,
        Func<double[], double[], double> objective,
        params IEnumerable<Variable> variables
    ) => new("problem", variables, this, [new(new(name, Sense.Maximize), objective)], []);

    internal double[] Run(double[] x) =>
        _run is null
            ? throw new InputException("the simulation has no function to run. Give it one, or use Ask and Tell.")
            : [.. _run([.. x])];
}
