using IABC.Distributed;
using IABC.Distributed.Colonies;

namespace Benchmarks.Quality;

/// <summary>
/// A discrete-event simulation of one run on as many slots as it plans for. As in the actors, the islands' points queue
/// for any free slot, an island goes on when its batch has ended, and an epoch when every island has ended it.
/// </summary>
internal sealed class SimulatedCluster
{
    private readonly Problem _problem;
    private readonly RunPlan _plan;
    private readonly Scorer _scorer;
    private readonly Func<double> _duration;
    private readonly Island[] _islands;

    // For each island: its evaluations that are not yet told, and how many of them make its batch.
    private readonly List<Evaluation>[] _windows;
    private readonly int[] _due;
    private readonly Queue<Evaluation> _waiting = new();
    private readonly PriorityQueue<Evaluation, double> _running = new();
    private double _busyTime;

    /// <param name="problem">It needs a best known objective.</param>
    /// <param name="settings">With a number of slots.</param>
    /// <param name="duration">Draws the time of an evaluation.</param>
    public SimulatedCluster(Problem problem, Settings settings, Func<double> duration)
    {
        var algorithm = new PlusAlgorithm();
        _problem = problem;
        _plan = new(ProblemInfo.Of(problem), algorithm.SettingsFor(problem, settings), algorithm);
        _scorer = new(_plan.Problem, _plan.Settings);
        _duration = duration;
        _islands = [.. Enumerable.Range(0, _plan.Islands).Select(number => new Island(_plan, number))];
        _windows = [.. _islands.Select(_ => new List<Evaluation>())];
        _due = new int[_islands.Length];
    }

    public double Now { get; private set; }

    /// <summary>When the first evaluation that is a success ended.</summary>
    public double? SuccessAt { get; private set; }

    public double BusyShare => _busyTime / (Now * Slots);

    private int Slots => _plan.Settings.Parallel!.Value;

    /// <summary>Runs to the end of the budget, or until a condition holds.</summary>
    public SimulatedCluster Run(Predicate<SimulatedCluster> isDone)
    {
        while (!isDone(this) && Advance())
        {
            while (_running.Count < Slots && _waiting.TryDequeue(out Evaluation? next))
            {
                _running.Enqueue(next, Now + _duration());
            }

            _running.TryPeek(out _, out double end);
            _busyTime += _running.Count * (end - Now);
            Now = end;
            while (_running.TryPeek(out Evaluation? ended, out double at) && at == end)
            {
                _running.Dequeue();
                Evaluate(ended);
            }
        }

        return this;
    }

    private void Evaluate(Evaluation evaluation)
    {
        Outcome outcome = evaluation.Outcome = _problem.OutcomeAt(evaluation.Point);
        Score score = _scorer.ScoreOf(outcome);
        if (score.IsFeasible && score.Objective <= _plan.Problem.SuccessLevel(_plan.Settings))
        {
            SuccessAt ??= Now;
        }
    }

    // Returns whether the run goes on.
    private bool Advance()
    {
        while (true)
        {
            for (int i = 0; i < _islands.Length; i++)
            {
                Advance(i);
            }

            if (Array.Exists(_due, due => due > 0))
            {
                return true;
            }

            if (_plan.StopReasonOf([.. _islands.Select(island => island.Stopped)]) is not null)
            {
                return false;
            }

            Migrant[][] arrivals = _plan.Route([.. _islands.Select(island => island.Emigrants())]);
            for (int i = 0; i < _islands.Length; i++)
            {
                _islands[i].BeginEpoch(arrivals[i]);
            }
        }
    }

    private void Advance(int number)
    {
        Island island = _islands[number];
        List<Evaluation> window = _windows[number];
        while (window[.._due[number]].TrueForAll(evaluation => evaluation.Outcome is not null))
        {
            window[.._due[number]].ForEach(evaluation => island.Tell(evaluation.Outcome!));
            window.RemoveRange(0, _due[number]);
            double[][] batch = island.Ask();
            _due[number] = batch.Length;
            if (batch.Length == 0)
            {
                return;
            }

            foreach (double[] point in batch.Concat(island.Lookahead()).Skip(window.Count))
            {
                window.Add(new(point));
                _waiting.Enqueue(window[^1]);
            }
        }
    }

    private sealed class Evaluation(double[] point)
    {
        public double[] Point => point;

        public Outcome? Outcome { get; set; }
    }
}
