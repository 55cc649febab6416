namespace IABC.Distributed.Coordinator;

/// <summary>What <see cref="ProgramTriage"/> wants done with a failed evaluation.</summary>
internal enum Verdict
{
    /// <summary>It is the point's: it enters the journal and the search.</summary>
    Accept,

    /// <summary>
    /// Nothing has answered yet, so nothing can be checked: the search is told, to get other points, but nothing is
    /// stored.
    /// </summary>
    Presume,

    /// <summary>It may not be the point's, which is evaluated again.</summary>
    Retry,

    /// <summary>It was accepted, and has since proved not to be the point's: the run is replayed without it.</summary>
    Revoke,
}

/// <summary>Carries out what <see cref="ProgramTriage"/> decides.</summary>
internal interface ITriageActions
{
    void Apply(Verdict verdict, Assignment failed);

    /// <summary>Has a node evaluate a point that has answered before.</summary>
    void Check(Node node, int run, double[] point);
}
