namespace IABC.Distributed.Colonies;

/// <summary>
/// One trust-region search after another, as in basin hopping. A new one starts at the best point with a wide radius,
/// which looks past the roughness that stopped the last; or at the best of a few perturbed or random points.
/// </summary>
internal sealed class TrustRegionTrack(
    SearchContext context,
    Archive archive,
    Surrogate surrogate,
    Projection? projection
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

    // With choices, this share of the new searches begin at the best point with one of them changed, to the least tried
    // of so many draws. Their radius is too small to change it back.
    private const double OtherChoiceShare = 0.85;
    private const int ChoiceDraws = 6;
    private const double OtherChoiceRadius = 0.19;

    private readonly int[] _choices =
    [
        .. Enumerable.Range(0, context.Space.Dimension).Where(j => context.Space.IsChoice[j]),
    ];
    private readonly RandomSource _random = context.Random;
    private readonly TrustRegionSearch _search = new(context, archive, surrogate);
    private readonly EvaluatedPoint _start = new(context);
    private readonly Batch _candidates = new(context.Space.Dimension, context.Space.Stride, 0);
    private readonly GuidedSampling _guided = new(context, archive, surrogate);
    private long _readyAt;
    private bool _perturbs;
    private bool _changesChoice;

    public bool IsSearching => _search.IsBusy;

    public EvaluatedPoint Centre => _search.Centre;

    public bool IsLeading => _search.IsLeading;

    /// <summary>The first round by whose start its last points have been evaluated.</summary>
    public long ReadyAt
    {
        get => _readyAt;
        set => _readyAt = value;
    }

    public void Begin(long start, double radius, bool followsAll)
    {
        archive.CopyTo(start, _start);
        _search.Begin(_start, radius, followsAll);
    }

    /// <summary>Adds exactly so many points.</summary>
    public void Propose(Batch batch, int count)
    {
        int end = batch.Count + count;
        if (!_changesChoice && _candidates.Count > 0 && _candidates.Count < Candidates * context.Space.Dimension)
        {
            AddCandidates(batch, end);
            return;
        }

        if (BestCandidate() is var start and >= 0)
        {
            Begin(start, _changesChoice ? OtherChoiceRadius : NewStartRadius, followsAll: false);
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

        if (_search.IsBusy)
        {
            _search.Propose(batch, count);
        }

        EvaluatedPoint best = archive.Best;
        bool hasBest = !archive.Traits.IsForbidden(best.Score, best.Constraints);
        _changesChoice = batch.Count < end && hasBest && _choices.Length > 0 && _random.NextDouble() < OtherChoiceShare;
        if (_changesChoice)
        {
            AddOtherChoice(batch, end);
        }

        if (
            batch.Count < end
            && hasBest
            && _random.NextDouble() < (archive.BestFlagged() < 0 ? RestartShare : WalledRestartShare)
        )
        {
            double radius = Math.ScaleB(RestartRadius * _random.Uniform(1, 2), _random.Next(RestartDoublings));
            _search.Begin(best, radius, followsAll: true);
            _search.Propose(batch, end - batch.Count);
        }

        if (batch.Count < end)
        {
            _perturbs = !best.Score.IsFailed && _random.NextDouble() < PerturbationShare;
            AddCandidates(batch, end);
        }
    }

    public void Serialize(StateStream stream)
    {
        _search.Serialize(stream);
        _candidates.Serialize(stream, evaluated: 0);
        stream.Serialize(ref _readyAt);
        stream.Serialize(ref _perturbs);
        stream.Serialize(ref _changesChoice);
    }

    // The first point keeps the best one's other values, and the rest lie around it.
    private void AddOtherChoice(Batch batch, int end)
    {
        double[] start = Enumerable.Range(0, ChoiceDraws).Select(_ => WithOtherChoice()).ToArray().MinBy(TimesTried)!;
        for (double radius = 0; batch.Count < end; radius = OtherChoiceRadius)
        {
            Span<double> point = batch.Add();
            Sampling.Near(context.Space, _random, start, archive.Find(start) < 0 ? radius : OtherChoiceRadius, point);
            projection?.Spare(point);
            archive.Claim(point);
            point.CopyTo(_candidates.Add());
        }
    }

    private double[] WithOtherChoice()
    {
        double[] point = [.. archive.Best.Position];
        int j = _choices[_random.Next(_choices.Length)];
        point[j] = context.Space.OtherChoice(j, point[j], _random);
        return point;
    }

    private int TimesTried(double[] point) =>
        Enumerable
            .Range(0, (int)(archive.End - archive.Start))
            .Count(i => Array.TrueForAll(_choices, j => archive.Position(archive.Start + i)[j] == point[j]));

    private void AddCandidates(Batch batch, int end)
    {
        if (_perturbs)
        {
            _guided.Prepare();
        }

        while (batch.Count < end)
        {
            Span<double> point = batch.Add();
            if (_perturbs && !_guided.TryDraw(point))
            {
                Sampling.Perturb(context.Space, _random, archive.Best.Position, point);
            }

            if (!_perturbs || !TryClaim(point))
            {
                Sampling.InOrBeyondBox(context.Space, _random, point);
                TryClaim(point);
            }

            point.CopyTo(_candidates.Add());
        }
    }

    private bool TryClaim(Span<double> point)
    {
        projection?.Spare(point);
        return archive.Claim(point);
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
