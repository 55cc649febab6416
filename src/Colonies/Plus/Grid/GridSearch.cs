using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Steps on grids, lists, choices and orders, taken on Gaussian processes around the best point. Annealing on their
/// means finds candidates at several distances, and expected improvement picks among those. Each changes a discrete
/// coordinate.
/// </summary>
internal sealed class GridSearch
{
    // The nearest points that are fitted: so many more than a linear model needs, up to the second.
    private const int SparePoints = 90;
    private const int MostPoints = 260;

    // Of two points that are nearer than this, in ranges, only one is fitted.
    private const double Separation = 0.02;

    // A chain's moves, and those for each coordinate, as far as so much work allows; and the best that it offers.
    private const int BaseMoves = 100;
    private const int MovesForACoordinate = 30;
    private const long MostWork = 30_000_000;
    private const int Offers = 6;

    // The weight of the violations, in units of what a move typically changes.
    private const double Penalty = 3;

    // The best point's neighbours that measure that change, and the tries to better the best candidate.
    private const int Neighbours = 24;
    private const int Climbs = 40;

    // Mending a move that breaks a known constraint is slow, so a chain has only so many mended.
    private const int MostMended = 60;

    // Each chain's squared distance from the best point, as a multiple of the data's median or, if more, of the first.
    private const double LeastSquare = 0.25;
    private static readonly double[] Radii = [0.5, 1.2, double.PositiveInfinity];

    private readonly SearchContext _context;
    private readonly SearchSpace _space;
    private readonly Archive _archive;
    private readonly Projection? _projection;
    private readonly Relevance _relevance;
    private readonly KernelModels _models;
    private readonly ExpectedImprovement _improvement;
    private readonly ModelAnnealing _annealing;
    private readonly int[] _all;
    private readonly List<(double[] Position, bool IsFailed)> _near = [];
    private readonly Dictionary<ulong, (double Worth, double[] Position)> _candidates = [];
    private double[] _changes = [];
    private double _typical;

    public GridSearch(SearchContext context, Archive archive, Projection? projection)
    {
        (_context, _space, _archive, _projection) = (context, context.Space, archive, projection);
        _relevance = new(context);
        _models = new(context, _relevance.Weights);
        _improvement = new(context, _models);
        _annealing = new(_space, context.Random);
        _all = [.. Enumerable.Range(0, _space.Dimension)];
    }

    private double[] Centre => _archive.Best.Position;

    /// <summary>Adds up to so many points.</summary>
    public void Propose(Batch batch, int count)
    {
        if (count < 1 || _archive.Best.Score.IsFailed)
        {
            return;
        }

        List<Observation> data = Gather();
        _models.Fit(Observation.Of(_context, _archive.Best), data);
        _candidates.Clear();
        Survey(Neighbours + 2 * count);
        foreach (double radius in Radii)
        {
            Anneal(radius * Math.Max(_typical, LeastSquare), Offers + count);
        }

        Climb();
        _relevance.Learn(_models, data);
        foreach (double[] position in Ranked().Take(count))
        {
            _archive.TryPropose(batch, position);
        }
    }

    public void Serialize(StateStream stream) => stream.Serialize(_relevance.Weights.AsSpan());

    private IEnumerable<double[]> Ranked() =>
        _candidates.OrderByDescending(pair => pair.Value.Worth).ThenBy(pair => pair.Key).Select(p => p.Value.Position);

    private double Square(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double square = 0;
        for (int j = 0; j < a.Length; j++)
        {
            square += Embedding.Square(_space, j, a[j], b[j]);
        }

        return square;
    }

    private bool HasSameGrid(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        int j = 0;
        while (j < a.Length && (a[j] == b[j] || !_space.IsDiscrete[j]))
        {
            j++;
        }

        return j == a.Length;
    }

    private List<Observation> Gather()
    {
        double entries = _all.Sum(j => _space.IsChoice[j] ? _space.Upper[j] - 1 : _space.IsOrder[j] ? 3 : 1);
        int most = (int)Math.Min(MostPoints, SparePoints + entries);
        List<Observation> data = [];
        _near.Clear();
        _near.Add((Centre, false));
        foreach (
            long number in Enumerable
                .Range(0, (int)(_archive.End - _archive.Start))
                .Select(i => _archive.Start + i)
                .OrderBy(number => Square(Centre, _archive.Position(number)))
                .TakeWhile(_ => _near.Count <= most)
        )
        {
            Observation point = _archive.ObservationOf(number);
            if (
                !_near.Exists(other =>
                    HasSameGrid(other.Position, point.Position)
                    && Square(other.Position, point.Position) < Separation * Separation
                )
            )
            {
                _near.Add((point.Position, !point.HasValues));
                data.AddRange(point.HasValues ? [point] : []);
            }
        }

        _typical = Square(Centre, _near[_near.Count / 2].Position);
        return data;
    }

    // Offers some neighbours of the best point, and measures by how much each function changes among them.
    private void Survey(int count)
    {
        _changes = new double[_improvement.Values.Length];
        for (int n = 0; n < count; n++)
        {
            var position = new double[_space.Dimension];
            _annealing.Move(Centre, _all, Reach(_typical), position);
            _improvement.Predict(position);
            for (int i = 0; i < _changes.Length; i++)
            {
                double change = Math.Abs(_improvement.Values[i] - _archive.Best.Output(i));
                _changes[i] += double.IsFinite(change) ? change / count : 0;
            }

            Offer(position);
        }
    }

    private static double Reach(double square) => Math.Min(1, Math.Sqrt(square));

    private void Anneal(double square, int offers)
    {
        List<(Score Score, ulong Key, double[] Position)> best = [];
        int mended = 0;
        double Merit(double[] position)
        {
            if (_projection?.Keeps(position) == false && mended++ < MostMended)
            {
                _projection.Move(position);
            }

            if (Square(Centre, position) > square)
            {
                return double.PositiveInfinity;
            }

            _improvement.Predict(position);
            Score score = ScoreOf(_improvement.Values);
            if ((best.Count < offers || score.Beats(best[^1].Score)) && IsOpen(position))
            {
                // Of those with the same discrete coordinates, one is enough.
                ulong key = KeySet.KeyOf(position, _space.IsDiscrete);
                best.Add((score, key, [.. position]));
                best = [.. best.OrderBy(each => each.Score, Score.Order).DistinctBy(each => each.Key).Take(offers)];
            }

            return score.IsFailed ? double.PositiveInfinity : score.Objective + Penalty * score.Violation;
        }

        int moves = (int)Math.Clamp(MostWork / _models.Work, BaseMoves, BaseMoves + MovesForACoordinate * _all.Length);
        _annealing.Run(Centre, _all, Reach(square), moves, Merit);
        best.ForEach(each => Offer(each.Position));
    }

    // In units of the typical changes.
    private Score ScoreOf(double[] values)
    {
        double violation = 0;
        for (int i = 0; i < values.Length - 1; i++)
        {
            double excess = _context.ConstraintSet.Excess(i, values[i]);
            violation += excess > 0 ? excess / (_changes[i] > 0 ? _changes[i] : excess) : 0;
        }

        double objective = values[^1] / (_changes[^1] > 0 ? _changes[^1] : 1);
        return double.IsFinite(Largest(values)) ? new(objective, violation) : Score.Failed;
    }

    private void Climb()
    {
        for (int i = 0; i < Climbs && _candidates.Count > 0; i++)
        {
            var position = new double[_space.Dimension];
            _annealing.Move(Ranked().First(), _all, Reach(_typical), position);
            Offer(position);
        }
    }

    // Islands that know the same points would take the same steps, so each has its own share of the grid.
    private bool IsOpen(double[] position) =>
        !HasSameGrid(position, Centre)
        && KeySet.KeyOf(position, _space.IsDiscrete) % (ulong)_context.Islands == (ulong)_context.Island
        && !_archive.IsClaimed(position)
        && _projection?.Keeps(position) != false;

    private void Offer(double[] position)
    {
        _projection?.Move(position);
        if (IsOpen(position))
        {
            double worth = _improvement.Worth(position, _archive.Best.Score) + Elementary.Log(ChanceToRun(position));
            _candidates[KeySet.KeyOf(position)] = (worth, position);
        }
    }

    // By inverse distance weighting.
    private double ChanceToRun(double[] position)
    {
        (double all, double answered) = (double.Epsilon, double.Epsilon);
        foreach ((double[] other, bool isFailed) in _near.Exists(point => point.IsFailed) ? _near : [])
        {
            double square = Square(position, other) + Separation * Separation;
            double weight = 1 / (square * square * square);
            (all, answered) = (all + weight, answered + (isFailed ? 0 : weight));
        }

        return answered / all;
    }
}
