namespace IABC.Distributed.Problems;

/// <summary>
/// A model whose formulas use the outputs of an external program. Any number of evaluations may run at once.
/// </summary>
/// <remarks>
/// With cases, a point has <em>parts</em>: the point with a case's number after it. Each is run, journalled and checked
/// like a point of its own, and <see cref="Join"/> makes one outcome of theirs.
/// </remarks>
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

    /// <summary>Whether there is more to show of a run than a point and its outputs.</summary>
    public bool HasCoupling => command.Inputs is not null || command.Readers.Length > 0 || HasCases;

    public bool HasCases => command.Cases is not null;

    public ProgramCommand Command => command;

    /// <summary>Set on a node of a job, where folders wait for the coordinator's word.</summary>
    public bool HoldsFolders { get; set; }

    private HashSet<int> UsedInputs =>
        field ??= [.. formula.Tape.Steps.SelectMany(formula.Tape.OperandsOf).Append(formula.Tape.Objective)];

    private ulong Setup
    {
        get
        {
            lock (_lock)
            {
                return _setup ??= InputMarks.OfSetup(command, Outputs);
            }
        }
    }

    public override double[] AsGiven(double[] x) => command.AsGiven(x);

    /// <summary>A point's parts. With no cases, or of a part, that is itself.</summary>
    public double[][] PartsOf(double[] x) =>
        command.Cases is { } cases && !IsPart(x)
            ? [.. Enumerable.Range(1, cases.Count).Select(c => (double[])[.. x, c])]
            : [x];

    public bool IsPart(double[] x) => x.Length > Variables.Count;

    /// <summary>The place, among all outputs, of the first of a point or a part.</summary>
    public int FirstOutputOf(double[] x) => RowOf(x) * command.Outputs;

    /// <summary>Where the user finds the folder of an answer. The model must keep those.</summary>
    public string FolderOf(double[] x) => command.Best!.PlaceOf(AsGiven(x), $"{Source.ContentHash} {Setup:x}");

    /// <summary>Deletes the folders of a point that wait on this node.</summary>
    public void DropFolders(double[] x)
    {
        if (command.Best is { } folders)
        {
            Array.ForEach(PartsOf(x), part => KeptFolders.Delete(folders.WaitingPlace(part)));
        }
    }

    public override Task<Outcome> EvaluateAsync(double[] x, CancellationToken cancellation) =>
        RunInTurnAsync(x, command, cancellation);

    // A process that stays alive goes on to other points, so it is not told.
    public override Task<Outcome> CheckAsync(double[] x, bool keepsFolder, CancellationToken cancellation) =>
        RunInTurnAsync(
            x,
            command with { IsCheck = !command.StaysAlive, Best = keepsFolder ? command.Best : null },
            cancellation
        );

    /// <summary>Runs a part, and tells line by line what is written and run, and what is found where.</summary>
    /// <param name="part">One of <see cref="PartsOf"/>.</param>
    /// <param name="explain">Takes the lines.</param>
    /// <param name="cancellation">Ends the program.</param>
    /// <param name="failures">Where its folder stays if it fails, unless the model has a place for that.</param>
    public Task<Outcome> ExplainAsync(
        double[] part,
        Action<string>? explain,
        CancellationToken cancellation,
        KeptFolders? failures = null
    ) => RunAsync(part, command with { KeptErrors = failures }, explain, cancellation);

    /// <summary>A point's outcome from those of its parts. It fails as the first of them does.</summary>
    public Outcome Join(double[] x, Outcome[] parts)
    {
        if (!HasCases || IsPart(x))
        {
            return parts[0];
        }

        Outcome whole =
            Array.Find(parts, part => part.Failure is not null) is { } failed ? failed
            : Array.Exists(parts, part => part.Outputs is []) ? NoValues()
            : OutcomeOf(AsGiven(x), [.. parts.SelectMany(part => part.Outputs)]);
        return whole.Marked(InputMarks.OfAll([.. parts.Select(part => part.Mark)]));
    }

    /// <summary>A part's outcome from that of its point.</summary>
    public Outcome PartOf(Outcome whole, double[] part) =>
        whole.Outputs is [] ? whole : OutcomeOf(part, whole.Outputs[FirstOutputOf(part)..][..command.Outputs]);

    /// <summary>
    /// What the model makes of a program's outputs. NaN or a sentinel is the program's way to say that it has no value
    /// at this point, even in an output that no formula uses. A part's values are the outputs that formulas use.
    /// </summary>
    internal override Outcome OutcomeOf(double[] x, double[] outputs)
    {
        bool hasSentinel = command.Failure is null && outputs.Any(NoValue.IsSentinel);
        bool hasNoValue =
            hasSentinel
            || outputs.Any(output =>
                double.IsNaN(output) || (double.IsFinite(command.Failure ?? 0) && Math.Abs(output) >= command.Failure)
            );
        if (IsPart(x))
        {
            IEnumerable<double> used = outputs
                .Where((_, i) => UsedInputs.Contains(Variables.Count + FirstOutputOf(x) + i))
                .Select(output => Math.Clamp(output, double.MinValue, double.MaxValue));
            return new(hasNoValue ? double.NaN : 0, [.. used]) { HasSentinel = hasSentinel, Outputs = outputs };
        }

        double[] values = NewValues();
        double objective = formula.Evaluate([.. x, .. outputs], values);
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
            InputMark?[] marks =
            [
                .. PartsOf(x).Select(part => InputAt(part) is { } input ? MarkOf(input) : (InputMark?)null),
            ];
            return HasCases ? InputMarks.OfAll(marks) : marks[0];
        }
        catch (ProgramFailure)
        {
            return null;
        }
    }

    /// <summary>Ends the processes that wait for another point. A later evaluation starts new ones.</summary>
    public void Dispose() => _runner.Dispose();

    private int RowOf(double[] x) => IsPart(x) ? (int)x[^1] - 1 : 0;

    private Outcome NoValues() =>
        Outcome.OfObjectives(Objectives.Select(_ => double.NaN), [.. Constraints.Select(_ => double.NaN)]);

    private ProgramInput? InputAt(double[] part)
    {
        IEnumerable<string> point = Variables.Select((variable, i) => variable.TextOf(part[i]));
        point = point.Concat(command.Cases?.TextsOf(RowOf(part)) ?? []);
        return
            (command.Inputs is null ? [] : command.Inputs.Deck.Fill(part[..Variables.Count], RowOf(part))) is { } filled
            ? new(string.Join(' ', point) + "\n", filled) { Case = command.Cases?.Describe(RowOf(part)) }
            : null;
    }

    private InputMark MarkOf(ProgramInput input) => new(InputMarks.OfInput(command, input), Setup);

    private async Task<Outcome> RunInTurnAsync(double[] x, ProgramCommand start, CancellationToken cancellation)
    {
        List<Outcome> outcomes = [];
        foreach (double[] part in PartsOf(x))
        {
            outcomes.Add(await RunAsync(part, start, null, cancellation).ConfigureAwait(false));
        }

        return Join(x, [.. outcomes]);
    }

    private async Task<Outcome> RunAsync(
        double[] x,
        ProgramCommand start,
        Action<string>? explain,
        CancellationToken cancellation
    )
    {
        x = AsGiven(x);
        if (command.Cases is { } cases)
        {
            explain?.Invoke($"case {cases.Describe(RowOf(x))}");
        }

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
            return NoValues();
        }

        if (explain is not null)
        {
            command.Inputs?.Show(input.Templates, explain);
        }

        InputMark mark = MarkOf(input);
        input = input with { KeepIn = HoldsFolders ? start.Best?.WaitingPlace(x) : null };
        for (int retries = command.Retries; ; retries--)
        {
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
