namespace IABC.Distributed.Colonies;

/// <summary>
/// iabc-plus under known constraints, where it does not search in rounds. One colony proposes as ever, and its points
/// are moved to where they keep the constraints. Many fall on the same place, which is paid for once.
/// </summary>
internal sealed class ProjectedSearch : Strategy
{
    // It ends when so many turns of the colony, and then so many random points, have all led to evaluated ones.
    private const int MostTurns = 10;
    private const int MostDraws = 5_000;

    private readonly SearchContext _context;
    private readonly Projection _projection;
    private readonly Archive _archive;
    private readonly ColonyTrack _colony;

    public ProjectedSearch(SearchContext context)
    {
        _context = context;
        _projection = Projection.For(context)!;
        _archive = new(context);
        _colony = new(context, _archive, _projection);
    }

    public override void Propose(Batch batch)
    {
        for (int turn = 0; turn < MostTurns && batch.Count == 0; turn++)
        {
            _colony.Propose(batch, int.MaxValue);
        }

        for (int draw = 0; draw < MostDraws && batch.Count == 0; draw++)
        {
            Span<double> point = batch.Add();
            Sampling.InBox(_context.Space, _context.Random, point);
            _projection.Move(point);
            if (!_archive.Claim(point))
            {
                batch.RemoveLast();
            }
        }

        for (int i = 0; i < batch.Count; i++)
        {
            _context.Space.GrowToHold(batch.Point(i));
        }
    }

    public override void Observe(Batch batch)
    {
        _archive.Add(batch);
        _colony.Observe(batch);
    }

    public override bool Receive(Migrant migrant) => _archive.Receive(migrant.Bee);

    public override void Serialize(StateStream stream)
    {
        _archive.Serialize(stream);
        _colony.Serialize(stream);
    }
}
