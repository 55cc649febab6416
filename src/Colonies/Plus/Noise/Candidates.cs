namespace IABC.Distributed.Colonies;

/// <summary>The points with the best single draws, no two of them near each other, best first.</summary>
internal sealed class Candidates(SearchContext context)
{
    public const int Capacity = 64;

    // As a share of the ranges.
    private const double Nearness = 0.03;

    private readonly List<Bee> _bees = [];

    public IEnumerable<double[]> Positions => _bees.Select(bee => bee.Position);

    public void Offer(ReadOnlySpan<double> position, Score score)
    {
        if (score.IsFailed || (_bees.Count == Capacity && !score.Beats(_bees[^1].Score)))
        {
            return;
        }

        var bee = new Bee([.. position], score, []);
        context.Space.Normalize(bee.Position);
        int place = _bees.FindIndex(other => score.Beats(other.Score)) is var worse and >= 0 ? worse : _bees.Count;
        if (!_bees.Take(place).Any(other => AreNear(bee, other)))
        {
            _bees.RemoveAll(other => AreNear(bee, other));
            _bees.Insert(place, bee);
            _bees.RemoveRange(Math.Min(Capacity, _bees.Count), Math.Max(0, _bees.Count - Capacity));
        }
    }

    public void Serialize(StateStream stream)
    {
        for (int i = 0, count = stream.SerializeCount(_bees.Count); i < count; i++)
        {
            Bee bee = stream.SerializeBee(_bees.ElementAtOrDefault(i));
            _bees.AddRange(stream.IsLoading ? [bee] : []);
        }
    }

    private bool AreNear(Bee a, Bee b)
    {
        SearchSpace space = context.Space;
        int j = 0;
        while (
            j < space.Dimension
            && Math.Abs(a.Position[j] - b.Position[j])
                <= (space.IsChoice[j] ? 0 : Nearness * (space.Upper[j] - space.Lower[j]))
        )
        {
            j++;
        }

        return j == space.Dimension;
    }
}
