namespace IABC.Distributed.Coordinator;

/// <summary>What <see cref="ProgramTriage"/> wants done.</summary>
internal abstract record Verdict
{
    /// <summary>A verdict on one failed evaluation.</summary>
    public abstract record OnFailure(Assignment Failed) : Verdict;

    /// <summary>The failure is the point's: it enters the journal and the search.</summary>
    public sealed record Accept(Assignment Failed) : OnFailure(Failed);

    /// <summary>
    /// Nothing has answered yet, so nothing can be checked: the search is told, to get other points, but nothing is
    /// stored.
    /// </summary>
    public sealed record Presume(Assignment Failed) : OnFailure(Failed);

    /// <summary>It may not be the point's, which is evaluated again, but not before a tick.</summary>
    public sealed record Retry(Assignment Failed, long NotBefore = 0) : OnFailure(Failed);

    /// <summary>It was accepted, and has since proved not to be the point's: the run is replayed without it.</summary>
    public sealed record Revoke(Assignment Failed) : OnFailure(Failed);

    /// <summary>The node is to evaluate a point that has answered before.</summary>
    public sealed record Check(Node Node, int Run, double[] Point) : Verdict;

    /// <summary>The program fails on the node. It is not yet known whether the others are any better.</summary>
    public sealed record Down(Node Node, string Cause) : Verdict;

    /// <summary>It has failed there for a while, with an error that may pass.</summary>
    public sealed record Wait(Node Node, string Cause) : Verdict;

    /// <summary>The node is at fault.</summary>
    public sealed record SetAside(Node Node, string Cause) : Verdict;

    /// <summary>The program is broken, and the job stops.</summary>
    public sealed record Stop(Fault Fault, int Run) : Verdict;
}
