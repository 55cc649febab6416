namespace IABC.Distributed;

/// <summary>
/// A problem whose evaluations are awaited. A node runs up to its thread count of them at once.
/// One that holds processes or files implements <see cref="IDisposable"/>, and stays usable after being disposed.
/// </summary>
internal abstract class AsyncProblem(
    string name,
    IEnumerable<Variable> variables,
    IEnumerable<Constraint> constraints,
    Sense sense
) : Problem(name, variables, constraints, sense)
{
    /// <summary>Whether this is an external program, whose every outcome is journalled.</summary>
    public virtual bool IsProgram => false;

    /// <summary>The point that is really evaluated for this one: an input deck holds only so many digits.</summary>
    public virtual double[] AsGiven(double[] x) => x;

    /// <summary>Evaluates one point. Cancelling throws, and leaves nothing running.</summary>
    public abstract Task<Outcome> EvaluateAsync(double[] x, CancellationToken cancellation);

    /// <summary>Evaluates a point that has answered before, only to see whether that still works.</summary>
    public virtual Task<Outcome> CheckAsync(double[] x, bool keepsFolder, CancellationToken cancellation) =>
        EvaluateAsync(x, cancellation);

    public sealed override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints) =>
        OutcomeAt(x.ToArray()).CopyTo(constraints);

    internal sealed override Outcome OutcomeAt(double[] x) =>
        EvaluateAsync(x, CancellationToken.None).GetAwaiter().GetResult();
}

internal sealed class AsyncFunctionProblem(
    string name,
    IEnumerable<Variable> variables,
    IEnumerable<Constraint> constraints,
    Sense sense,
    Func<double[], CancellationToken, Task<Outcome>> evaluate
) : AsyncProblem(name, variables, constraints, sense)
{
    public override Task<Outcome> EvaluateAsync(double[] x, CancellationToken cancellation) =>
        evaluate(x, cancellation);
}

internal sealed class BatchProblem(
    string name,
    IEnumerable<Variable> variables,
    IEnumerable<Constraint> constraints,
    Sense sense,
    Func<IReadOnlyList<double[]>, CancellationToken, Task<IReadOnlyList<Outcome>>> evaluate
) : AsyncProblem(name, variables, constraints, sense)
{
    public async Task<IReadOnlyList<Outcome>> EvaluateAsync(
        IReadOnlyList<double[]> points,
        CancellationToken cancellation
    )
    {
        IReadOnlyList<Outcome> outcomes = await evaluate(points, cancellation).ConfigureAwait(false);
        return outcomes.Count == points.Count
            ? outcomes
            : throw new InputException(
                "the batch function was given "
                    + $"{Words.Count(points.Count, "point")} but returned {Words.Count(outcomes.Count, "outcome")}."
            );
    }

    public override async Task<Outcome> EvaluateAsync(double[] x, CancellationToken cancellation) =>
        (await EvaluateAsync([x], cancellation).ConfigureAwait(false))[0];
}
