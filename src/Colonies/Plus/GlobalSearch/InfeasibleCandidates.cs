namespace IABC.Distributed.Colonies;

/// <summary>
/// Infeasible points whose objective beats their bee's. Deb's rules would throw them away, but they mark where
/// the boundary is worth a visit. An onlooker moves from the candidate to where the model says that the constraints
/// hold.
/// </summary>
internal sealed class InfeasibleCandidates(SearchSpace space, int constraints)
{
    private readonly Batch _points = new(space.Dimension, space.Stride, constraints);
    private readonly List<Mutation> _mutations = [];

    public int Count => _mutations.Count;

    public Mutation MutationOf(int candidate) => _mutations[candidate];

    public Span<double> Position(int candidate) => _points.Point(candidate);

    public Span<double> Constraints(int candidate) => _points.Constraints(candidate);

    public void Add(Mutation mutation, ReadOnlySpan<double> position, ReadOnlySpan<double> values)
    {
        position.CopyTo(_points.Add());
        values.CopyTo(Constraints(Count));
        _points.Score(Count) = default;
        _mutations.Add(mutation);
    }

    /// <summary>Drops a candidate. The last takes its place.</summary>
    public void Remove(int candidate)
    {
        int last = Count - 1;
        Position(last).CopyTo(Position(candidate));
        Constraints(last).CopyTo(Constraints(candidate));
        _mutations[candidate] = _mutations[last];
        _mutations.RemoveAt(last);
        _points.RemoveLast();
    }

    public void Clear()
    {
        _points.Clear();
        _mutations.Clear();
    }

    public void Serialize(StateStream stream)
    {
        stream.SerializeList(_mutations);
        _points.Serialize(stream, Count);
    }
}
