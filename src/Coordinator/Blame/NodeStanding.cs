namespace IABC.Distributed.Coordinator;

/// <summary>A failure that no later answer of its node has yet shown to be the point's.</summary>
/// <param name="Failed">With its answer.</param>
/// <param name="LastTicket">The last ticket given out before it was reported. Only later ones are evidence.</param>
/// <param name="At">The tick at which it was reported.</param>
internal sealed record Doubt(Assignment Failed, int LastTicket, long At)
{
    /// <summary>Whether it has been taken on the program's word.</summary>
    public bool IsAccepted { get; set; }
}

/// <summary>What is known of one program on one node.</summary>
internal sealed class NodeStanding
{
    public List<Doubt> Doubts { get; } = [];

    /// <summary>Its errors at points that have answered. They are transient once it has answered too.</summary>
    public List<Doubt> Outlived { get; } = [];

    public bool HasAnswered { get; set; }

    /// <summary>The highest ticket for which it gave values.</summary>
    public int LastAnswer { get; set; }

    /// <summary>Its evaluations in a row that gave no values, for whatever reason.</summary>
    public int Failures { get; set; }

    /// <summary>Those in a row in which the program did not even answer properly.</summary>
    public int Errors { get; set; }

    public Assignment? LastFailure { get; set; }

    /// <summary>Checks in a row.</summary>
    public int FailedChecks { get; set; }

    /// <summary>The last failed check, while the program is down on this node.</summary>
    public Doubt? Down { get; set; }

    public bool IsDown => Down is not null;

    /// <summary>The last ticket given out when another node had answered, after a failed check.</summary>
    public int? OthersAnsweredAt { get; set; }
}
