namespace IABC.Distributed.Coordinator;

/// <summary>Which run goes to which node: lowest first, to whoever has room and can do it.</summary>
internal sealed class RunQueue
{
    // Short runs are sent ahead, about this much work a thread, to hide the round trip. Long ones are not: they would
    // be hoarded.
    private const double SecondsAhead = 0.1;
    private const double LongRunSeconds = 0.25;
    private const int MostAhead = 64;

    private readonly JobResults _results;
    private readonly PriorityQueue<int, int>[] _waiting;
    private readonly Dictionary<int, int> _failures = [];

    public RunQueue(JobResults results)
    {
        _results = results;
        _waiting = new PriorityQueue<int, int>[results.Job.Entries.Count];
        for (int run = 0; run < results.Job.Count; run++)
        {
            _waiting[run / results.Job.Runs] ??= new();
            Enqueue(run);
        }
    }

    public int Queued { get; private set; }

    /// <summary>The next run for a node, or null if it is full or none is left that it can do.</summary>
    public int? Next(Node node, long ping)
    {
        for (
            int entry = 0;
            entry < _waiting.Length
                && node.Health == NodeHealth.Up
                && node.Held.Count < node.Threads * (1 + node.Ahead);
            entry++
        )
        {
            while (node.CanDo[entry] && _waiting[entry].TryDequeue(out int run, out _))
            {
                // A node that was given up for lost may have delivered it since.
                Queued--;
                if (!_results.IsSettled(run))
                {
                    node.Held[run] = ping;
                    return run;
                }
            }
        }

        return null;
    }

    /// <returns>
    /// Whether to send the node more now. Runs go out several together, because waking a node costs more than a
    /// message.
    /// </returns>
    public static bool Finished(Node node, RunRecord run)
    {
        node.Held.Remove(run.Id);
        node.Ahead =
            run.Seconds > LongRunSeconds
                ? 0
                : (int)
                    Math.Clamp(SecondsAhead / Math.Max(run.Seconds, 1e-6), 1, Math.Min(MostAhead, 2 * node.Ahead + 1));
        return node.Held.Count < node.Threads * (1 + (node.Ahead + 1) / 2);
    }

    /// <summary>Queues a failed run again, unless that was its last attempt.</summary>
    public bool Retry(int run)
    {
        bool again = (_failures[run] = _failures.GetValueOrDefault(run) + 1) < RunCoordinator.Attempts;
        if (again)
        {
            Requeue(run);
        }

        return again;
    }

    public void Requeue(int run) => _results.Retries += Enqueue(run) ? 1 : 0;

    private bool Enqueue(int run)
    {
        if (_results.IsSettled(run))
        {
            return false;
        }

        _waiting[run / _results.Job.Runs].Enqueue(run, run);
        Queued++;
        return true;
    }
}
