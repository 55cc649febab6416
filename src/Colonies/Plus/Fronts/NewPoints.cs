namespace IABC.Distributed.Colonies;

/// <summary>Lets through only points that keep the known constraints and have not lately been proposed.</summary>
internal sealed class NewPoints(SearchContext context)
{
    // Only on a grid, or where it is costly, must a search know points of long ago.
    private const int ShortMemory = 1 << 10;
    private const int LongMemory = 1 << 18;

    // After so many tries in vain it looks for a new point itself, in a list of all or else by so many draws.
    private const int MostTries = 30;
    private const int MostDraws = 2_000;

    // A grid is listed if it has up to so many points for each evaluation.
    private const int ListedForAnEvaluation = 4;

    private readonly Projection? _projection = Projection.For(context);
    private readonly KeySet _claimed = new(
        context.Slots > 0 || context.Statement is not null || !context.Space.IsDiscrete.Contains(false)
            ? LongMemory
            : ShortMemory
    );
    private readonly Lazy<PointList?> _all = new(() =>
        PointList.Of(context.Space, Math.Min(context.Budget, int.MaxValue) * context.Islands * ListedForAnEvaluation)
    );
    private int _cursor;

    public bool IsClaimed(ReadOnlySpan<double> position) => _claimed.Contains(KeySet.KeyOf(position));

    /// <returns>Whether it is new.</returns>
    public bool Claim(ReadOnlySpan<double> position) => _claimed.Add(KeySet.KeyOf(position));

    /// <summary>Adds the first new point that a source writes, or else any other.</summary>
    /// <returns>False if no point is left.</returns>
    public bool Add(Batch batch, Action<Span<double>> source)
    {
        for (int tries = 0; tries < MostTries; tries++)
        {
            if (TryAdd(batch, source))
            {
                return true;
            }
        }

        PointList? all = _all.Value;
        Action<Span<double>> any = all is null
            ? point => Sampling.InBox(context.Space, context.Random, point)
            : point => all[_cursor++].CopyTo(point);
        for (int draws = 0; all is null ? draws < MostDraws : _cursor < all.Count; draws++)
        {
            if (TryAdd(batch, any))
            {
                return true;
            }
        }

        return false;
    }

    public bool TryAdd(Batch batch, Action<Span<double>> source)
    {
        Span<double> point = batch.Add();
        source(point);
        bool isMoved = _projection?.Keeps(point) == false;
        _projection?.Move(point);
        if (!Claim(point))
        {
            batch.RemoveLast();
            return false;
        }

        context.Findings.Moved += isMoved ? 1 : 0;
        context.Space.GrowToHold(point);
        return true;
    }

    public void Serialize(StateStream stream)
    {
        _claimed.Serialize(stream);
        stream.Serialize(ref _cursor);
    }
}
