namespace IABC.Distributed.Colonies;

/// <summary>The numbers are saved: never change one.</summary>
internal enum NoisyPhase
{
    /// <summary>The usual search looks for basins, on single draws.</summary>
    Explore = 0,

    /// <summary>Its best points are drawn again and again, and the worse half is dropped each time.</summary>
    Race = 1,

    /// <summary>A response surface leads on from the winner.</summary>
    Fit = 2,

    /// <summary>Its answer is moved until the constraints without noise hold.</summary>
    Correct = 3,

    /// <summary>It is set against the winner, in case the models were wrong.</summary>
    Confirm = 4,

    /// <summary>The answer is fixed, and fresh draws give its value.</summary>
    Estimate = 5,
}

/// <summary>
/// iabc-plus where the outputs are random. It goes through the phases in cycles that grow threefold up to the budget,
/// so a run that is stopped early has the estimate of its last whole cycle. No draw of an estimate had a part in
/// choosing its point, so it is unbiased. An extension either has room for a new estimate of more draws than the last,
/// or adds all its draws to that one. Only counts decide which, since heeding the estimate's value would bias it.
/// </summary>
internal sealed class NoisySearch : Strategy
{
    private const int CycleGrowth = 3;
    private const int ShortestCycle = 40;

    // The shares of a cycle. The fit has the rest.
    private const double ExploreShare = 0.3;
    private const double RaceShare = 0.12;
    private const double ConfirmShare = 0.05;
    private const double EstimateShare = 0.1;
    private const int FewestFinalDraws = 8;
    private const int MostCorrections = 8;

    // An extension's estimates have so many times the earlier one's draws, and so many more: enough to outweigh the
    // chance in a standard error. They take at most one part in so many of a cycle.
    private const int DrawsGrowth = 2;
    private const int MoreDraws = 20;
    private const int PartsOfAnExtension = 3;

    // An estimate of iabc 0.2.0 has no count. It had about one in so many of its run's evaluations.
    private const int EvaluationsOfADraw = 15;

    // A race has so many evaluations for each entrant.
    private const int DrawsOfAnEntrant = 6;
    private const int LongestBatch = 1_024;

    private readonly SearchContext _context;
    private readonly Strategy _explorer;
    private readonly Projection? _projection;
    private readonly Candidates _candidates;
    private readonly ResponseSurface _surface;

    // The points that are being drawn, each in its turn, and those that the answer must not be clearly worse than.
    private readonly List<Draws> _entrants = [];
    private readonly List<Draws> _rivals = [];
    private NoisyPhase _phase;
    private long _spent;
    private long _cycleStart;
    private long _phaseEnd;
    private long _drawn;
    private long _toDraw;
    private long _fewestDraws;

    public NoisySearch(SearchContext context, Func<SearchContext, Strategy> startExplorer)
    {
        _context = context;
        SearchContext exploring = context with { Budget = 1 + (long)(ExploreShare * context.Budget), Findings = new() };
        _explorer = context.Space.Dimension > 0 ? startExplorer(exploring) : new OnlyPoint();
        _projection = context.Space.Dimension > 0 ? Projection.For(context) : null;
        _candidates = new(context);
        _surface = new(context);
        if (context.Earlier is var (answer, evaluations))
        {
            long draws = answer.Draws > 0 ? answer.Draws : Math.Max(2, evaluations / EvaluationsOfADraw);
            _rivals.Add(DrawsAt(answer.Mean.Position));
            _fewestDraws = DrawsGrowth * draws + MoreDraws;
            if (context.Budget < PartsOfAnExtension * _fewestDraws)
            {
                Draw(NoisyPhase.Estimate, [Draws.Of(answer with { Draws = draws })], context.Budget);
            }
        }

        _phaseEnd = Share(ExploreShare);
    }

    private long CycleEnd
    {
        get
        {
            long end = _context.Budget;
            long shortest = Math.Max(
                ShortestCycle * (_context.Space.Dimension + 1L),
                ShortestCycle / 4 * _context.Slots
            );
            shortest = Math.Max(
                shortest,
                Math.Max(_context.Earlier?.Evaluations ?? 0, PartsOfAnExtension * _fewestDraws)
            );
            while (end / CycleGrowth > _cycleStart && end / CycleGrowth >= shortest)
            {
                end /= CycleGrowth;
            }

            return end;
        }
    }

    private long FinalDraws =>
        Math.Max(Math.Max(_fewestDraws, Share(EstimateShare)), Math.Min(FewestFinalDraws, Share(0.5)));

    // The count by which the answer must be chosen.
    private long Deadline => CycleEnd - FinalDraws;

    public override void Propose(Batch batch)
    {
        // With no point that has values, there is nothing to do but look on.
        bool explores = _spent < _phaseEnd || !(_rivals.Count > 0 || _candidates.Positions.Any());
        if (_phase == NoisyPhase.Explore && explores)
        {
            _explorer.Propose(batch);
        }

        while (batch.Count == 0 && _drawn == _toDraw && (_rivals.Count > 0 || _candidates.Positions.Any()))
        {
            Advance();
        }

        for (long i = _drawn; i < _toDraw && batch.Count < LongestBatch; i++)
        {
            _entrants[(int)(i % _entrants.Count)].Position.CopyTo(batch.Add());
            if (_phase is NoisyPhase.Fit or NoisyPhase.Correct)
            {
                _projection?.Spare(batch.Point(batch.Count - 1));
            }
        }
    }

    public override void Observe(Batch batch)
    {
        _spent += batch.Count;
        for (int i = 0; i < batch.Count; i++)
        {
            if (_phase == NoisyPhase.Explore)
            {
                _candidates.Offer(batch.Point(i), batch.Score(i));
            }
            else
            {
                Draws entrant = _entrants[(int)(_drawn++ % _entrants.Count)];
                if (!batch.Point(i).SequenceEqual(entrant.Position))
                {
                    _projection?.Restate(entrant.Position, batch, i);
                }

                entrant.Add(batch, i);
            }
        }

        if (_phase == NoisyPhase.Explore)
        {
            _explorer.Observe(batch);
        }
        else if (_phase == NoisyPhase.Estimate && _drawn == _toDraw)
        {
            EndCycle();
        }
    }

    public override bool Receive(Migrant migrant)
    {
        _candidates.Offer(migrant.Bee.Position, migrant.Bee.Score);
        return _explorer.Receive(migrant);
    }

    public override void Serialize(StateStream stream)
    {
        _explorer.Serialize(stream);
        _candidates.Serialize(stream);
        _surface.Serialize(stream);
        Draws.SerializeAll(_entrants, _context, stream);
        Draws.SerializeAll(_rivals, _context, stream);
        stream.Serialize(ref _phase);
        stream.Serialize(ref _spent);
        stream.Serialize(ref _cycleStart);
        stream.Serialize(ref _phaseEnd);
        stream.Serialize(ref _drawn);
        stream.Serialize(ref _toDraw);
        stream.Serialize(ref _fewestDraws);
    }

    // The other phases give way where the estimate needs more than its share.
    private long Share(double share)
    {
        long cycle = CycleEnd - _cycleStart;
        return (long)(share * Math.Min(cycle, Math.Max(0, cycle - _fewestDraws) / (1 - EstimateShare)));
    }

    private Draws DrawsAt(double[] position) => new(position, _context.ConstraintSet.Count);

    private void Draw(NoisyPhase phase, Draws[] entrants, long times)
    {
        _phase = phase;
        _entrants.Clear();
        _entrants.AddRange(entrants);
        _drawn = 0;
        _toDraw = Math.Max(0, times) * entrants.Length;
    }

    // Decides what to draw next.
    private void Advance()
    {
        switch (_phase)
        {
            case NoisyPhase.Explore:
                _phaseEnd = Math.Min(Deadline, _spent + Share(RaceShare));
                int count = (int)Math.Clamp((_phaseEnd - _spent) / DrawsOfAnEntrant, 1, Candidates.Capacity);
                Race([
                    .. _rivals
                        .Select(rival => rival.Position)
                        .Concat(_candidates.Positions)
                        .Take(count)
                        .Select(DrawsAt),
                ]);
                break;
            case NoisyPhase.Race when _entrants.Count > 1:
                Race([.. Ranked(_entrants).Take((_entrants.Count + 1) / 2)]);
                break;
            case NoisyPhase.Race:
                _rivals.Add(DrawsAt(_entrants[0].Position));
                _phaseEnd = Deadline - Share(ConfirmShare) - (_context.ConstraintSet.Count > 0 ? MostCorrections : 0);
                _surface.Begin(_entrants[0].Position, _phaseEnd - _spent, FinalDraws);
                Design();
                break;
            case NoisyPhase.Fit:
                _surface.Update(_entrants);
                Design();
                break;
            case NoisyPhase.Correct when _spent < _phaseEnd && _surface.Correct(_entrants[0]):
                Draw(NoisyPhase.Correct, [DrawsAt(_surface.Answer)], 1);
                break;
            case NoisyPhase.Correct:
                Confirm();
                break;
            default:
                Draw(NoisyPhase.Estimate, [DrawsAt(Chosen().Position)], Math.Max(1, CycleEnd - _spent));
                break;
        }
    }

    private void Race(Draws[] entrants)
    {
        int rounds = int.Log2(2 * entrants.Length - 1);
        Draw(NoisyPhase.Race, entrants, rounds == 0 ? 0 : (_phaseEnd - _spent) / rounds / entrants.Length);
    }

    private IEnumerable<Draws> Ranked(IEnumerable<Draws> entrants, double caution = 0) =>
        entrants.OrderBy(draws => draws.ScoreAt(_context.ConstraintSet, caution), Score.Order);

    private void Design()
    {
        (Draws[] points, long replicates) = _surface.Design(_phaseEnd - _spent);
        if (points.Length > 0)
        {
            Draw(NoisyPhase.Fit, points, replicates);
            return;
        }

        _phaseEnd = Math.Min(Deadline, _spent + MostCorrections);
        Draw(
            NoisyPhase.Correct,
            [DrawsAt(_surface.Answer)],
            _context.ConstraintSet.Count > 0 && _spent < _phaseEnd ? 1 : 0
        );
    }

    // The first entrant is the favourite: the fit's answer, unless far more went into an earlier run's.
    private void Confirm()
    {
        double[] answer = [.. _surface.Answer];
        _projection?.Move(answer);
        Draws[] entrants = [DrawsAt(answer), .. _rivals.Select(rival => DrawsAt(rival.Position))];
        if (_cycleStart == 0 && CycleEnd < _context.Earlier?.Evaluations / 2)
        {
            (entrants[0], entrants[1]) = (entrants[1], entrants[0]);
        }

        Draw(NoisyPhase.Confirm, entrants, (Deadline - _spent) / entrants.Length);
    }

    private Draws Chosen()
    {
        const double Clearly = 1.5;
        Draws rival = Ranked(_entrants.Skip(1), Clearly).First();
        bool isBeaten = rival
            .ScoreAt(_context.ConstraintSet, Clearly)
            .Beats(_entrants[0].ScoreAt(_context.ConstraintSet, -Clearly));
        return isBeaten && (rival.Count > 1 || !_entrants[0].HasValues) ? rival : _entrants[0];
    }

    private void EndCycle()
    {
        Draws answer = _entrants[0];
        if (answer.Count > 1)
        {
            Score score = _context.ConstraintSet.ScoreOf(answer.Means[^1], answer.Means.AsSpan(..^1));
            _context.Findings.Estimate = new(
                new(answer.Position, score, answer.Means[..^1]),
                answer.Error(answer.Means.Length - 1),
                answer.Count
            );
        }

        _rivals.Clear();
        _rivals.Add(DrawsAt(answer.Position));
        _cycleStart = _spent;
        _phaseEnd = _spent + Share(ExploreShare);
        Draw(NoisyPhase.Explore, [], 0);
    }
}
