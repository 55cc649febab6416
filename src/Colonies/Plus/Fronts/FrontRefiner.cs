namespace IABC.Distributed.Colonies;

/// <summary>
/// Takes points to the front by the ε-constraint method: the <see cref="Refiner"/> lowers one objective while the
/// others are capped. The ends come first, and then always the place that is farthest from those it has been to.
/// </summary>
internal sealed class FrontRefiner
{
    // Objectives count in their ranges over the front. The others have this weight beside the one that is lowered, so
    // that no slack is left in them. A refinement ends when it can gain no more than the second.
    private const double Augmentation = 1e-4;
    private const double Precision = 1e-7;

    // By how much a cap may be passed, which is all the same to the front.
    private const double Leeway = 1e-5;

    // A place is the best of so many draws, against so many of the latest places.
    private const int Draws = 12;
    private const int MostPlaces = 200;

    // The shares of the refinements that go to an end, and that start from an explorer beyond the front.
    private const double EndShare = 0.1;
    private const double ExplorerShare = 0.2;

    // The longest first step, as a share of the ranges.
    private const double Radius = 0.1;

    private readonly SearchContext _context;
    private readonly FrontColony _colony;
    private readonly ConstraintSet _capped;
    private readonly Refiner _refiner;
    private readonly Batch _restated;
    private readonly EvaluatedPoint _start;
    private readonly List<double[]> _places = [];
    private readonly double[] _units;
    private readonly double[] _weights;

    // +∞ for an objective that has none.
    private readonly double[] _caps;

    // The best that this refinement has evaluated, if any.
    private readonly List<Bee> _best = [];
    private int _ends;

    public FrontRefiner(SearchContext context, FrontColony colony)
    {
        int m = context.Objectives;
        (_context, _colony) = (context, colony);
        _capped = context.ConstraintSet.With(m);
        SearchContext own = context with { ConstraintSet = _capped, Findings = new(), Statement = null };
        _refiner = new(own, new(own, withDiscrete: false), new(), Precision);
        _restated = new(context.Space.Dimension, context.Space.Stride, _capped.Count);
        _start = new(own);
        (_units, _weights, _caps) = (new double[m], new double[m], new double[m]);
    }

    public bool IsBusy => _refiner.IsBusy;

    /// <summary>Starts a refinement, unless its start seems hopeless. The colony must have a bee.</summary>
    public void Begin()
    {
        (FrontPopulation bees, RandomSource random) = (_colony.Bees, _context.Random);
        bees.Units.CopyTo(_units, 0);
        Array.Fill(_caps, double.PositiveInfinity);

        // Each end has its island.
        int due = _context.Topology is null ? _ends : _context.Island + _ends * _context.Islands;
        int lowered = due < _caps.Length ? due : random.Next(_caps.Length);
        FrontBee start;
        if (bees.Leaders == 0)
        {
            start = bees.Members[bees.DrawParent()];
        }
        else if (due < _caps.Length || bees.Leaders == 1 || random.NextDouble() < EndShare)
        {
            _ends++;
            start = bees.Members[bees.Ends[lowered]];
        }
        else
        {
            (start, double[] place) = ChoosePlace();
            _places.Add(place);
            _places.RemoveRange(0, Math.Max(0, _places.Count - MostPlaces));
            place.CopyTo(_caps, 0);
            _caps[lowered] = double.PositiveInfinity;
        }

        Array.Fill(_weights, Augmentation);
        _weights[lowered] = 1;
        _capped.Follow(_context.ConstraintSet);
        _best.Clear();
        _best.Add(start.Bee);
        var values = new double[_capped.Count];
        _start.Set(start.Bee.Position, Restate(start.Bee, values), values);
        _refiner.Begin(_start, Score.Failed, new(double.NegativeInfinity, 0), Radius, needsEnd: true);
    }

    public void Propose(Batch batch)
    {
        _capped.Follow(_context.ConstraintSet);
        _refiner.Propose(batch);
    }

    /// <returns>The point reached, once the refinement has ended.</returns>
    public Bee? Observe(Batch batch)
    {
        _capped.Follow(_context.ConstraintSet);
        _restated.Clear();
        Score best = Merit(_best[0]);
        for (int i = 0; i < batch.Count; i++)
        {
            Bee bee = batch.Bee(i);
            bee.Position.CopyTo(_restated.Add());
            _restated.Score(i) = Restate(bee, _restated.Constraints(i));
            (_best[0], best) = Merit(bee) is var merit && merit.Beats(best) ? (bee, merit) : (_best[0], best);
        }

        _refiner.Observe(_restated);
        _context.Findings.Exact = !IsBusy && _refiner.HasConverged && best.IsFeasible ? _best[0] : null;
        return IsBusy ? null : _best[0];
    }

    public void Serialize(StateStream stream)
    {
        _refiner.Serialize(stream);
        stream.SerializeEach(_places, stream.SerializeValues);
        stream.SerializeEach(_best, stream.SerializeBee);
        stream.Serialize(_units.AsSpan());
        stream.Serialize(_weights.AsSpan());
        stream.Serialize(_caps.AsSpan());
        stream.Serialize(ref _ends);
    }

    // An explorer's own objectives, or some between those of a leader and its neighbour.
    private (FrontBee Start, double[] Place) ChoosePlace()
    {
        (FrontPopulation bees, FrontPopulation explorers) = (_colony.Bees, _colony.Explorers);
        bool explores = explorers.Members.Count > 0 && _context.Random.NextDouble() < ExplorerShare;
        return Enumerable.Range(0, Draws).Select(_ => Draw()).MaxBy(draw => Remoteness(draw.Place));

        (FrontBee, double[] Place) Draw()
        {
            if (explores && explorers.Members[explorers.DrawParent()] is var explorer && _colony.IsBeyond(explorer))
            {
                return (explorer, explorer.Bee.Objectives);
            }

            int leader = bees.DrawLeader();
            double[] other = bees.Members[bees.DrawNeighbour(leader, bees.Leaders)].Bee.Objectives;
            double share = _context.Random.Uniform(0, 0.5);
            FrontBee start = bees.Members[leader];
            return (start, [.. start.Bee.Objectives.Zip(other, (own, its) => (1 - share) * own + share * its)]);
        }
    }

    // Along the front, and so at right angles to the diagonal.
    private double Remoteness(double[] place)
    {
        double least = double.PositiveInfinity;
        foreach (double[] other in _places)
        {
            (double sum, double squares) = (0, 0);
            for (int k = 0; k < place.Length; k++)
            {
                double gap = (place[k] - other[k]) / _units[k];
                (sum, squares) = (sum + gap, squares + gap * gap);
            }

            least = double.MinNumber(least, squares - sum * sum / place.Length);
        }

        return least;
    }

    private Score Restate(Bee bee, Span<double> values)
    {
        bee.Constraints.CopyTo(values);
        Span<double> caps = values[bee.Constraints.Length..];
        double objective = 0;
        for (int k = 0; k < caps.Length; k++)
        {
            objective += _weights[k] * bee.Objectives[k] / _units[k];
            caps[k] = double.IsFinite(_caps[k]) ? (bee.Objectives[k] - _caps[k]) / _units[k] : -1;
        }

        return bee.Score.IsFailed ? Score.Failed : _capped.ScoreOf(objective, values);
    }

    private Score Merit(Bee bee)
    {
        (double objective, double excess) = (0, 0);
        for (int k = 0; k < _caps.Length; k++)
        {
            objective += _weights[k] * bee.Objectives[k] / _units[k];
            excess += Math.Max(0, (bee.Objectives[k] - _caps[k]) / _units[k] - Leeway);
        }

        // A feasible point beyond its caps is still better than any infeasible one.
        return bee.Score.IsFailed ? Score.Failed
            : bee.Score.IsFeasible ? new(objective, excess / (1 + excess))
            : new(objective, 1 + bee.Score.Violation);
    }
}
