namespace IABC.Distributed.Colonies;

/// <summary>
/// One trust-region search after another, as in basin hopping. A new one starts at the best point with a wide radius,
/// which looks past the roughness that stopped the last; or at the best of a few perturbed or random points; or
/// in another of the <see cref="Cells"/>.
/// </summary>
internal sealed class TrustRegionTrack(
    SearchContext context,
    Archive archive,
    Surrogate surrogate,
    Projection? projection,
    Cells cells
)
{
    // The share of the new searches that begin at the best point. Few do where a flag alone keeps another point from
    // being better: a wall stops them, and a guided sample may find a way round it.
    private const double RestartShare = 0.5;
    private const double WalledRestartShare = 0.1;

    // Of the other starts. The rest are random.
    private const double PerturbationShare = 0.7;

    // A restart's radius is the first, doubled up to so many times. It is random, or islands would repeat each other.
    private const double RestartRadius = 0.015;
    private const int RestartDoublings = 4;
    private const double NewStartRadius = 0.2;

    // A new start is the best of so many candidates for each coordinate. This share of the time the objective alone
    // decides, which leads into other parts of the feasible set.
    private const int Candidates = 2;
    private const double ByObjectiveShare = 0.5;

    // Where there are discrete variables, this share of the new searches begin in a cell that has had none.
    private const double CellShare = 0.85;
    private const double CellRadius = 0.15;

    // Among choices, the cell matters more than the last digits. A search from a new start ends at this radius, and the
    // best cell is finished from the second in the last share of the budget.
    private const double ScoutRadius = 0.01;
    private const double FinishRadius = 0.03;
    private const double FinishShare = 0.25;

    private readonly bool _hasCells = context.Space.IsDiscrete.Contains(true) && context.Has(PlusParts.Cells);
    private readonly bool _hasChoices = context.Space.IsChoice.Contains(true) && context.Has(PlusParts.Cells);
    private readonly RandomSource _random = context.Random;
    private readonly TrustRegionSearch _search = new(context, archive, surrogate);
    private readonly EvaluatedPoint _start = new(context);
    private readonly Batch _candidates = new(context.Space.Dimension, context.Space.Stride, 0);
    private readonly GuidedSampling _guided = new(context, archive, surrogate);
    private readonly OwnPoints _own = new(archive);

    // The points of its iteration, and how many of them have got a slot.
    private readonly Batch _planned = new(context.Space.Dimension, context.Space.Stride, 0);
    private int _dealt;
    private bool _scouts;
    private bool _perturbs;

    public bool IsSearching => _search.IsBusy;

    public EvaluatedPoint Centre => _search.Centre;

    public bool IsLeading => _search.IsLeading;

    /// <summary>The slots that its points hold.</summary>
    public int Held => _own.Awaited;

    public void Begin(long start, double radius, bool followsAll)
    {
        archive.CopyTo(start, _start);
        _search.Begin(_start, radius, followsAll);
        _scouts = _hasChoices;
    }

    public void BeginAtBest(double radius)
    {
        _search.Begin(archive.Best, radius, followsAll: true);
        _scouts = false;
    }

    /// <summary>
    /// Adds up to so many points of its iteration. The next begins once all have been dealt, or sooner if the step has
    /// its outcome, which makes the rest stale.
    /// </summary>
    /// <param name="batch">The round.</param>
    /// <param name="count">The free slots that it may fill.</param>
    /// <param name="share">The points of a new iteration.</param>
    /// <param name="needed">How many of those that it adds are waited for before the next.</param>
    public void Propose(Batch batch, int count, int share, int needed)
    {
        if (count > 0 && (_dealt == _planned.Count || _search.HasVerdict))
        {
            for (; _dealt < _planned.Count; _dealt++)
            {
                archive.Withdraw(_planned.Point(_dealt));
            }

            _dealt = 0;
            _planned.Clear();
            Plan(_planned, share);
        }

        int start = batch.Count;
        while (batch.Count - start < count && _dealt < _planned.Count)
        {
            _planned.Point(_dealt++).CopyTo(batch.Add());
        }

        _own.Add(batch, start, Math.Min(batch.Count, start + needed));
    }

    public void Serialize(StateStream stream)
    {
        _search.Serialize(stream);
        _candidates.Serialize(stream, evaluated: 0);
        _own.Serialize(stream);
        _planned.Serialize(stream, evaluated: 0);
        stream.Serialize(ref _dealt);
        stream.Serialize(ref _perturbs);
        stream.Serialize(ref _scouts);
    }

    // Adds so many points, or fewer if it finds only known ones.
    private void Plan(Batch batch, int count)
    {
        int end = batch.Count + count;
        if (_candidates.Count > 0 && _candidates.Count < Candidates * context.Space.Dimension)
        {
            AddCandidates(batch, end);
            return;
        }

        if (BestCandidate() is var start and >= 0)
        {
            Begin(start, NewStartRadius, followsAll: false);
        }

        _candidates.Clear();

        // A clipped value is recognised only after several points, and by then the search may stand on it.
        if (
            _search.IsBusy
            && archive.Traits.IsForbidden(_search.Centre.Score, _search.Centre.Constraints)
            && archive.Allowed().FirstOrDefault(-1) is var allowed and >= 0
        )
        {
            Begin(allowed, NewStartRadius, followsAll: true);
        }

        EvaluatedPoint best = archive.Best;
        bool hasBest = !archive.Traits.IsForbidden(best.Score, best.Constraints);
        if (_hasChoices && hasBest && context.Left() < FinishShare * context.Budget && cells.TryFinishBest())
        {
            BeginAtBest(FinishRadius);
        }

        if (_search.IsBusy && !(_scouts && _search.Radius < ScoutRadius))
        {
            Search(batch, end);
        }
        else
        {
            _search.End();
        }

        if (
            batch.Count < end
            && _hasCells
            && _random.NextDouble() < CellShare
            && cells.BestUnsearched() is var cell and >= 0
        )
        {
            Begin(cell, CellRadius, followsAll: false);
            Search(batch, end);
        }

        if (
            batch.Count < end
            && hasBest
            && _random.NextDouble() < (archive.BestFlagged() < 0 ? RestartShare : WalledRestartShare)
        )
        {
            BeginAtBest(Math.ScaleB(RestartRadius * _random.Uniform(1, 2), _random.Next(RestartDoublings)));
            Search(batch, end);
        }

        if (batch.Count < end)
        {
            _perturbs = !best.Score.IsFailed && _random.NextDouble() < PerturbationShare;
            AddCandidates(batch, end);
        }
    }

    private void Search(Batch batch, int end)
    {
        _search.Propose(batch, end - batch.Count);
        if (_hasCells)
        {
            cells.NoteSearch(_search.Centre.Position);
        }
    }

    private void AddCandidates(Batch batch, int end)
    {
        bool isGuided = _perturbs && context.Has(PlusParts.GuidedSampling);
        if (isGuided)
        {
            _guided.Prepare();
        }

        var point = new double[context.Space.Dimension];
        for (int left = end - batch.Count; left > 0; left--)
        {
            if (_perturbs && !(isGuided && _guided.TryDraw(point)))
            {
                Sampling.Perturb(context.Space, _random, archive.Best.Position, point);
            }

            if (!_perturbs || !TryAdd(batch, point))
            {
                Sampling.InOrBeyondBox(context.Space, _random, point);
                TryAdd(batch, point);
            }

            point.CopyTo(_candidates.Add());
        }
    }

    private bool TryAdd(Batch batch, double[] point)
    {
        context.Space.Normalize(point);
        projection?.Spare(point);
        return archive.TryPropose(batch, point);
    }

    private long BestCandidate()
    {
        long best = -1;
        bool byObjective = _candidates.Count > 0 && _random.NextDouble() < ByObjectiveShare;
        bool Beats(Score a, Score b) => byObjective ? a.Objective < b.Objective : a.Beats(b);
        for (int i = 0; i < _candidates.Count; i++)
        {
            long number = archive.Find(_candidates.Point(i));
            if (
                number >= 0
                && !archive.IsForbidden(number)
                && (best < 0 || Beats(archive.ScoreOf(number), archive.ScoreOf(best)))
            )
            {
                best = number;
            }
        }

        return best;
    }
}
