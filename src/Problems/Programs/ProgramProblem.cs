namespace IABC.Distributed.Problems;

/// <summary>
/// A model whose formulas use the outputs of an external program. Any number of evaluations may run at once.
/// </summary>
internal sealed class ProgramProblem(
    string name,
    IEnumerable<Variable> variables,
    IEnumerable<Constraint> constraints,
    Formula formula,
    ProgramCommand command
) : AsyncProblem(name, variables, constraints, default), IDisposable
{
    private readonly ProgramRunner _runner = new();
    private readonly Lock _lock = new();
    private ulong? _setup;

    public override bool IsProgram => true;

    /// <summary>Whether the model itself writes the program's input or finds its outputs.</summary>
    public bool HasCoupling => command.Inputs is not null || command.Readers.Length > 0;

    public ProgramCommand Command => command;

    public override double[] AsGiven(double[] x) => command.AsGiven(x);

    public override Task<Outcome> EvaluateAsync(double[] x, CancellationToken cancellation) =>
        RunAsync(x, command, null, cancellation);

    // A process that stays alive goes on to other points, so it is not told.
    public override Task<Outcome> CheckAsync(double[] x, CancellationToken cancellation) =>
        RunAsync(x, command with { IsCheck = !command.StaysAlive }, null, cancellation);

    /// <summary>Evaluates a point, and tells line by line what is written and run, and what is found where.</summary>
    /// <param name="x">The point.</param>
    /// <param name="explain">Takes the lines.</param>
    /// <param name="cancellation">Ends the program.</param>
    /// <param name="failures">Where its folder stays if it fails, unless the model has a place for that.</param>
    public Task<Outcome> ExplainAsync(
        double[] x,
        Action<string>? explain,
        CancellationToken cancellation,
        KeptFolders? failures = null
    ) => RunAsync(x, command with { KeptErrors = failures }, explain, cancellation);

    /// <summary>
    /// What the model makes of a program's outputs. NaN or a sentinel is the program's way to say that it has no value
    /// at this point, even in an output that no formula uses.
    /// </summary>
    internal override Outcome OutcomeOf(double[] x, double[] outputs)
    {
        double[] values = NewValues();
        double objective = formula.Evaluate([.. x, .. outputs], values);
        bool hasSentinel = command.Failure is null && outputs.Any(NoValue.IsSentinel);
        bool hasNoValue =
            hasSentinel
            || outputs.Any(output =>
                double.IsNaN(output) || (double.IsFinite(command.Failure ?? 0) && Math.Abs(output) >= command.Failure)
            );
        return new(hasNoValue ? double.NaN : objective, values[..Constraints.Count])
        {
            Others = values[Constraints.Count..],
            HasSentinel = hasSentinel,
            Outputs = outputs,
            Sizes = SizesAt([.. x, .. outputs]),
        };
    }

    /// <summary>The mark that an outcome at this point would have. Null if the program would not be run.</summary>
    public InputMark? MarkAt(double[] x)
    {
        try
        {
            return InputAt(x) is { } input ? MarkOf(input) : null;
        }
        catch (ProgramFailure)
        {
            return null;
        }
    }

    /// <summary>Ends the processes that wait for another point. A later evaluation starts new ones.</summary>
    public void Dispose() => _runner.Dispose();

    private ProgramInput? InputAt(double[] x) =>
        (command.Inputs is null ? [] : command.Inputs.Deck.Fill(x)) is { } filled
            ? new(string.Join(' ', Variables.Select((variable, i) => variable.TextOf(x[i]))) + "\n", filled)
            : null;

    private InputMark MarkOf(ProgramInput input)
    {
        lock (_lock)
        {
            _setup ??= InputMarks.OfSetup(command, Outputs);
        }

        return new(InputMarks.OfInput(command, input), _setup.Value);
    }

    private async Task<Outcome> RunAsync(
        double[] x,
        ProgramCommand start,
        Action<string>? explain,
        CancellationToken cancellation
    )
    {
        x = AsGiven(x);
        ProgramInput? input;
        try
        {
            input = InputAt(x);
        }
        catch (ProgramFailure failure)
        {
            return Outcome.Failed($"the program {failure.Message}.");
        }

        if (input is null)
        {
            explain?.Invoke("A placeholder has no finite value at this point, so the program is not run.");
            return Outcome.OfObjectives(Objectives.Select(_ => double.NaN), [.. Constraints.Select(_ => double.NaN)]);
        }

        if (explain is not null)
        {
            command.Inputs?.Show(input.Templates, explain);
        }

        InputMark mark = MarkOf(input);
        for (int retries = command.Retries; ; retries--)
        {
            explain?.Invoke($"command: {command}");
            Outcome outcome = await _runner
                .RunAsync(start, input, outputs => OutcomeOf(x, outputs), explain, cancellation)
                .ConfigureAwait(false);
            if (outcome.Failure is null || retries == 0)
            {
                return outcome.Marked(mark);
            }
        }
    }
}
