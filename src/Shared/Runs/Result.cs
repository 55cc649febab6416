namespace IABC.Distributed;

/// <summary>A constraint at the best point.</summary>
/// <param name="Name">The constraint's name.</param>
/// <param name="Kind">What it asks of its value.</param>
/// <param name="Value">At most 0 for an inequality that holds, near 0 for an equality that does.</param>
/// <param name="Satisfied">Whether it holds at the run's tolerances.</param>
public sealed record ConstraintValue(string Name, ConstraintKind Kind, double Value, bool Satisfied)
{
    internal static ConstraintValue[] Of(IReadOnlyList<Constraint> constraints, ConstraintSet judge, double[] values) =>
        [
            .. values.Select(
                (value, i) =>
                    new ConstraintValue(constraints[i].Name, constraints[i].Kind, value, judge.Holds(i, value))
            ),
        ];
}

/// <summary>The answer of one run. Immutable.</summary>
public sealed class Result
{
    private const string OnTrustNote =
        "The answer's values are those that the file of start-from gives for it. Evaluate it again if the function may "
        + "have changed since.";

    internal Result(ProblemInfo info, RunSettings settings, RunRecord record, int run = 1)
    {
        Info = info;
        Settings = settings;
        Record = record;
        Run = run;
    }

    internal Result(Job job, RunRecord record)
        : this(job.EntryOf(record.Id).Problem, job.SettingsOf(record.Id), record, job.NumberOf(record.Id)) { }

    /// <summary>The problem's name.</summary>
    public string Problem => Info.Name;

    /// <summary>The algorithm's name.</summary>
    public string Algorithm => Settings.Algorithm;

    /// <summary>The run's number in its campaign, from 1.</summary>
    public int Run { get; }

    /// <summary>The seed with which a solve repeats this run.</summary>
    public long Seed => Settings.Seed;

    /// <summary>Whether the best point meets every constraint at the run's tolerances.</summary>
    public bool Feasible => Record.Score.IsFeasible;

    /// <summary>
    /// The objective at the best point, or the first of several, with the user's sign. NaN if no evaluation gave
    /// values.
    /// </summary>
    public double Objective => Record.Score.IsFailed ? double.NaN : Info.Sign * Record.Score.Objective;

    /// <summary>Every objective at the best point, by its name.</summary>
    public IReadOnlyDictionary<string, double> Objectives =>
        field ??= new OrderedDictionary<string, double>(
            Info.Objectives.Select(
                (aim, k) =>
                    KeyValuePair.Create(aim.Name, Record.Objectives is [] ? Objective : aim.Sign * Record.Objectives[k])
            )
        );

    /// <summary>
    /// With several objectives: this result at each of the feasible points that it offers, of which none dominates
    /// another, the best in the first objective first. Its own "best point" is the compromise among them: the nearest
    /// to the ideal, with each objective scaled by its range over the front. Empty with one objective.
    /// </summary>
    public IReadOnlyList<Result> Front => field ??= Array.ConvertAll(Record.Front?.Points ?? [], At);

    /// <summary>
    /// With <see cref="Settings.Noisy"/>, the standard error of <see cref="Objective"/>, which is then a mean. Null
    /// otherwise, and if the run ended before its first estimate.
    /// </summary>
    public double? ObjectiveError => Record.ObjectiveError;

    /// <summary>The sum of what the constraints miss by; 0 when feasible, +∞ if no evaluation gave values.</summary>
    public double Violation => Record.Score.Violation;

    /// <summary>
    /// The best point, or the least violated one if none was feasible. Empty if no evaluation was made.
    /// </summary>
    public IReadOnlyList<double> X => Record.X;

    /// <summary>The best point by the variables' names.</summary>
    public IReadOnlyDictionary<string, double> Variables =>
        field ??= new OrderedDictionary<string, double>(
            Record.X.Select((value, i) => KeyValuePair.Create(Info.Variables[i].Name, value))
        );

    /// <summary>
    /// The name that each <see cref="Variable.Choice(string, IEnumerable{string})"/> has at the best point.
    /// </summary>
    public IReadOnlyDictionary<string, string> Choices =>
        field ??= new OrderedDictionary<string, string>(
            Info.Variables.Zip(Record.X)
                .Where(pair => pair.First.Kind == VariableKind.Choice)
                .Select(pair => KeyValuePair.Create(pair.First.Name, pair.First.TextOf(pair.Second)))
        );

    /// <summary>What a simulator gave at the best point, by name.</summary>
    public IReadOnlyDictionary<string, double> Outputs =>
        field ??= new OrderedDictionary<string, double>(
            Info.Outputs.Zip(Details?.Outputs ?? Record.Outputs, KeyValuePair.Create)
        );

    /// <summary>The values of a model file's definitions at the best point of a solve.</summary>
    public IReadOnlyDictionary<string, double> Definitions =>
        field ??= new OrderedDictionary<string, double>(Details?.Definitions.DistinctBy(each => each.Key) ?? []);

    /// <summary>Each constraint at the best point.</summary>
    public IReadOnlyList<ConstraintValue> Constraints =>
        field ??= ConstraintValue.Of(Info.Constraints, Tolerances, Record.Constraints);

    /// <summary>All evaluations made, failed ones included.</summary>
    public long Evaluations => Record.Evaluations;

    /// <summary>The evaluations that gave NaN, an infinity or no answer.</summary>
    public long FailedEvaluations => Record.FailedEvaluations;

    /// <summary>
    /// The evaluations until the best known objective was reached, counting the islands as if they took turns.
    /// </summary>
    public long? EvaluationsToSuccess => Record.EvaluationsToSuccess;

    /// <summary>Why the run ended.</summary>
    public StopReason Stopped => Record.Stopped;

    /// <summary>The wall time of the run.</summary>
    public TimeSpan Elapsed => TimeSpan.FromSeconds(Record.Seconds);

    /// <summary>
    /// What else to know of the answer: limits that changed the method, reasons to doubt it, and what to try.
    /// </summary>
    public IReadOnlyList<string> Notes =>
        field ??= [.. Info.Notes, .. Caveats.Of(this)];

    /// <summary>
    /// Null unless it was asked for, or no point was feasible and the run's own evaluations show a conflict.
    /// </summary>
    public Explanation? Explanation => LastExplanation?.X.SequenceEqual(Record.X) == true ? LastExplanation : null;

    /// <inheritdoc cref="JobRecord.Explanation"/>
    internal Explanation? LastExplanation { get; init; }

    /// <summary>Itself or the point of its front that has an explanation, if any has.</summary>
    internal Result? Explained =>
        LastExplanation is null ? null : Front.Prepend(this).FirstOrDefault(point => point.Explanation is not null);

    internal ProblemInfo Info { get; }

    internal RunSettings Settings { get; }

    internal RunRecord Record { get; }

    /// <summary>Those at the best point.</summary>
    internal ConstraintSet Tolerances => field ??= new ConstraintSet(Info.Constraints, Settings).SizeBy(Record.Sizes);

    /// <inheritdoc cref="JobRecord.Checks"/>
    internal long Checks { get; init; }

    /// <summary>Null unless they are those of its very point.</summary>
    internal AnswerDetails? Details
    {
        get;
        init => field = value?.X.SequenceEqual(Record.X) == true ? value : null;
    }

    /// <summary>The answer of a solve, with the job's warnings among its notes.</summary>
    internal static Result OfSolve(JobRecord record)
    {
        JobEntry entry = record.Job.Entries[0];
        (ProblemInfo problem, RunRecord run) = (entry.Problem, record.Runs[0]);

        // A program is run again at such a point.
        double[][] answers = run.Answers;
        bool isOnTrust =
            problem.Kind != SourceKind.Program
            && entry.Start?.Known.Any(known => Array.Exists(answers, x => known.X.SequenceEqual(x))) == true;
        string[] notes = [.. problem.Notes, .. record.Warnings, .. isOnTrust ? [OnTrustNote] : Array.Empty<string>()];
        return new(problem with { Notes = notes }, entry.Settings, run)
        {
            Checks = record.Checks,
            Details = record.Details,
            LastExplanation = record.Explanation,
        };
    }

    internal Result At(Design design) =>
        new(Info, Settings, Record.At(design), Run)
        {
            Checks = Checks,
            Details = Details,
            LastExplanation = LastExplanation,
        };

    /// <summary>
    /// What a constraint's value at the best point is large or small against, in that constraint's own units.
    /// </summary>
    internal double ScaleOf(int i)
    {
        Constraint constraint = Info.Constraints[i];
        return (Record.Sizes.ElementAtOrDefault(i), Record.Slopes.ElementAtOrDefault(i)) switch
        {
            // A program's output hides its terms, and only a limit says as much as its slope does.
            (_, > 0 and var slope) when constraint.Limit == 0 => slope,
            ( > 0 and < double.PositiveInfinity and var size, _) => constraint.ScaleAt(size),

            // A record of iabc 0.2.0 has nothing to tell the units by.
            _ when Record is { Sizes: [], Slopes: [] } && constraint.Limit == 0 => 1,
            _ => constraint.Limit,
        };
    }

    /// <summary>Whether it is feasible, the objective and the point, on one line.</summary>
    public override string ToString() =>
        $"{(Feasible ? "feasible" : "not feasible")}, "
        + $"{string.Join(", ", Objectives.Select(aim => $"{aim.Key} {Words.Exact(aim.Value)}"))} at "
        + $"{string.Join(", ", Info.Variables.Zip(X, (v, value) => $"{v.Name} = {v.TextOf(value)}"))}";
}
