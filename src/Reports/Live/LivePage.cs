using System.Collections.Concurrent;

namespace IABC.Distributed.Reports;

/// <summary>
/// What the dashboard shows. The job only queues its updates here; all drawing is done when a reader asks.
/// </summary>
internal sealed class LivePage
{
    /// <summary>Keeps the cost of a redraw the same however long the campaign is.</summary>
    private const int MostRunsInACurve = 200;
    private const int MostRows = 50;

    private readonly Job _job;
    private readonly JobAnalysis _plan;
    private readonly int[] _counts;
    private readonly ConcurrentQueue<RunRecord> _pendingRuns = new();
    private readonly Lock _drawing = new();
    private readonly SortedList<int, RunRecord>[] _runs;
    private readonly Dictionary<int, (int Runs, Markup Figure)> _figures = [];
    private volatile JobProgress _progress;

    public LivePage(Job job)
    {
        _job = job;
        _plan = new(new(job, [], [], 0, Product.Version, []));
        _counts = new int[job.Entries.Count];
        _runs = [.. job.Entries.Select(_ => new SortedList<int, RunRecord>())];
        _progress = new() { TotalRuns = job.Count };
    }

    public Job Job => _job;

    public string Title => Conclusions.Title(_plan);

    public void Show(JobProgress progress) => _progress = progress;

    public void Add(RunRecord run)
    {
        if (Interlocked.Increment(ref _counts[_job.EntryIndexOf(run.Id)]) <= MostRunsInACurve)
        {
            _pendingRuns.Enqueue(run);
        }
    }

    /// <summary>
    /// The content of the page now. With <paramref name="ended"/> it says that nothing more will come.
    /// </summary>
    public Markup Draw(bool ended)
    {
        lock (_drawing)
        {
            while (_pendingRuns.TryDequeue(out RunRecord? run))
            {
                _runs[_job.EntryIndexOf(run.Id)][run.Id] = run;
            }

            JobProgress progress = _progress;
            bool finished = progress.FinishedRuns >= _job.Count;
            Result? best = _job.IsSolve && _runs[0].Count > 0 ? new(_job, _runs[0].Values[0]) : progress.Best;
            double percent = finished ? 100 : 100 * progress.Fraction;
            Phrase state = State(progress, finished, ended);
            Phrase[] head = _job.Caveat is { } caveat ? [state, caveat] : [state];
            return Markup.Join([
                Page.Header(_job.IsSolve ? "live solve" : "live campaign", Title, head),
                Markup.Of($"""<progress max="100" value="{percent}" aria-label="Progress"></progress>"""),
                Tiles(progress, best, running: !finished && !ended),
                .. best is null ? [] : FrontCards.Of(best),
                Page.Card(Nodes(progress)),
                TimelinePlot.Card(progress.Timeline),
                .. _job.IsSolve ? SolveCards(progress, best) : [Convergence()],
            ]);
        }
    }

    private static Markup[] SolveCards(JobProgress progress, Result? best) =>
        best is null ? [] : [.. SolveParts.Islands(best, progress.IslandNodes), .. SolveParts.Point(best, MostRows)];

    private static Phrase State(JobProgress progress, bool finished, bool ended)
    {
        if (finished)
        {
            return new($"Finished in {Formatted.Duration(progress.Elapsed.TotalSeconds)}.", Tone.Good);
        }

        if (ended)
        {
            return new($"Stopped at {Formatted.Percent(progress.Fraction)}, before the end.", Tone.Bad);
        }

        string elapsed = Formatted.Duration(progress.Elapsed.TotalSeconds);
        return progress.Nodes.Any(node => node is { Health: NodeHealth.Up, Threads: > 0 })
            ? new($"Running: {Formatted.Percent(progress.Fraction)} done after {elapsed}.")
            : new($"Waiting for a worker, with {Formatted.Percent(progress.Fraction)} done.", Tone.Bad);
    }

    private static Section Nodes(JobProgress progress) =>
        progress.Nodes.Count == 0
            ? new("Nodes", null, "None has joined yet.")
            : new(
                "Nodes",
                new(
                    [
                        Column.Label("node"),
                        Column.Label("health"),
                        "evaluations/s",
                        "evaluations",
                        "finished runs",
                        "in hand",
                        "threads",
                        "slots busy",
                    ],
                    [
                        .. progress.Nodes.Select(
                            Phrase[] (node) =>
                                [
                                    node.Name,
                                    new(
                                        node.Health == NodeHealth.SetAside
                                            ? "set aside"
                                            : node.Health.ToString().ToLowerInvariant(),
                                        node.Health switch
                                        {
                                            NodeHealth.Up => Tone.Good,
                                            NodeHealth.Left => Tone.Quiet,
                                            _ => Tone.Bad,
                                        }
                                    ),
                                    node.Health == NodeHealth.Up
                                        ? Formatted.Compact(node.EvaluationsPerSecond)
                                        : Formatted.None,
                                    Formatted.Compact(node.Evaluations),
                                    Words.Grouped(node.FinishedRuns),
                                    Words.Grouped(node.Busy),
                                    $"{node.Threads}",
                                    Formatted.Percent(node.BusySlots / node.Threads),
                                ]
                        ),
                    ]
                ),
                [
                    .. progress
                        .Nodes.Where(node => node.Cause is not null)
                        .Select(node => $"{node.Name} is set aside, because {node.Cause}"),
                ]
            );

    private Markup Tiles(JobProgress progress, Result? best, bool running)
    {
        (string, string)[] own = (_job.IsSolve, best) switch
        {
            (false, _) =>
            [
                ("runs", $"{Words.Grouped(progress.FinishedRuns)} of {Words.Grouped(_job.Count)}"),
                ("queued", Words.Grouped(progress.Queued)),
            ],
            (true, null) => [],
            (true, { } result) => SolveParts.KeyNumbers(result),
        };
        return Page.Tiles([
            (
                "time left",
                running && progress.Remaining is { } left ? Formatted.Duration(left.TotalSeconds) : Formatted.None
            ),
            .. own,
            ("evaluations", Formatted.Compact(progress.Evaluations)),
            ("evaluations/s", running ? Formatted.Compact(progress.EvaluationsPerSecond) : Formatted.None),
            .. progress.BusyShare is { } busy && running
                ? [("slots busy", Formatted.Percent(busy))]
                : Array.Empty<(string, string)>(),
            ("retries", Words.Grouped(progress.Retries)),
        ]);
    }

    // A problem is drawn again only when it has new runs.
    private Markup Convergence()
    {
        List<Markup> figures = [];
        int first = 0;
        foreach (Summary[] problem in _plan.Problems)
        {
            int[] entries = [.. Enumerable.Range(first, problem.Length)];
            int runs = entries.Sum(entry => _runs[entry].Count);
            if (!_figures.TryGetValue(first, out (int Runs, Markup Figure) drawn) || drawn.Runs != runs)
            {
                _figures[first] = drawn = (
                    runs,
                    ConvergencePlot.Of([
                        .. entries.Select(entry => new Summary(_job.Entries[entry], [.. _runs[entry].Values])),
                    ])
                );
            }

            figures.Add(drawn.Figure);
            first += problem.Length;
        }

        return ConvergencePlot.Card(
            _plan.Algorithms,
            figures,
            _job.Runs > MostRunsInACurve ? [$"A curve shows the first {MostRunsInACurve} runs that finished."] : []
        );
    }
}
