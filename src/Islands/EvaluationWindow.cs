using IABC.Distributed.Colonies;

namespace IABC.Distributed.Islands;

/// <summary>
/// An island's evaluations that have been started and not yet told to it: its batch, and the lookahead after that. The
/// island is told a whole batch or none of it, so that no state depends on which evaluation ended first. An
/// asynchronous one is told whatever has ended, and that is logged. Times are in seconds, on any clock.
/// </summary>
internal sealed class EvaluationWindow(Island island, EpochId id, ArrivalLog? log = null) : CancellationTokenSource
{
    private readonly Dictionary<long, Evaluation> _open = [];
    private readonly Durations _durations = new();
    private long[] _due = [];
    private long _next;
    private double _startedAt;
    private bool _hasStoppedWaiting;

    /// <summary>The evaluator's tasks that have not ended.</summary>
    public int OpenTasks { get; set; }

    public bool IsWaitingForBatch => _due.Length > 0;

    /// <summary>Whether a run that ends has all that it waits for: at an asynchronous one's goal, nothing.</summary>
    public bool IsComplete =>
        _open.Values.All(evaluation => evaluation.Outcome is not null)
        || island is { IsAsynchronous: true, Stopped: StopReason.Target or StopReason.Success };

    /// <summary>When an asynchronous island with idle slots is to stop waiting, unless an outcome comes.</summary>
    public double? OverdueAt =>
        island.IsAsynchronous
        && IsWaitingForBatch
        && _due.Length < island.Slots
        && !_hasStoppedWaiting
        && Logged() is null
            ? _startedAt + _durations.Overdue
            : null;

    public IslandResult ToResult() => _open.Count > 0 ? island.ToResult(OutcomeOf) : island.ToResult();

    /// <summary>Asks the island for its next batch, if the epoch has one.</summary>
    /// <returns>Those of its points and of the lookahead that are not yet under way, by runs of numbers.</returns>
    public List<EvaluationBatch> Advance(double now)
    {
        _due = island.AskNumbers();
        bool isReplayed = _next == 0 || log?.Find(island.Turns) is not null;
        (long Number, double[] X)[] fresh = [.. island.Waiting(_due.Length, _next)];
        foreach ((long number, double[] x) in fresh)
        {
            // The run's id may change in a store.
            ulong key = log is null ? 0 : new EvaluationBatch(0, 0, number, [x]).Key;
            _open[number] = new(key, now, IsTimed: !isReplayed || island.Evaluations == 0);
            (_next, _startedAt, _hasStoppedWaiting) = (number + 1, now, false);
        }

        return
        [
            .. fresh
                .Index()
                .GroupBy(point => point.Item.Number - point.Index, point => point.Item)
                .Select(run => new EvaluationBatch(id.Run, id.Island, run.First().Number, [.. run.Select(p => p.X)])),
        ];
    }

    public void Record(long number, Outcome outcome, double now)
    {
        Evaluation ended = _open[number];
        ended.Outcome = outcome;
        if (island.IsAsynchronous && ended.IsTimed && outcome.HasValues)
        {
            _durations.Add(now - ended.StartedAt);
        }
    }

    /// <summary>Tells the island its batch, if all of it has ended or, in an asynchronous run, if it is time.</summary>
    public bool TryTell(double now)
    {
        long[]? told = !island.IsAsynchronous ? _due : Logged() ?? Arrived(now);
        if (!IsWaitingForBatch || told is null || Array.Exists(told, number => OutcomeOf(number) is null))
        {
            return false;
        }

        if (island.IsAsynchronous)
        {
            HashSet<long> chosen = [.. told];
            island.TellArrivals(number => chosen.Contains(number) ? OutcomeOf(number) : null);
            _hasStoppedWaiting |= told.Length == 0;
        }
        else
        {
            Array.ForEach(told, number => island.Tell(OutcomeOf(number)!));
        }

        Array.ForEach(told, number => _open.Remove(number));
        _due = [];
        return true;
    }

    private Outcome? OutcomeOf(long number) => _open.GetValueOrDefault(number)?.Outcome;

    // Null also where the run has gone another way, because an outcome has proved wrong.
    private long[]? Logged() =>
        log?.Find(island.Turns) is { } keys
        && Array.FindAll(_due, number => keys.Contains(_open[number].Key)) is var numbers
        && numbers.Length == keys.Length
            ? numbers
            : null;

    private long[]? Arrived(double now)
    {
        long[] numbers = Array.FindAll(_due, number => OutcomeOf(number) is not null);
        if (numbers.Length == 0 && !(OverdueAt <= now))
        {
            return null;
        }

        log?.Add(island.Turns, Array.ConvertAll(numbers, number => _open[number].Key));
        return numbers;
    }

    /// <param name="Key">Names it in the log.</param>
    /// <param name="StartedAt">When it was handed out.</param>
    /// <param name="IsTimed">False if the journal may answer it at once.</param>
    private sealed record Evaluation(ulong Key, double StartedAt, bool IsTimed)
    {
        public Outcome? Outcome { get; set; }
    }
}
