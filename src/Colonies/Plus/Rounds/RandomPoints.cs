namespace IABC.Distributed.Colonies;

/// <summary>The points of a round that rest on no model: the first sample, and those that fill a gap.</summary>
internal sealed class RandomPoints(SearchContext context, Archive archive, Projection? projection)
{
    /// <summary>How far the sample, and the first search, go from a user's start point.</summary>
    public const double StartRadius = 0.25;

    // The sample around a start has so many points more than there are coordinates.
    private const int SparePoints = 3;

    // After so many random points that were known, a small grid is gone through in order. Any other space counts as
    // exhausted after the second number.
    private const int FewDraws = 3;
    private const int MostDraws = 5_000;

    private readonly SearchSpace _space = context.Space;
    private readonly VisitedGrid? _grid = context.Space.IsDiscrete.Contains(false) ? null : new(context);

    public bool HasStart { get; } = Array.Exists(context.Space.Start, double.IsFinite);

    /// <summary>
    /// Adds the sample's point of some number. The first is the start, or the middle of the box. Every other island
    /// polls around a start, and the rest is random.
    /// </summary>
    public bool TrySample(Batch batch, long number)
    {
        var point = new double[_space.Dimension];
        bool isFirst = number == 0 && context.Island == 0;
        if (isFirst || (HasStart && context.Island % 2 == 0 && number < point.Length + SparePoints))
        {
            double[] start = Sampling.Start(_space);
            projection?.Move(start);
            Sampling.Near(_space, context.Random, start, isFirst ? 0 : StartRadius, point);
        }
        else
        {
            Sampling.InBox(_space, context.Random, point);
        }

        projection?.Spare(point);
        return archive.TryPropose(batch, point) || TryAddAny(batch);
    }

    /// <returns>False if no point is left.</returns>
    public bool TryAddAny(Batch batch)
    {
        var point = new double[_space.Dimension];
        for (int draw = 0; draw < MostDraws || _grid?.IsListed == true; draw++)
        {
            if (draw < FewDraws || _grid?.IsListed != true)
            {
                Sampling.InOrBeyondBox(_space, context.Random, point);
                projection?.Move(point);
            }
            else if (!_grid.ClaimAny(point))
            {
                return false;
            }

            if (projection?.Keeps(point) != false && archive.TryPropose(batch, point))
            {
                return true;
            }
        }

        return false;
    }

    public void Serialize(StateStream stream) => _grid?.Serialize(stream);
}
