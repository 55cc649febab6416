namespace IABC.Distributed.Coordinator;

/// <summary>
/// Which run goes to which node: lowest first, to whoever has room and can do it. A run that has failed goes to another
/// node, and one that may have killed its node goes where no other run could be taken for the cause.
/// </summary>
internal sealed class RunQueue
{
    // Short runs are sent ahead, about this much work a thread, to hide the round trip. Long ones are not: they would
    // be hoarded.
    private const double SecondsAhead = 0.1;
    private const double LongRunSeconds = 0.25;
    private const int MostAhead = 64;

    private readonly JobResults _results;
    private readonly NodeRegistry _nodes;
    private readonly bool[] _isHosted;
    private readonly PriorityQueue<int, int>[] _waiting;
    private readonly Dictionary<int, Attempts> _attempts = [];

    // Of the runs with failed attempts: those that wait, and those that must be their node's only run that has yet to
    // advance.
    private readonly SortedSet<int> _suspects = [];
    private readonly HashSet<int> _isolated = [];

    // The runs that have reached a new checkpoint since they were handed out.
    private readonly HashSet<int> _advanced = [];
    private int _queued;

    /// <param name="results">The job's.</param>
    /// <param name="nodes">The job's.</param>
    /// <param name="isHosted">For each entry, whether its runs stay with the coordinator.</param>
    public RunQueue(JobResults results, NodeRegistry nodes, bool[] isHosted)
    {
        _results = results;
        _nodes = nodes;
        _isHosted = isHosted;
        _waiting = new PriorityQueue<int, int>[results.Job.Entries.Count];
        for (int run = 0; run < results.Job.Count; run++)
        {
            _waiting[EntryOf(run)] ??= new();
            Enqueue(run);
        }
    }

    public int Queued => _queued + _suspects.Count;

    /// <summary>The next run for a node, or null if it is full or none is left that it can do.</summary>
    public int? Next(Node node)
    {
        if (
            node.Held.Count >= node.Threads * (1 + node.Ahead)
            || (_isolated.Count > 0 && node.Held.Keys.Any(_isolated.Contains))
        )
        {
            return null;
        }

        int? next = NextSuspect(node) ?? Dequeue(entry => node.CanDo[entry] && !_isHosted[entry]);
        if (next is { } run)
        {
            node.Held[run] = _nodes.LastPing;
            _advanced.Remove(run);
        }

        return next;
    }

    /// <summary>The next run to stay with the coordinator, of those that some node can work for.</summary>
    public int? NextHosted(Predicate<int> isReady) =>
        Dequeue(entry => _isHosted[entry] && _nodes.Able(entry).Count > 0 && isReady(entry));

    /// <returns>
    /// Whether to send the node more now. Runs go out several together, because waking a node costs more than a
    /// message.
    /// </returns>
    public bool Finished(Node node, RunRecord run)
    {
        node.Held.Remove(run.Id);
        if (run.Stopped != StopReason.Interrupted)
        {
            node.HasDone[EntryOf(run.Id)] = true;
            Close(run.Id)?.Succeeded(node);
        }

        node.Ahead =
            run.Seconds > LongRunSeconds
                ? 0
                : (int)
                    Math.Clamp(SecondsAhead / Math.Max(run.Seconds, 1e-6), 1, Math.Min(MostAhead, 2 * node.Ahead + 1));
        return node.Held.Count < node.Threads * (1 + (node.Ahead + 1) / 2);
    }

    public void Advanced(int run)
    {
        _advanced.Add(run);
        _isolated.Remove(run);
        _attempts.GetValueOrDefault(run)?.Advanced();
    }

    public void Threw(int run, Node node, Fault fault)
    {
        AttemptsOf(run).Threw(node, fault);
        Requeue(run);
    }

    /// <summary>Takes back all the runs of a node that is lost.</summary>
    public void Died(Node node, int[] runs)
    {
        int[] stuck = [.. runs.Where(run => !_advanced.Contains(run))];
        foreach (int run in stuck)
        {
            AttemptsOf(run).Died(node, canBeBlamed: stuck.Length == 1);
            _isolated.Add(run);
        }

        Array.ForEach(runs, Requeue);
    }

    public void Requeue(int run) => _results.Retries += Enqueue(run) ? 1 : 0;

    /// <summary>Takes out the runs that are themselves to blame for their failures.</summary>
    public (int Run, Fault Fault, int Attempts)[] TakeHopeless() =>
        [
            .. _suspects
                .Select(run => (Run: run, Fault: _attempts[run].Verdict))
                .Where(suspect => suspect.Fault is not null)
                .ToArray()
                .Select(suspect => (suspect.Run, suspect.Fault!, Close(suspect.Run)!.Count)),
        ];

    private int EntryOf(int run) => _results.Job.EntryIndexOf(run);

    private Attempts AttemptsOf(int run) =>
        _attempts.TryGetValue(run, out Attempts? attempts)
            ? attempts
            : _attempts[run] = new(_nodes, EntryOf(run), _results.Job.IsSolve ? 1 : Attempts.Most);

    private Attempts? Close(int run)
    {
        _suspects.Remove(run);
        _isolated.Remove(run);
        _advanced.Remove(run);
        return _attempts.Remove(run, out Attempts? attempts) ? attempts : null;
    }

    private int? NextSuspect(Node node)
    {
        foreach (int run in _suspects)
        {
            if (
                node.CanDo[EntryOf(run)]
                && _attempts[run].Allows(node)
                && (!_isolated.Contains(run) || CanIsolate(run, node))
            )
            {
                _suspects.Remove(run);
                return run;
            }
        }

        return null;
    }

    // The death of a node that has never finished a run would prove nothing, and the coordinator's would end the job.
    private bool CanIsolate(int run, Node node)
    {
        List<Node> workers = _nodes.Able(EntryOf(run)).FindAll(other => !other.IsOwn && _attempts[run].Allows(other));
        return node.IsOwn
            ? workers.Count == 0 && !_attempts[run].MayOthersJoin
            : node.Held.Keys.All(_advanced.Contains)
                && (node.HasDone.Contains(true) || !workers.Exists(other => other.HasDone.Contains(true)));
    }

    private int? Dequeue(Predicate<int> isWanted)
    {
        for (int entry = 0; entry < _waiting.Length; entry++)
        {
            while (_waiting[entry].Count > 0 && isWanted(entry))
            {
                // A node that was given up for lost may have delivered it since.
                _queued--;
                if (_waiting[entry].Dequeue() is var run && !_results.IsSettled(run))
                {
                    return run;
                }
            }
        }

        return null;
    }

    private bool Enqueue(int run)
    {
        if (_results.IsSettled(run))
        {
            return false;
        }

        if (_attempts.ContainsKey(run))
        {
            return _suspects.Add(run);
        }

        _waiting[EntryOf(run)].Enqueue(run, run);
        _queued++;
        return true;
    }
}
