namespace IABC.Distributed.Coordinator;

/// <summary>A node from one joining to its end. Its program may be another when it joins again.</summary>
internal sealed record Witness(long Id, string Name)
{
    /// <summary>
    /// The id of every node in a store of format 1 or 2. Their results are not doubted without cause.
    /// </summary>
    public const long Former = 0;

    /// <summary>The id of a job's only node, which so is the same witness each time that the job is resumed.</summary>
    public const long Lone = 1;

    /// <summary>The id of a row that joins a point's cases, each of which has a witness of its own.</summary>
    public const long Cases = -2;

    /// <summary>Stands for the store or the table that a job began from.</summary>
    public static Witness EarlierWork { get; } = new(-1, "the earlier work");

    public static Witness New(string name) => new(Random.Shared.NextInt64(Lone + 1, long.MaxValue), name);
}

/// <summary>What a program gave at a point, on one node.</summary>
internal sealed record Testimony(Witness Witness, double[] X, Outcome Outcome)
{
    /// <summary>
    /// Whether a job has stopped over it. It then has no weight: the nodes that come back speak anew.
    /// </summary>
    public bool IsContested { get; init; }

    /// <summary>A failure says nothing of a node's numbers, and a store of format 1 has no outputs.</summary>
    public bool CanBeCompared => Outcome is { HasValues: true, Outputs.Length: > 0 };
}
