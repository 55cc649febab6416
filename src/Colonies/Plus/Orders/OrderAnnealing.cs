namespace IABC.Distributed.Colonies;

/// <summary>
/// Simulated annealing from the best point, for problems with permutations. Most moves change an order, and the rest a
/// few of the other coordinates. It lowers the violation until a point is feasible, and then stays among feasible
/// points. The temperature is steered to a falling acceptance rate, so the objective's scale does not matter.
/// </summary>
internal sealed class OrderAnnealing
{
    // A chain's moves for each pair of coordinates, if the budget allows.
    private const int MovesForAPair = 15;

    // With other coordinates, the rest of the search has as many evaluations, and the budget allows so many chains.
    private const int FewestMixedChains = 6;

    // The share of worse points that a chain accepts at its start and at its end, and how fast the temperature follows.
    private const double FirstAcceptance = 0.2;
    private const double LastAcceptance = 0.01;
    private const double Steering = 0.05;

    // Where several are evaluated at once, so many moves are tried, and the best is the candidate.
    private const int ParallelTrials = 4;
    private const int MostDraws = 40;

    // A step of another coordinate is its range, halved fewer than so many times.
    private const int StepHalvings = 9;

    private readonly SearchContext _context;
    private readonly SearchSpace _space;
    private readonly RandomSource _random;
    private readonly EvaluatedPoint _best;
    private readonly VisitedGrid? _grid;
    private readonly OrderProposer[] _proposers;
    private readonly bool _isMixed;
    private readonly double[] _position;

    // For each point of the batch in hand, its permutation and the way of its move; −1 if no order moved.
    private readonly List<int> _moved = [];
    private readonly List<int> _ways = [];
    private Score _score;
    private double _temperature;
    private long _length;
    private long _spent;
    private long _pause = 1;

    public OrderAnnealing(SearchContext context, EvaluatedPoint best, VisitedGrid? grid)
    {
        _context = context;
        _space = context.Space;
        _random = context.Random;
        _best = best;
        _grid = grid;
        _proposers = [.. _space.Permutations.Select(order => new OrderProposer(order.First, order.Count, _random))];
        _isMixed = _space.IsOrder.Contains(false);
        _position = new double[_space.Dimension];
    }

    private bool IsBusy => _spent < _length;

    /// <summary>The other searches made so many evaluations.</summary>
    public void Wait(int evaluations) => _pause -= evaluations;

    /// <returns>Whether it has the turn and has proposed something.</returns>
    public bool Propose(Batch batch)
    {
        if (!IsBusy && (_pause > 0 || _best.Score.IsFailed))
        {
            return false;
        }

        if (!IsBusy)
        {
            Begin();
        }

        _moved.Clear();
        _ways.Clear();
        for (int draws = 0; draws < MostDraws && batch.Count < (_context.IsParallel ? ParallelTrials : 1); draws++)
        {
            TryMove(batch);
        }

        if (batch.Count == 0)
        {
            _length = _spent;
        }

        return batch.Count > 0;
    }

    public void Observe(Batch batch)
    {
        int chosen = 0;
        for (int i = 0; i < batch.Count; i++)
        {
            chosen = batch.Score(i).Beats(batch.Score(chosen)) ? i : chosen;
            if (_moved[i] >= 0)
            {
                _proposers[_moved[i]].Reward(_ways[i], Math.Max(0, -RiseTo(batch.Score(i))));
            }
        }

        _spent += batch.Count;
        if (Accepts(RiseTo(batch.Score(chosen))))
        {
            MoveTo(batch.Point(chosen), batch.Score(chosen));
        }
    }

    public void Serialize(StateStream stream)
    {
        Array.ForEach(_proposers, proposer => proposer.Serialize(stream));
        stream.Serialize(_position.AsSpan());
        stream.SerializeList(_moved);
        stream.SerializeList(_ways);
        stream.Serialize(ref _score);
        stream.Serialize(ref _temperature);
        stream.Serialize(ref _length);
        stream.Serialize(ref _spent);
        stream.Serialize(ref _pause);
    }

    private void Begin()
    {
        long affordable = Math.Min(_context.Left(), _context.Budget / (_isMixed ? FewestMixedChains : 1));
        _length = Math.Clamp(affordable, 1, (long)MovesForAPair * _position.Length * _position.Length);
        (_spent, _temperature, _pause) = (0, 0, _isMixed ? _length : 0);
        _best.Position.CopyTo(_position, 0);
        _space.Normalize(_position);
        MoveTo(_position, _best.Score);
    }

    private void MoveTo(ReadOnlySpan<double> position, Score score)
    {
        if (score.IsFeasible != _score.IsFeasible)
        {
            _temperature = 0;
            Array.ForEach(_proposers, proposer => proposer.ForgetGains());
        }

        position.CopyTo(_position);
        _score = score;
        Array.ForEach(_proposers, proposer => proposer.Learn(_position));
    }

    private double RiseTo(Score score) =>
        !_score.IsFeasible ? score.Violation - _score.Violation
        : score.IsFeasible ? score.Objective - _score.Objective
        : double.PositiveInfinity;

    private bool Accepts(double rise)
    {
        if (rise is <= 0 or double.PositiveInfinity)
        {
            return rise <= 0;
        }

        double rate = FirstAcceptance * Elementary.Pow(LastAcceptance / FirstAcceptance, (double)_spent / _length);
        _temperature = _temperature > 0 ? _temperature : rate * rise;
        bool isAccepted = _random.NextDouble() < Elementary.Exp(-rise / _temperature);
        _temperature *= 1 + Steering * (rate - (isAccepted ? 1 : 0));
        return isAccepted;
    }

    private void TryMove(Batch batch)
    {
        Span<double> point = batch.Add();
        _position.CopyTo(point);
        int j = _random.Next(point.Length);
        (int moved, int way) = (-1, -1);
        if (_space.IsOrder[j])
        {
            moved = _space.Permutations.Count(order => order.First <= j) - 1;
            way = _proposers[moved].Move(point);
        }
        else
        {
            Step(point, j);
        }

        // On a large grid the chain may come back to a point, whose values are then remembered and not paid for.
        _space.Normalize(point);
        if (point.SequenceEqual(_position) || (_grid is { IsListed: true } && !_grid.Claim(point)))
        {
            batch.RemoveLast();
            return;
        }

        _moved.Add(moved);
        _ways.Add(way);
    }

    private void Step(Span<double> point, int j)
    {
        double step = _space.IsChoice[j]
            ? Sampling.UnitStep(_space, j, point[j], _random)
            : Math.ScaleB(_random.Uniform(-1, 1), -_random.Next(StepHalvings)) * (_space.Upper[j] - _space.Lower[j]);
        step = _space.IsDiscrete[j] ? Math.CopySign(Math.Ceiling(Math.Abs(step)), step) : step;
        point[j] = Math.Clamp(point[j] + step, _space.Lower[j], _space.Upper[j]);
    }
}
