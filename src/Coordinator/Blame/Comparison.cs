namespace IABC.Distributed.Coordinator;

/// <summary>What several nodes have given at one point.</summary>
internal sealed class Comparison(double[] x)
{
    // A node that fails at the point so often has no say.
    private const int MostFailures = 5;

    private readonly Dictionary<Node, int> _failures = [];

    public double[] X => x;

    public List<Testimony> Votes { get; } = [];

    /// <summary>The nodes that are at work on it.</summary>
    public HashSet<Node> Asked { get; } = [];

    /// <summary>The second answers of nodes that have given one.</summary>
    public Dictionary<Witness, Outcome> Repeats { get; } = [];

    /// <summary>The votes in groups that agree, the weightiest first.</summary>
    public List<List<Testimony>> Sides { get; set; } = [];

    /// <summary>The tick since which it has lacked a majority, with every node heard.</summary>
    public long? TiedAt { get; set; }

    /// <summary>The nodes, by their names, that a side has for it.</summary>
    public static int WeightOf(IEnumerable<Testimony> side) =>
        side.Where(vote => !vote.IsContested).DistinctBy(vote => vote.Witness.Name).Count();

    public bool HasVoteOf(Witness witness) => Votes.Exists(vote => vote.Witness == witness);

    public bool CanAnswer(Node node) => _failures.GetValueOrDefault(node) < MostFailures;

    public bool Awaits(Node node) => !HasVoteOf(node.Witness) && CanAnswer(node);

    public void CountFailure(Node node) => _failures[node] = _failures.GetValueOrDefault(node) + 1;
}
