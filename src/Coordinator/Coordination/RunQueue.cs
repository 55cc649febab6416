namespace IABC.Distributed.Coordinator;

/// <summary>
/// Which run goes to which node: the longest first, so that the job ends on short ones, to whoever has room and can do
/// it. A run that has failed goes to another node, and one that may have killed its node goes where no other run could
/// be taken for the cause.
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
    private readonly RunLengths _lengths;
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
        _lengths = new(results.Job);
        _waiting = new PriorityQueue<int, int>[results.Job.Entries.Count];
        for (int run = 0; run < results.Job.Count; run++)
        {
            _waiting[EntryOf(run)] ??= new();
            if (!Enqueue(run))
            {
                _lengths.Finish(results.BestOf(run));
            }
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

        int? next = NextSuspect(node) ?? Dequeue(entry => Suits(node, entry), node.Held.Count >= node.Threads);
        if (next is { } run)
        {
            node.Held[run] = _nodes.LastPing;
            _advanced.Remove(run);
        }

        return next;
    }

    /// <summary>The next run to stay with the coordinator, of those that some node can work for.</summary>
    public int? NextHosted(Predicate<int> isReady) =>
        Dequeue(entry => _isHosted[entry] && _nodes.Able(entry).Count > 0 && isReady(entry), isAhead: false);

    /// <summary>The nodes that hold runs ahead of time, while another that could do some has a free thread.</summary>
    public IEnumerable<Node> Hoarders(List<Node> up)
    {
        List<Node> free = up.FindAll(node => node.Held.Count < node.Threads);
        bool[] isWanted = [.. _waiting.Select((_, entry) => free.Exists(node => Suits(node, entry)))];
        return up.Where(node =>
            node.Held.Keys.Where(work => work < _results.Job.Count).ToList() is var runs
            && runs.Count > node.Threads
            && runs.Exists(run => isWanted[EntryOf(run)])
        );
    }

    /// <summary>A node has given up runs that it had not begun. It gets none ahead until it finishes one.</summary>
    public void TakeBack(Node node, IEnumerable<int> runs)
    {
        node.Ahead = 0;
        foreach (int run in runs.Where(run => run < _results.Job.Count && node.Held.Remove(run)))
        {
            Enqueue(run);
        }
    }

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
            _lengths.Finish(run);
        }

        node.Ahead =
            run.Seconds > LongRunSeconds
                ? 0
                : (int)
                    Math.Clamp(SecondsAhead / Math.Max(run.Seconds, 1e-6), 1, Math.Min(MostAhead, 2 * node.Ahead + 1));
        return node.Held.Count < node.Threads * (1 + (node.Ahead + 1) / 2);
    }

    public void FinishedHosted(RunRecord run) => _lengths.Finish(run);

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

    private bool Suits(Node node, int entry) => node.CanDo[entry] && !_isHosted[entry];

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

    private int? Dequeue(Predicate<int> isWanted, bool isAhead)
    {
        while (Longest(isWanted) is { } entry && (!isAhead || _lengths.SecondsOf(entry) <= LongRunSeconds))
        {
            // A node that was given up for lost may have delivered it since.
            _queued--;
            if (_waiting[entry].Dequeue() is var run && !_results.IsSettled(run))
            {
                _lengths.Begin(entry);
                return run;
            }
        }

        return null;
    }

    private int? Longest(Predicate<int> isWanted)
    {
        int? longest = null;
        for (int entry = 0; entry < _waiting.Length && _queued > 0; entry++)
        {
            if (
                _waiting[entry].Count > 0
                && (longest is not { } other || _lengths.PriorityOf(entry).CompareTo(_lengths.PriorityOf(other)) > 0)
                && isWanted(entry)
            )
            {
                longest = entry;
            }
        }

        return longest;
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
