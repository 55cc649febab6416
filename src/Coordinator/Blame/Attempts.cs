namespace IABC.Distributed.Coordinator;

/// <summary>
/// The attempts at one piece of work (a run, an evaluation or an island) that threw or whose node died, and whose
/// fault that is. Work is repeatable, so what fails on one node and not on another is the first one's fault.
/// </summary>
/// <param name="nodes">The job's.</param>
/// <param name="entry">The entry of the job that the work belongs to.</param>
/// <param name="least">How often it must have thrown before it is given up, even if there is only one node.</param>
internal sealed class Attempts(NodeRegistry nodes, int entry, int least)
{
    public const int Most = 3;

    // Nodes that die together are noticed within so many ticks. One that dies of this work is noticed later.
    private const int TicksOfOneDeath = 2 * Ticks.InASecond;

    private readonly List<(Node Node, Fault Fault)> _thrown = [];
    private long _failedAt;
    private int _deaths;
    private string _lastVictim = "";

    /// <summary>The fault for which the work is to be given up, or null while a node may be to blame.</summary>
    public Fault? Verdict
    {
        get
        {
            if (_deaths >= Most)
            {
                return new(
                    FaultKind.Death,
                    $"the node died each of the {Most} times that it had this work, last {_lastVictim}.",
                    []
                );
            }

            bool threwOnAGoodNode = _thrown.Exists(thrown => thrown.Node.HasDone[entry]);
            bool threwEverywhere = _thrown.Count >= least && nodes.Able(entry).TrueForAll(HasThrownOn);
            return
                (threwOnAGoodNode && (threwEverywhere || _thrown.Count >= Most)) || (threwEverywhere && !MayOthersJoin)
                ? _thrown[^1].Fault
                : null;
        }
    }

    public int Count => _thrown.Count + _deaths;

    /// <summary>Whether the last failure is so recent that another node is still waited for.</summary>
    public bool MayOthersJoin => nodes.MayJoinSince(_failedAt);

    public bool HasThrownOn(Node node) => _thrown.Exists(thrown => thrown.Node == node);

    /// <summary>A node on which it has thrown gets it again only if it has on all the others too.</summary>
    public bool Allows(Node node) =>
        !HasThrownOn(node) || (_thrown.Count < least && nodes.Able(entry).TrueForAll(HasThrownOn));

    public void Threw(Node node, Fault fault)
    {
        // One that has been set aside says nothing about the work.
        if (node.Health != NodeHealth.SetAside)
        {
            _thrown.Add((node, fault));
            _failedAt = nodes.Now;
        }
    }

    /// <param name="node">It is lost.</param>
    /// <param name="canBeBlamed">Whether no other work may have been the cause.</param>
    public void Died(Node node, bool canBeBlamed = true)
    {
        _deaths += canBeBlamed && (_deaths == 0 || nodes.Now - _failedAt > TicksOfOneDeath) ? 1 : 0;
        _failedAt = nodes.Now;
        _lastVictim = node.Name;
    }

    /// <summary>The work has come further than it had when nodes died, so it did not kill them.</summary>
    public void Advanced() => _deaths = 0;

    /// <summary>The work has passed the place where it threw, and so those other nodes are at fault.</summary>
    public void Succeeded(Node? on)
    {
        // The last node stays: where work throws at random, each would in turn be blamed.
        foreach (
            (Node node, Fault fault) in _thrown.Where(thrown =>
                thrown.Node != on && nodes.Able(entry).Exists(other => other != thrown.Node)
            )
        )
        {
            nodes.SetAside(node, $"it threw where another node did not. {fault.Cause}");
        }

        _thrown.Clear();
    }
}
