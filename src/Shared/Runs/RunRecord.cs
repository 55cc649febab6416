namespace IABC.Distributed;

/// <summary>Why a run ended.</summary>
public enum StopReason
{
    /// <summary>The budget was spent.</summary>
    Evaluations,

    /// <summary>The time was up.</summary>
    Time,

    /// <summary>A feasible point reached the target.</summary>
    Target,

    /// <summary>A feasible point reached the best known objective.</summary>
    Success,

    /// <summary>No point was left to try.</summary>
    Exhausted,

    /// <summary>It has not ended: this is the best so far.</summary>
    Interrupted,

    /// <summary>The patience ran out with no real gain.</summary>
    Stalled,
}

/// <summary>The best point after so many evaluations.</summary>
/// <param name="Evaluations">Over all islands, as if they took turns.</param>
/// <param name="Score">Its objective is the minimized one; <see cref="ProblemInfo.Sign"/> restores the user's.</param>
/// <param name="Broken">How many constraints it breaks.</param>
internal readonly record struct TracePoint(long Evaluations, Score Score, int Broken);

/// <summary>How many migrants of one kind came from one island, and how many of them the colony took up.</summary>
internal readonly record struct MigrantTally(int From, MigrantKind Kind, long Offered, long Taken);

/// <summary>One island's part in a run. Its trace counts evaluations as the run's does.</summary>
internal sealed record IslandRecord(
    long Evaluations,
    Score Best,
    IReadOnlyList<TracePoint> Trace,
    IReadOnlyList<MigrantTally> Arrivals
);

/// <summary>A run's answer, as it is sent, stored and reported.</summary>
internal sealed record RunRecord
{
    /// <summary>See <see cref="Job.Count"/>.</summary>
    public int Id { get; init; }

    /// <summary>
    /// The best point's score, with the minimized objective. Failed if every evaluation failed or none was made.
    /// </summary>
    public required Score Score { get; init; }

    /// <summary>The best point, in the user's variables. Empty if no evaluation was made.</summary>
    public required double[] X { get; init; }

    /// <summary>With several objectives, all of them there, minimized. The best point is then the compromise.</summary>
    public double[] Objectives { get; init; } = [];

    /// <summary>Null with one objective, and before the run's first report.</summary>
    public Front? Front { get; init; }

    /// <summary>The points that it offers: its best, and then those of any front.</summary>
    public double[][] Answers => [X, .. Front?.Points.Select(point => point.X) ?? []];

    /// <summary>The numbers of the variables that are switched off there.</summary>
    public int[] Off { get; init; } = [];

    public required double[] Constraints { get; init; }

    /// <summary>The simulator's at the best point, where the search has modelled them.</summary>
    public double[] Outputs { get; init; } = [];

    /// <summary>Null if the search has taken the problem for a black box.</summary>
    public Knowledge? Knowledge { get; init; }

    /// <summary>The size of each constraint's terms at the best point; empty unless they are formulas.</summary>
    public double[] Sizes { get; init; } = [];

    /// <summary>
    /// By how much each constraint would change if a variable changed by its own value, at the steepest slope seen near
    /// the best point; 0 if none was seen. Empty for a model of formulas alone.
    /// </summary>
    public double[] Slopes { get; init; } = [];

    /// <summary>Under noise, where the values are means of fresh evaluations: the objective's standard error.</summary>
    public double? ObjectiveError { get; init; }

    /// <summary>How many evaluations those means are of; 0 also where iabc 0.2.0 made them.</summary>
    public long Draws { get; init; }

    /// <summary>Whether a local search has converged at the best point.</summary>
    public bool HasConverged { get; init; }

    public required long Evaluations { get; init; }

    public long FailedEvaluations { get; init; }

    /// <summary>What went wrong in the first evaluation that failed with a cause.</summary>
    public string? FirstFailure { get; init; }

    /// <summary>The count of the island that succeeded first, times the number of islands.</summary>
    public long? EvaluationsToSuccess { get; init; }

    public StopReason Stopped { get; init; }

    public double Seconds { get; init; }

    public string Node { get; init; } = "";

    /// <summary>
    /// The best at each of the marks {1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8} × 10^k where it differs from the mark before,
    /// and at the end. It is exact at every mark, and so at 5,000, 50,000 and 500,000.
    /// </summary>
    public IReadOnlyList<TracePoint> Trace { get; init; } = [];

    /// <summary>Kept for a solve; empty in a campaign.</summary>
    public IReadOnlyList<IslandRecord> Islands { get; init; } = [];

    /// <summary>
    /// The whole run, of which this is the extension. This one's search began with the earlier best point, and its
    /// clock with the earlier time.
    /// </summary>
    public RunRecord After(RunRecord earlier)
    {
        // To take the better of two estimates would bias it, and a lone draw is no match for one.
        bool isNew = (ObjectiveError ?? earlier.ObjectiveError) is null
            ? Score.Beats(earlier.Score) || earlier.X.Length == 0
            : ObjectiveError is not null;
        RunRecord best = isNew ? this : earlier;
        IEnumerable<TracePoint> Shifted(IEnumerable<TracePoint> trace) =>
            trace.Select(point => point with { Evaluations = earlier.Evaluations + point.Evaluations });
        RunRecord whole = this with
        {
            Score = best.Score,
            X = best.X,
            Off = best.Off,
            Constraints = best.Constraints,
            Outputs = best.Outputs,
            Knowledge = Knowledge.Sum(earlier.Knowledge, Knowledge),
            Sizes = best.Sizes,
            Slopes = best.Slopes,
            ObjectiveError = best.ObjectiveError,
            Draws = best.Draws,
            HasConverged = best.HasConverged,
            Evaluations = earlier.Evaluations + Evaluations,
            FailedEvaluations = earlier.FailedEvaluations + FailedEvaluations,
            FirstFailure = earlier.FirstFailure ?? FirstFailure,
            EvaluationsToSuccess = earlier.EvaluationsToSuccess ?? earlier.Evaluations + EvaluationsToSuccess,
            Seconds = Math.Max(earlier.Seconds, Seconds),
            Trace =
            [
                .. earlier.Trace,
                .. Shifted(Trace.Where(point => ObjectiveError is not null || point.Score.Beats(earlier.Score))),
            ],
            Islands = [.. Islands.Select(island => island with { Trace = [.. Shifted(island.Trace)] })],
        };
        return whole.With(Front.Merge(Front, earlier.Front));
    }

    /// <summary>With a front, whose compromise is then its best point.</summary>
    public RunRecord With(Front? front) =>
        front is null ? this : (front.Compromise is { } design ? At(design) : this) with { Front = front };

    /// <summary>With another point in place of its best.</summary>
    public RunRecord At(Design design) =>
        this with
        {
            Score = new(design.Objectives[0], design.Violation),
            X = design.X,
            Objectives = design.Objectives,
            Off = design.Off,
            Constraints = design.Constraints,
            Outputs = design.Outputs,
            Sizes = design.Sizes,
            Slopes = [],
            HasConverged = design.IsExact,
        };
}

/// <summary>A run that failed on every attempt.</summary>
internal sealed record RunFailure(int Id, string Cause);

/// <summary>A job with what it has yielded so far: the input of every report.</summary>
/// <param name="Job">What was asked for.</param>
/// <param name="Runs">The finished runs by id. An unfinished solve has its best so far here, as interrupted.</param>
/// <param name="Failures">The runs that failed, by id.</param>
/// <param name="Seconds">Wall time, over all the processes that worked on the store.</param>
/// <param name="Version">The version that started the job.</param>
/// <param name="Warnings">What may bear on the results, such as a node that was set aside.</param>
internal sealed record JobRecord(
    Job Job,
    IReadOnlyList<RunRecord> Runs,
    IReadOnlyList<RunFailure> Failures,
    double Seconds,
    string Version,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>Over all nodes, and all the processes that worked on the store.</summary>
    public SlotUse SlotUse { get; init; }

    /// <summary>What the slots held last, in the order of ending.</summary>
    public IReadOnlyList<SlotSpan> Timeline { get; init; } = [];

    /// <summary>The evaluations that were made only to tell whose fault a failure was. No run counts them.</summary>
    public long Checks { get; init; }

    /// <summary>Of a solve's answer when a process last ended. The run may have gone on since.</summary>
    public AnswerDetails? Details { get; init; }

    /// <summary>Of a solve's answer or a point of its front, as that was when it was last explained.</summary>
    public Explanation? Explanation { get; init; }
}
