namespace IABC.Distributed.Colonies;

/// <summary>One <see cref="SeparableSearch"/> after another, each from the best point.</summary>
internal sealed class SeparableTrack(SearchContext context, Archive archive, Projection? projection, Successor next)
{
    // A later search's first radius lies between these shares of the usual one, so that its stencils are new.
    private const double LeastShare = 0.05;
    private const double MostShare = 2;

    private readonly SeparableSearch _search = new(context, archive, projection, next);
    private Score _endedAt = Score.Failed;

    public bool IsSearching => _search.IsBusy;

    /// <inheritdoc cref="SeparableSearch.HasMoreToMeasure"/>
    public bool HasMoreToMeasure => _search.HasMoreToMeasure;

    /// <inheritdoc cref="SeparableSearch.HasFoundSparsity"/>
    public bool HasFoundSparsity => _search.HasFoundSparsity;

    /// <summary>Whether another search has gained since the last one ended.</summary>
    public bool IsOutdone => archive.Best.Score.Beats(_endedAt);

    public void Begin(long start)
    {
        var point = new EvaluatedPoint(context);
        archive.CopyTo(start, point);
        _search.Begin(point, share: 1);
    }

    public void Restart() =>
        _search.Begin(archive.Best, LeastShare * Elementary.Pow(MostShare / LeastShare, context.Random.NextDouble()));

    /// <inheritdoc cref="SeparableSearch.Propose"/>
    public void Propose(Batch batch, int count, long left)
    {
        _search.Propose(batch, count, left);
        _endedAt = archive.Best.Score;
    }

    public void Serialize(StateStream stream)
    {
        _search.Serialize(stream);
        stream.Serialize(ref _endedAt);
    }
}
