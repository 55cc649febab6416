namespace IABC.Distributed.Colonies;

/// <summary>
/// One island of iabc-plus with several objectives and costly evaluations. Again and again it fits models around a
/// point of the front, searches those nearby, and runs the points that promise most hypervolume beside the front and
/// the points under way. Plain moves of a colony take over as far as the models do no better than they.
/// </summary>
internal sealed class FrontRoundSearch : Strategy
{
    // The first sample has so many points for each coordinate and so many more, but at most a share of the budget.
    private const double SampleForACoordinate = 1.5;
    private const int SpareSamples = 4;
    private const double SampleShare = 0.25;

    // One search on the models plans a point for so many evaluations so far, or for two slots, within these bounds.
    private const int EvaluationsForAPoint = 40;
    private const int FewestPlanned = 2;
    private const int MostPlanned = 32;

    // A search reaches a whole range from its centre, or up to so many halvings of that.
    private const double Halvings = 4;

    // The share of the searches that centre on an end of the front.
    private const double EndShare = 0.25;

    // An inequality should hold by this share of the error of its recent predictions, which fade at the second rate.
    private const double MarginShare = 0.5;
    private const double MarginRate = 0.3;

    // A repair reaches so many times its centre's miss, but at least the second. It is not made beyond the third.
    private const double RepairReach = 4;
    private const double ShortestRepair = 1e-7;
    private const double LongestRepair = 0.5;

    // The plain moves' share lies between these. The successes behind it fade at the third rate.
    private const double LeastPlainShare = 0.05;
    private const double MostPlainShare = 0.8;
    private const double SuccessRate = 0.03;

    private readonly SearchContext _context;
    private readonly NewPoints _points;
    private readonly FrontColony _colony;
    private readonly FrontModels _models;
    private readonly int _capacity;

    // The latest points that have been evaluated or sent, failed ones too.
    private readonly List<Bee> _evaluated = [];

    // Points with their predicted values: those that wait for a slot, and those under way.
    private readonly List<Bee> _planned = [];
    private readonly List<Bee> _underWay = [];

    // Planned points that would be a gain, but narrowly miss an equality. The latest is repaired first.
    private readonly List<Bee> _missed = [];
    private readonly double[] _margins;
    private long _proposed;
    private long _seen;
    private double _modelSuccess = 1;
    private double _plainSuccess;

    public FrontRoundSearch(SearchContext context)
    {
        _context = context;
        _points = new(context);
        _colony = new(context);
        _models = new(context);
        _capacity = WarmStart.Room(context.Space.Dimension + context.ConstraintSet.Count + context.Outputs);
        _margins = new double[context.ConstraintSet.Count];
    }

    private ConstraintSet Set => _context.ConstraintSet;

    private bool IsSampling =>
        _colony.Bees.Members.Count < 2
        || Math.Max(_proposed, _seen)
            < Math.Min(SampleShare * _context.Budget, SampleForACoordinate * _context.Space.Dimension + SpareSamples);

    private double PlainShare =>
        Math.Clamp(
            Square(_plainSuccess) / (Square(_plainSuccess) + Square(_modelSuccess) + 1e-9),
            LeastPlainShare,
            MostPlainShare
        );

    public override void Propose(Batch batch)
    {
        _colony.Select();
        long room = Math.Min(_context.Left(), _context.Slots - (_context.IsAsynchronous ? _context.UnderWay() : 0));
        for (; batch.Count < room && TryAdd(batch); _proposed++) { }

        // The points under way are allowed for, so no round needs all of the last.
        batch.Defer(from: (batch.Count + 1) / 2, _context.Lag);
    }

    public override void Observe(Batch batch)
    {
        Bee[] bees = [.. batch.Bees()];
        foreach (Bee bee in bees)
        {
            double success = IsGain(bee) ? 1 : 0;
            if (_underWay.Find(planned => planned.Position.SequenceEqual(bee.Position)) is { } prediction)
            {
                _underWay.Remove(prediction);
                _modelSuccess += SuccessRate * (success - _modelSuccess);
                Learn(prediction, bee);
                _missed.AddRange(NeedsRepair(bee) ? [bee] : []);
            }
            else if (!IsSampling)
            {
                _plainSuccess += SuccessRate * (success - _plainSuccess);
            }

            Remember(bee);
        }

        _colony.Count(bees.Length);
        _colony.Add(bees);
    }

    public override bool Receive(Migrant migrant)
    {
        Bee bee = migrant.Bee;
        bool isNew = _points.Claim(bee.Position);
        if (isNew)
        {
            Remember(bee);
            _colony.Receive(bee);
        }

        return isNew;
    }

    public override void Serialize(StateStream stream)
    {
        _points.Serialize(stream);
        _colony.Serialize(stream);
        _models.Serialize(stream);
        stream.SerializeEach(_evaluated, stream.SerializeBee);
        stream.SerializeEach(_planned, stream.SerializeBee);
        stream.SerializeEach(_underWay, stream.SerializeBee);
        stream.SerializeEach(_missed, stream.SerializeBee);
        stream.Serialize(_margins.AsSpan());
        stream.Serialize(ref _proposed);
        stream.Serialize(ref _seen);
        stream.Serialize(ref _modelSuccess);
        stream.Serialize(ref _plainSuccess);
    }

    private static double Square(double value) => value * value;

    private bool IsGain(Bee bee) =>
        _colony.Bees is { Leaders: 0, Members: [var least, ..] }
            ? bee.Score.Beats(least.Bee.Score)
            : bee.Score.IsFeasible && !_colony.Bees.Covers(bee.Objectives);

    private bool NeedsRepair(Bee bee) =>
        HasModelledValues(bee)
        && bee.Constraints.Where((value, i) => Set.IsEquality(i) && Set.Excess(i, value) > 0).Any()
        && RepairReach * _colony.MissOf(bee) <= LongestRepair
        && !_colony.Bees.Covers(bee.Objectives);

    private bool HasModelledValues(Bee bee) => !bee.Score.IsFailed && bee.Outputs.Length == _context.Outputs;

    private void Remember(Bee bee)
    {
        _seen++;
        _evaluated.Add(bee);
        _evaluated.RemoveRange(0, Math.Max(0, _evaluated.Count - _capacity));
    }

    // A prediction holds its margin, which is taken out again as it is now.
    private void Learn(Bee prediction, Bee bee)
    {
        for (int i = 0; i < _margins.Length && !bee.Score.IsFailed; i++)
        {
            double error = Math.Abs(bee.Constraints[i] - (prediction.Constraints[i] - _margins[i]));
            bool isExact = Set.IsEquality(i) || _context.Statement?.IsKnown[i] == true;
            double wanted = isExact ? 0 : MarginShare * error;
            _margins[i] =
                _margins[i] > 0 ? _margins[i] + MarginRate * (Math.Min(wanted, 3 * _margins[i]) - _margins[i]) : wanted;
        }
    }

    private bool TryAdd(Batch batch)
    {
        if (IsSampling)
        {
            bool isFirst = _proposed == 0 && _context.Island == 0;
            return (isFirst && _points.TryAdd(batch, point => Sampling.Start(_context.Space).CopyTo(point)))
                || _points.Add(batch, point => Sampling.InBox(_context.Space, _context.Random, point));
        }

        if (_context.Random.NextDouble() >= PlainShare)
        {
            _planned.AddRange(_planned is [] ? Plan() : []);
            if (_planned is [var next, ..])
            {
                _planned.RemoveAt(0);
                if (_points.TryAdd(batch, point => next.Position.CopyTo(point)))
                {
                    _underWay.Add(next with { Position = [.. batch.Point(batch.Count - 1)] });
                    return true;
                }
            }
        }

        return _points.Add(batch, _colony.Breed);
    }

    private IEnumerable<Bee> Plan()
    {
        (FrontPopulation bees, RandomSource random) = (_colony.Bees, _context.Random);
        int place =
            bees.Leaders == 0 ? Math.Min(bees.DrawParent(), bees.DrawParent())
            : random.NextDouble() < EndShare ? bees.Ends[random.Next(bees.Ends.Count)]
            : bees.DrawLeader();
        (Bee centre, double radius) = (bees.Members[place].Bee, Elementary.Pow(0.5, Halvings * random.NextDouble()));
        long count = Math.Clamp(Math.Max(_seen / EvaluationsForAPoint, _context.Slots / 2), FewestPlanned, MostPlanned);
        if (_missed is [.., var missed])
        {
            _missed.RemoveAt(_missed.Count - 1);
            (centre, radius, count) = (missed, Math.Max(ShortestRepair, RepairReach * _colony.MissOf(missed)), 1);
        }

        if (!HasModelledValues(centre))
        {
            return [];
        }

        _models.Fit(centre, _evaluated.Where(HasModelledValues));
        FrontPopulation found = _models.Search(
            centre,
            radius,
            bees.Members.Select(member => member.Bee).Append(centre),
            _margins
        );
        Bee[] candidates = [.. found.Members.Select(member => member.Bee).Where(IsOpen)];
        Bee[] feasible = Array.FindAll(candidates, bee => bee.Score.IsFeasible);
        if (feasible is [])
        {
            return !centre.Score.IsFeasible ? candidates.Take(1) : [];
        }

        IEnumerable<Bee> had = bees.Members.Take(bees.Leaders).Select(member => member.Bee).Concat(_underWay);
        double[][] all = [.. feasible.Concat(had.Where(bee => bee.Score.IsFeasible)).Select(bee => bee.Objectives)];
        return SubsetSelection
            .Greedy(
                Pareto.Scaled(all, SubsetSelection.ExtentOf(all)),
                [.. Enumerable.Range(feasible.Length, all.Length - feasible.Length)],
                (int)count,
                _ => false
            )
            .Select(i => feasible[i]);
    }

    // A point whose nearest neighbour has failed is likely to fail too.
    private bool IsOpen(Bee bee) =>
        !_points.IsClaimed(bee.Position)
        && !(
            _evaluated.Exists(other => other.Score.IsFailed)
            && _evaluated.MinBy(other => _models.Square(other.Position, bee.Position))!.Score.IsFailed
        );
}
