namespace IABC.Distributed.Colonies;

/// <summary>
/// The starts of refinements where there are many continuous coordinates and no others, after population basin hopping
/// (Grosso, Locatelli and Schoen 2007). Random starts fill an <see cref="ElitePool"/>, whose members are then kicked
/// and crossed. Hopping from the best point alone would stay in the first funnel that it found.
/// </summary>
/// <param name="context">The island's.</param>
/// <param name="best">The island's best point, which it only reads.</param>
/// <param name="mostScreened">The largest batch of candidates.</param>
internal sealed class PopulationBasinHopping(SearchContext context, EvaluatedPoint best, int mostScreened)
{
    /// <summary>With fewer coordinates the colony finds the basins as well.</summary>
    public const int FewestCoordinates = 12;

    // The share of starts that are the best of a batch of perturbations of the best point. Among equalities all of
    // those are infeasible, and the batch tells little.
    private const double ScreenShare = 0.6;
    private const double ScreenShareAmongEqualities = 0.1;

    // Of the others, once the pool is full.
    private const double RandomShare = 0.3;

    // With fewer optima than this, there is no sign that the problem has many.
    private const int SeveralOptima = 3;

    // A best point is polished once it has stood for so many starts without a gain of this share.
    private const int CalmStarts = 30;
    private const double LeastGain = 1e-6;

    private readonly RandomSource _random = context.Random;
    private readonly ElitePool _pool = new(context);
    private readonly double _screenShare = context.ConstraintSet.HasEqualities
        ? ScreenShareAmongEqualities
        : ScreenShare;
    private readonly Kicks _kicks = new(context.Space, context.Random);
    private double _calmObjective;
    private int _calmStarts;

    /// <summary>Whether it knows an optimum. Until then it has nothing to propose.</summary>
    public bool IsReady => _pool.Count > 0;

    /// <summary>Whether it knows several optima, and all beat a score.</summary>
    public bool Outclasses(Score score) => _pool.Count >= SeveralOptima && _pool[^1].Score.Beats(score);

    /// <inheritdoc cref="ElitePool.Offer"/>
    public bool Offer(ReadOnlySpan<double> position, Score score, ReadOnlySpan<double> constraints) =>
        _pool.Offer(position, score, constraints);

    /// <summary>Counts a start, and says whether it is time to polish the best point instead.</summary>
    public bool IsPolishDue()
    {
        bool isCalm = Math.Abs(best.Score.Objective - _calmObjective) <= LeastGain * Math.Abs(_calmObjective);
        _calmStarts = isCalm ? Math.Min(_calmStarts + 1, CalmStarts + 1) : 0;
        _calmObjective = best.Score.Objective;
        return _calmStarts == CalmStarts;
    }

    /// <summary>Proposes the next start, or candidates for it.</summary>
    public void Propose(Batch batch)
    {
        bool screens = _random.NextDouble() < _screenShare;
        bool isRandom = !screens && (!_pool.IsFull || _random.NextDouble() < RandomShare);
        for (int count = screens ? 1 + _random.Next(mostScreened) : 1; count > 0; count--)
        {
            Span<double> point = batch.Add();
            if (isRandom)
            {
                Sampling.InOrBeyondBox(context.Space, _random, point);
                _kicks.KeepOrder(best.Position, point);
            }
            else if (!screens)
            {
                _kicks.Kick(_pool.NextParent().Position, _pool[_random.Next(_pool.Count)].Position, point);
            }
            else
            {
                Sampling.Perturb(context.Space, _random, best.Position, point);
                _kicks.KeepOrder(best.Position, point);
            }
        }
    }

    public void Serialize(StateStream stream)
    {
        _pool.Serialize(stream);
        stream.Serialize(ref _calmObjective);
        stream.Serialize(ref _calmStarts);
    }
}
