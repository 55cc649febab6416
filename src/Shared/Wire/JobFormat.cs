namespace IABC.Distributed;

/// <summary>A job to and from its protobuf form.</summary>
internal static class JobFormat
{
    public static Proto.Job ToProto(this Job job)
    {
        List<ProblemInfo> problems =
        [
            .. job.Entries.Select(entry => entry.Problem).DistinctBy(problem => problem.Name),
        ];
        var proto = new Proto.Job
        {
            IsSolve = job.IsSolve,
            Runs = job.Runs,
            Problems = { problems.Select(ToProto) },
            Entries =
            {
                job.Entries.Select(e => new Proto.Entry
                {
                    Problem = problems.FindIndex(p => p.Name == e.Problem.Name),
                    Settings = e.Settings.ToProto(),
                    Search = e.Search?.ToProto(),
                    AlgorithmHash = e.AlgorithmHash,
                    Start = e.Start?.ToProto(),
                }),
            },
            Extensions =
            {
                job.Extensions.OrderBy(run => run.Key).ToDictionary(run => run.Key, run => run.Value.ToProto()),
            },
        };
        job.Suite.IfSet(suite => proto.Suite = suite);
        return proto;
    }

    public static Job FromProto(this Proto.Job job)
    {
        ProblemInfo[] problems = [.. job.Problems.Select(FromProto)];
        return new(
            job.IsSolve,
            job.HasSuite ? job.Suite : null,
            job.Runs,
            [
                .. job.Entries.Select(e => new JobEntry(problems[e.Problem], e.Settings.FromProto())
                {
                    Search = e.Search?.FromProto(),
                    AlgorithmHash = e.AlgorithmHash,
                    Start = e.Start?.FromProto(),
                }),
            ]
        )
        {
            Extensions = job.Extensions.ToDictionary(run => run.Key, run => run.Value.FromProto()),
        };
    }

    public static Proto.Search ToProto(this SearchId search) =>
        new() { Kind = (int)search.Kind, Revision = search.Revision };

    public static SearchId FromProto(this Proto.Search search) => new((SearchKind)search.Kind, search.Revision);

    private static Proto.Problem ToProto(ProblemInfo p)
    {
        var proto = new Proto.Problem
        {
            Name = p.Name,
            Kind = (int)p.Kind,
            Hash = p.Hash,
            Sense = (int)p.Sense,
            Variables = { p.Variables.Select(ToProto) },
            Constraints = { p.Constraints.Select(ToProto) },
            SuccessTolerance = p.SuccessTolerance,
            Notes = { p.Notes },
            ContentHash = p.ContentHash,
            Path = p.Path,
            Outputs = { p.Outputs },
            Objectives = { p.Objectives.Select(o => new Proto.Objective { Name = o.Name, Sense = (int)o.Sense }) },
        };
        p.BestKnown.IfSet(best => proto.BestKnown = best);
        return proto;
    }

    private static ProblemInfo FromProto(Proto.Problem p) =>
        new(
            p.Name,
            (SourceKind)p.Kind,
            p.Hash,
            (Sense)p.Sense,
            [.. p.Variables.Select(FromProto)],
            [
                .. p.Constraints.Select(c => new Constraint(c.Name, (ConstraintKind)c.Kind)
                {
                    Size = c.HasSize ? c.Size : null,
                    Limit = c.Limit,
                }),
            ],
            p.HasBestKnown ? p.BestKnown : null,
            p.SuccessTolerance,
            [.. p.Notes]
        )
        {
            ContentHash = p.ContentHash,
            Path = p.Path,
            Outputs = [.. p.Outputs],
            Objectives =
            [
                .. p
                    .Objectives.Select(o => new Objective(o.Name, (Sense)o.Sense))
                    .DefaultIfEmpty(new(Objective.Unnamed, (Sense)p.Sense)),
            ],
        };

    private static Proto.Constraint ToProto(Constraint c)
    {
        var proto = new Proto.Constraint
        {
            Name = c.Name,
            Kind = (int)c.Kind,
            Limit = c.Limit,
        };
        c.Size.IfSet(size => proto.Size = size);
        return proto;
    }

    private static Proto.Variable ToProto(Variable v)
    {
        var proto = new Proto.Variable
        {
            Name = v.Name,
            Kind = (int)v.Kind,
            Min = v.Min,
            Max = v.Max,
            Step = v.Step,
            Values = { v.Values },
            LowerLimit = v.LowerLimit,
            UpperLimit = v.UpperLimit,
            Choices = { v.Choices },
            IsLog = v.IsLog,
            Order = v.Order is { } order ? new() { Name = order.Name, Place = order.Place, Count = order.Count } : null,
        };
        v.Condition.IfSet(condition => proto.Condition = condition.Text);
        v.Start.IfSet(start => proto.Start = start);
        return proto;
    }

    private static Variable FromProto(Proto.Variable v) =>
        new Variable(v.Name, (VariableKind)v.Kind, v.Min, v.Max, v.Step, [.. v.Values], v.HasStart ? v.Start : null)
        {
            LowerLimit = v.LowerLimit,
            UpperLimit = v.UpperLimit,
            Choices = [.. v.Choices],
            IsLog = v.IsLog,
            Order = v.Order is { } order ? new(order.Name, order.Place, order.Count) : null,
        }.With(v.HasCondition ? new(v.Condition) : null);
}
