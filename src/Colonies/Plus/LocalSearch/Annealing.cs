using System.Runtime.InteropServices;

namespace IABC.Distributed.Colonies;

/// <summary>
/// Simulated annealing from the best point, for jumps, kinks and grids, where derivatives mislead. A move changes a few
/// coordinates, or adds the difference of two recent points of the chain, which follows ridges (ter Braak and Vrugt
/// 2008). The temperature is steered to a falling acceptance rate, so the objective's scale does not matter. Its chains
/// come ever more seldom while they gain nothing.
/// </summary>
internal sealed class Annealing(SearchContext context, EvaluatedPoint best, VisitedGrid? grid)
{
    // For each coordinate: the evaluations before the first chain, and a chain's own.
    private const int FirstPause = 400;
    private const int ChainLength = 300;

    // The budget allows at least so many chains.
    private const int FewestChains = 6;

    // The pause after a chain, in its lengths. It doubles after each that gains nothing, except on a grid with
    // constraints, where gains are always rare.
    private const double ShortestPause = 0.5;
    private const double LeastGain = 1e-6;

    // The share of worse points that a chain accepts at its start and at its end, and how fast the temperature follows.
    private const double FirstAcceptance = 0.3;
    private const double LastAcceptance = 0.02;
    private const double Steering = 0.3;

    // Where several are evaluated at once, so many moves are tried, and the best is the candidate.
    private const int ParallelTrials = 4;
    private const int MostDraws = 40;

    // A chain ends when so many batches in a row had no feasible point, as among equalities.
    private const int MostMisses = 25;

    private const int Memory = 100;
    private const double DifferenceShare = 0.8;

    // A step is a coordinate's range, or twice a difference, halved fewer than so many times.
    private const int StepHalvings = 9;
    private const int DifferenceHalvings = 3;

    private readonly SearchSpace _space = context.Space;
    private readonly RandomSource _random = context.Random;
    private readonly int _d = context.Space.Dimension;
    private readonly long _length = Math.Min(ChainLength * context.Space.Dimension, context.Budget / FewestChains);

    // The chain's latest points, one after another. The last is the current one.
    private readonly List<double> _points = [];
    private double _objective;
    private double _objectiveToBeat;
    private double _temperature;
    private double _pause = FirstPause * context.Space.Dimension;
    private double _nextPause = ShortestPause;
    private long _spent;
    private int _misses;

    private int Count => _points.Count / _d;

    /// <summary>The other searches made so many evaluations.</summary>
    public void Wait(int evaluations) => _pause -= evaluations;

    /// <summary>Goes on with its chain. It begins one only where the problem seems rough.</summary>
    /// <returns>Whether it has the turn and has proposed something.</returns>
    public bool Propose(Batch batch, bool seemsRough)
    {
        if (Count == 0 && !(_pause <= 0 && seemsRough && best.Score.IsFeasible))
        {
            return false;
        }

        if (Count == 0)
        {
            _points.AddRange(best.Position);
            _objectiveToBeat = best.Score.Objective - LeastGain * Math.Abs(best.Score.Objective);
            (_objective, _temperature, _spent, _misses) = (best.Score.Objective, 0, 0, 0);
        }

        for (int draws = 0; draws < MostDraws && batch.Count < (context.IsParallel ? ParallelTrials : 1); draws++)
        {
            Span<double> point = batch.Add();
            Move(point);
            if (point.SequenceEqual(Point(Count - 1)) || grid?.Claim(point) == false)
            {
                batch.RemoveLast();
            }
        }

        if (batch.Count == 0)
        {
            End();
        }

        return batch.Count > 0;
    }

    public void Observe(Batch batch)
    {
        int chosen = 0;
        for (int i = 1; i < batch.Count; i++)
        {
            chosen = batch.Score(i).Beats(batch.Score(chosen)) ? i : chosen;
        }

        Score score = batch.Score(chosen);
        _spent += batch.Count;
        _misses = score.IsFeasible ? 0 : _misses + 1;
        if (score.IsFeasible && Accepts(score.Objective - _objective))
        {
            _points.RemoveRange(0, Count / Memory * _d);
            _points.AddRange(batch.Point(chosen));
            _objective = score.Objective;
        }

        if (_spent >= _length || _misses == MostMisses)
        {
            End();
        }
    }

    public void Serialize(StateStream stream)
    {
        stream.SerializeList(_points);
        stream.Serialize(ref _objective);
        stream.Serialize(ref _objectiveToBeat);
        stream.Serialize(ref _temperature);
        stream.Serialize(ref _pause);
        stream.Serialize(ref _nextPause);
        stream.Serialize(ref _spent);
        stream.Serialize(ref _misses);
    }

    private ReadOnlySpan<double> Point(int i) => CollectionsMarshal.AsSpan(_points).Slice(i * _d, _d);

    private void End()
    {
        bool isPatient = grid is not null && context.ConstraintSet.Count > 0;
        _nextPause = isPatient || best.Score.Objective < _objectiveToBeat ? ShortestPause : 2 * _nextPause;
        _pause = 1 + _nextPause * _length;
        _points.Clear();
    }

    // Thresholds are uniform and the rate falls by a cube.
    private bool Accepts(double rise)
    {
        if (rise <= 0)
        {
            return true;
        }

        double left = Math.Max(0, 1 - (double)_spent / _length);
        double rate = LastAcceptance + (FirstAcceptance - LastAcceptance) * left * left * left;
        _temperature = _temperature > 0 ? _temperature : rate * rise;
        bool isAccepted = rise < _temperature * _random.NextDouble();
        _temperature *= 1 + Steering * (rate - (isAccepted ? 1 : 0));
        return isAccepted;
    }

    private double Factor(int halvings) => Math.ScaleB(_random.Uniform(0.5, 1), -_random.Next(halvings));

    private void Move(Span<double> point)
    {
        Point(Count - 1).CopyTo(point);
        if (Count > 3 && _random.NextDouble() < DifferenceShare)
        {
            double factor = grid is null ? 2 * Factor(DifferenceHalvings) : 1;
            ReadOnlySpan<double> to = Point(_random.Next(Count));
            ReadOnlySpan<double> from = Point(_random.Next(Count));
            for (int j = 0; j < _d; j++)
            {
                double moved = point[j] + factor * (to[j] - from[j]);
                point[j] = _space.IsChoice[j] && to[j] != from[j] ? to[j] : moved;
            }
        }
        else
        {
            Shift(point);
        }

        for (int j = 0; j < _d; j++)
        {
            double x = _space.IsDiscrete[j] ? Math.Round(point[j]) : point[j];
            point[j] = Math.Clamp(x, _space.Lower[j], _space.Upper[j]);
        }
    }

    // Neighbours in the list are often the coordinates of one thing.
    private void Shift(Span<double> point)
    {
        double share = Factor(StepHalvings);
        bool takesNeighbours = _random.Next(2) == 0;
        int j = _random.Next(_d);
        do
        {
            double step = share * _random.Uniform(-1, 1) * (_space.Upper[j] - _space.Lower[j]);
            step = _space.IsChoice[j] ? Sampling.UnitStep(_space, j, point[j], _random) : step;
            point[j] += _space.IsDiscrete[j] ? Math.CopySign(Math.Ceiling(Math.Abs(step)), step) : step;
            j = takesNeighbours ? (j + 1) % _d : _random.Next(_d);
        } while (_random.Next(2) == 0);
    }
}
