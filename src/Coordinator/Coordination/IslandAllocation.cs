namespace IABC.Distributed.Coordinator;

/// <summary>
/// Spreads the islands of one solve over the nodes in proportion to their threads, moving as few as it can.
/// </summary>
internal sealed class IslandAllocation(int islands)
{
    public Node?[] Hosts { get; } = new Node?[islands];

    /// <returns>How many islands left a node, and so are replayed.</returns>
    public int Rebalance(IReadOnlyCollection<Node> up)
    {
        int replayed = 0;
        for (int i = 0; i < Hosts.Length; i++)
        {
            Node? from = Hosts[i];
            Node? to = up.MinBy(node => (node.Islands + 1.0) / node.Threads);
            if (
                from is not null
                && up.Contains(from)
                && (to!.Islands + 1.0) / to.Threads >= (double)from.Islands / from.Threads
            )
            {
                continue;
            }

            from?.Islands -= 1;
            to?.Islands += 1;
            Hosts[i] = to;
            replayed += from is null ? 0 : 1;
        }

        return replayed;
    }
}
