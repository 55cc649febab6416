using IABC.Distributed;
using IABC.Distributed.Colonies;
using IABC.Distributed.Islands;

namespace Benchmarks.Quality;

/// <summary>
/// A discrete-event simulation of one run on as many slots as it plans for. As in the actors, the islands' points queue
/// for any free slot, each island's window says when it goes on, and an epoch ends when every island has ended it.
/// </summary>
internal sealed class SimulatedCluster
{
    private readonly Problem _problem;
    private readonly RunPlan _plan;
    private readonly Scorer _scorer;
    private readonly Func<double> _duration;
    private readonly Island[] _islands;
    private readonly EvaluationWindow[] _windows;
    private readonly Queue<Evaluation> _waiting = new();
    private readonly PriorityQueue<Evaluation, double> _running = new();
    private double _busyTime;
    private long _begun;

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
        _windows = [.. _islands.Select((island, number) => new EvaluationWindow(island, new(0, number, 0, 0)))];
    }

    public double Now { get; private set; }

    /// <summary>When the first evaluation that is a success ended.</summary>
    public double? SuccessAt { get; private set; }

    public double BusyShare => _busyTime / (Now * Slots);

    /// <summary>Whether the last evaluation of the budget has got its slot.</summary>
    public bool HasBegunAll => _begun == _plan.Settings.Evaluations;

    private int Slots => _plan.Settings.Parallel!.Value;

    /// <summary>Runs to the end of the budget, or until a condition holds.</summary>
    public SimulatedCluster Run(Predicate<SimulatedCluster> isDone)
    {
        while (!isDone(this) && Advance())
        {
            while (_running.Count < Slots && _waiting.TryDequeue(out Evaluation? next))
            {
                _running.Enqueue(next, Now + _duration());
                _begun++;
            }

            if (isDone(this))
            {
                break;
            }

            double end = _running.TryPeek(out _, out double first) ? first : double.PositiveInfinity;
            end = Math.Min(end, _windows.Min(window => window.OverdueAt) ?? end);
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
        Outcome outcome = _problem.OutcomeAt(evaluation.Point);
        evaluation.Window.Record(evaluation.Number, outcome, Now);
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
            Array.ForEach(_windows, Advance);
            if (Array.Exists(_windows, window => window.IsWaitingForBatch))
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

    private void Advance(EvaluationWindow window)
    {
        do
        {
            foreach (EvaluationBatch batch in window.IsWaitingForBatch ? [] : window.Advance(Now))
            {
                foreach ((int i, double[] point) in batch.Points.Index())
                {
                    _waiting.Enqueue(new(window, batch.First + i, point));
                }
            }
        } while (window.TryTell(Now));
    }

    private sealed record Evaluation(EvaluationWindow Window, long Number, double[] Point);
}
