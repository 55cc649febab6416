using Google.Protobuf;

namespace IABC.Distributed;

/// <summary>What a run yields, to and from its protobuf form. Every double keeps its bits.</summary>
internal static class RunFormat
{
    public static Proto.Run ToProto(this RunRecord r)
    {
        var proto = new Proto.Run
        {
            Id = r.Id,
            Score = ToProto(r.Score),
            X = { r.X },
            Objectives = { r.Objectives },
            Front = r.Front?.ToProto(),
            Constraints = { r.Constraints },
            Outputs = { r.Outputs },
            Knowledge = ToProto(r.Knowledge),
            Sizes = { r.Sizes },
            Slopes = { r.Slopes },
            Off = { r.Off },
            Draws = r.Draws,
            Evaluations = r.Evaluations,
            FailedEvaluations = r.FailedEvaluations,
            Stopped = (int)r.Stopped,
            Seconds = r.Seconds,
            Node = r.Node,
            Trace = ToProto(r.Trace),
            Islands = { r.Islands.Select(ToProto) },
            HasConverged = r.HasConverged,
        };
        r.ObjectiveError.IfSet(error => proto.ObjectiveError = error);
        r.FirstFailure.IfSet(cause => proto.FirstFailure = cause);
        r.EvaluationsToSuccess.IfSet(count => proto.EvaluationsToSuccess = count);
        return proto;
    }

    public static RunRecord FromProto(this Proto.Run r) =>
        new()
        {
            Id = r.Id,
            Score = FromProto(r.Score),
            X = [.. r.X],
            Objectives = [.. r.Objectives],
            Front = r.Front?.FromProto(),
            Constraints = [.. r.Constraints],
            Outputs = [.. r.Outputs],
            Knowledge = FromProto(r.Knowledge),
            Sizes = [.. r.Sizes],
            Slopes = [.. r.Slopes],
            Off = [.. r.Off],
            Draws = r.Draws,
            Evaluations = r.Evaluations,
            FailedEvaluations = r.FailedEvaluations,
            FirstFailure = r.HasFirstFailure ? r.FirstFailure : null,
            EvaluationsToSuccess = r.HasEvaluationsToSuccess ? r.EvaluationsToSuccess : null,
            Stopped = (StopReason)r.Stopped,
            Seconds = r.Seconds,
            Node = r.Node,
            Trace = FromProto(r.Trace),
            Islands = r.Islands.Select(FromProto).ToArray(),
            ObjectiveError = r.HasObjectiveError ? r.ObjectiveError : null,
            HasConverged = r.HasConverged,
        };

    public static Proto.IslandResult ToProto(this IslandResult s)
    {
        var proto = new Proto.IslandResult
        {
            Record = ToProto(s.Record),
            X = { s.X },
            Front = s.Front?.ToProto(),
            Constraints = { s.Constraints },
            Outputs = { s.Outputs },
            Knowledge = ToProto(s.Knowledge),
            Sizes = { s.Sizes },
            Slopes = { s.Slopes },
            Off = { s.Off },
            Draws = s.Draws,
            FailedEvaluations = s.FailedEvaluations,
            FirstFailure = s.FirstFailure,
            IsAdopted = s.IsAdopted,
            SuccessAt = s.SuccessAt,
            LocalOptimum = s.LocalOptimum,
        };
        s.ObjectiveError.IfSet(error => proto.ObjectiveError = error);
        return proto;
    }

    public static IslandResult FromProto(this Proto.IslandResult s) =>
        new(FromProto(s.Record), [.. s.X], [.. s.Constraints], s.FailedEvaluations, s.FirstFailure, s.SuccessAt)
        {
            Front = s.Front?.FromProto(),
            Outputs = [.. s.Outputs],
            Knowledge = FromProto(s.Knowledge),
            Sizes = [.. s.Sizes],
            Slopes = [.. s.Slopes],
            Off = [.. s.Off],
            Draws = s.Draws,
            IsAdopted = s.IsAdopted,
            ObjectiveError = s.HasObjectiveError ? s.ObjectiveError : null,
            LocalOptimum = s.HasLocalOptimum ? s.LocalOptimum : double.PositiveInfinity,
        };

    public static Proto.Migrant ToProto(this Migrant m) =>
        new()
        {
            From = m.From,
            Kind = (int)m.Kind,
            Position = { m.Bee.Position },
            Score = ToProto(m.Bee.Score),
            Constraints = { m.Bee.Constraints },
            Outputs = { m.Bee.Outputs },
            Objectives = { m.Bee.Objectives },
        };

    public static Migrant FromProto(this Proto.Migrant m) =>
        new(
            m.From,
            (MigrantKind)m.Kind,
            new([.. m.Position], FromProto(m.Score), [.. m.Constraints])
            {
                Outputs = [.. m.Outputs],
                Objectives = [.. m.Objectives],
            }
        );

    public static Proto.Checkpoint ToProto(this Checkpoint c) =>
        new()
        {
            Epoch = c.Epoch,
            Seconds = c.Seconds,
            Islands = { c.Islands.Select(ToProto) },
        };

    public static Checkpoint FromProto(this Proto.Checkpoint c) =>
        new(
            c.Epoch,
            [
                .. c.Islands.Select(i => new IslandCheckpoint(
                    i.HasState ? i.State.ToByteArray() : null,
                    [.. i.Migrants.Select(FromProto)],
                    i.Result.FromProto()
                )),
            ],
            c.Seconds
        );

    public static Proto.Outcome ToProto(this Outcome o)
    {
        var proto = new Proto.Outcome
        {
            Objective = o.Objective,
            OtherObjectives = { o.Others },
            Constraints = { o.Values },
            HasSentinel = o.HasSentinel,
            Outputs = { o.Outputs },
            Mark = { o.Mark is var (input, setup) ? [input, setup] : Array.Empty<ulong>() },
            IsOfMachine = o.IsOfMachine,
            Sizes = { o.Sizes },
        };
        o.Failure.IfSet(cause => proto.Failure = cause);
        return proto;
    }

    public static Outcome FromProto(this Proto.Outcome o) =>
        (
            o.HasFailure
                ? Outcome.Failed(o.Failure, o.IsOfMachine)
                : new(o.Objective, [.. o.Constraints])
                {
                    Others = [.. o.OtherObjectives],
                    HasSentinel = o.HasSentinel,
                    Outputs = [.. o.Outputs],
                    Sizes = [.. o.Sizes],
                }
        ).Marked(o.Mark is [var input, var setup] ? new(input, setup) : null);

    public static Proto.Point ToProto(double[] point) => new() { Values = { point } };

    public static double[] FromProto(Proto.Point point) => [.. point.Values];

    public static Proto.WarmStart ToProto(this WarmStart s) =>
        new()
        {
            Known = { s.Known.Select(point => ToProto(point.X)) },
            Outcomes = { s.Known.Select(point => point.Outcome.ToProto()) },
            Points = { s.Points.Select(ToProto) },
            Earlier = s.Earlier?.ToProto(),
        };

    public static WarmStart FromProto(this Proto.WarmStart s) =>
        new(
            [.. s.Known.Zip(s.Outcomes, (x, outcome) => new KnownPoint(FromProto(x), outcome.FromProto()))],
            [.. s.Points.Select(FromProto)],
            s.Earlier?.FromProto()
        );

    private static Proto.IslandCheckpoint ToProto(IslandCheckpoint i)
    {
        var proto = new Proto.IslandCheckpoint
        {
            Migrants = { i.Migrants.Select(ToProto) },
            Result = i.Result.ToProto(),
        };
        i.State.IfSet(state => proto.State = UnsafeByteOperations.UnsafeWrap(state));
        return proto;
    }

    private static Proto.Knowledge? ToProto(Knowledge? k) =>
        k is null
            ? null
            : new()
            {
                Constraints = { k.Constraints },
                Objective = k.Objective,
                Outputs = k.Outputs,
                Moved = k.Moved,
            };

    private static Knowledge? FromProto(Proto.Knowledge? k) =>
        k is null ? null : new([.. k.Constraints], k.Objective, k.Outputs, k.Moved);

    private static Proto.Score ToProto(Score s) => new() { Objective = s.Objective, Violation = s.Violation };

    private static Score FromProto(Proto.Score s) => new(s.Objective, s.Violation);

    private static Proto.Island ToProto(IslandRecord i) =>
        new()
        {
            Evaluations = i.Evaluations,
            Best = ToProto(i.Best),
            Trace = ToProto(i.Trace),
            Arrivals =
            {
                i.Arrivals.Select(a => new Proto.Tally
                {
                    From = a.From,
                    Kind = (int)a.Kind,
                    Offered = a.Offered,
                    Taken = a.Taken,
                }),
            },
        };

    private static IslandRecord FromProto(Proto.Island i) =>
        new(
            i.Evaluations,
            FromProto(i.Best),
            FromProto(i.Trace),
            [.. i.Arrivals.Select(a => new MigrantTally(a.From, (MigrantKind)a.Kind, a.Offered, a.Taken))]
        );

    private static Proto.Trace ToProto(IReadOnlyList<TracePoint> trace) =>
        new()
        {
            Evaluations = { trace.Select(p => p.Evaluations) },
            Objectives = { trace.Select(p => p.Score.Objective) },
            Violations = { trace.Select(p => p.Score.Violation) },
            Broken = { trace.Select(p => p.Broken) },
        };

    private static TracePoint[] FromProto(Proto.Trace t) =>
        [.. t.Evaluations.Select((at, i) => new TracePoint(at, new(t.Objectives[i], t.Violations[i]), t.Broken[i]))];
}
