namespace IABC.Distributed.Colonies;

/// <summary>
/// Starts a strategy from earlier work. The given points are evaluated first. They and the known ones then reach it as
/// migrants: at once if it searches in rounds or for a front, and otherwise when its first bees have been placed.
/// </summary>
/// <param name="inner">The search.</param>
/// <param name="context">The one that it was started with.</param>
/// <param name="known">Evaluated points, the same each time that the island is built.</param>
/// <param name="points">This island's share of the positions to try.</param>
internal sealed class WarmStarted(Strategy inner, SearchContext context, Bee[] known, double[][] points) : Strategy
{
    // More would crowd out a colony's own bees, which are all that it has of the rest of the box.
    private const int MostMigrants = 3;

    private readonly Batch _tried = new(context.Space.Dimension, context.Space.Stride, context.ConstraintSet.Count);
    private readonly bool _takesAll = context.Slots > 0 || context.Objectives > 1;
    private bool _isPlaced = context.Slots > 0 || context.Objectives > 1;
    private bool _hasHandedOver;

    // The last of the given points are overdue, and go straight to the search.
    private bool _isImpatient;

    public override Bee? BestEmigrant => _hasHandedOver ? inner.BestEmigrant : null;

    public override IEnumerable<Migrant> FrontEmigrants => inner.FrontEmigrants;

    private bool IsTrying => _tried.Count < points.Length && !_isImpatient;

    public override void Propose(Batch batch)
    {
        if (IsTrying)
        {
            int underWay = context.UnderWay();
            int room = context.Slots > 0 ? context.Slots - underWay : points.Length;
            foreach (double[] point in points.Skip(_tried.Count + underWay).Take(room))
            {
                point.CopyTo(batch.Add());
            }

            return;
        }

        if (_isPlaced && !_hasHandedOver)
        {
            HandOver();
        }

        inner.Propose(batch);
    }

    public override void StopWaiting()
    {
        _isImpatient |= _tried.Count + context.UnderWay() >= points.Length;
        inner.StopWaiting();
    }

    public override void Observe(Batch batch)
    {
        if (!IsTrying)
        {
            inner.Observe(batch);
            _isPlaced = true;
            return;
        }

        for (int i = 0; i < batch.Count; i++)
        {
            _tried.Append(batch, i);
        }
    }

    public override bool Receive(Migrant migrant) => _isPlaced && inner.Receive(migrant);

    public override void Migrated() => inner.Migrated();

    public override void BoxGrew() => inner.BoxGrew();

    public override void Serialize(StateStream stream)
    {
        _tried.Serialize(stream, stream.SerializeCount(_tried.Count));
        stream.Serialize(ref _isPlaced);
        stream.Serialize(ref _hasHandedOver);
        stream.Serialize(context.IsAsynchronous ? new Span<bool>(ref _isImpatient) : []);
        inner.Serialize(stream);
    }

    private void HandOver()
    {
        _hasHandedOver = true;

        // Refinements of one point are all alike, so where evaluations are costly only the first island makes one.
        bool leavesKnown =
            context is { IsParallel: true, Refine: true, Slots: 0, Island: > 0, Objectives: 1 }
            && inner is not BeeCycle;
        IEnumerable<Bee> bees = leavesKnown ? _tried.Bees() : known.Concat(_tried.Bees());
        IEnumerable<Migrant> migrants =
            _takesAll
                ? bees.Select(bee => new Migrant(context.Island, MigrantKind.Shared, bee))
                : bees.Where(bee => !bee.Score.IsFailed)
                    .OrderBy(bee => bee.Score, Score.Order)
                    .Take(MostMigrants)
                    .Select(bee => new Migrant(context.Island, MigrantKind.Best, bee));
        foreach (Migrant migrant in migrants)
        {
            inner.Receive(migrant);
        }
    }
}
