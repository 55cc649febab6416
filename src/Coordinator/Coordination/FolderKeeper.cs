using Akka.Actor;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Carries out keep = "best" for one program. The folder of each point that leads a run is fetched at once, and every
/// other is dropped where it waits. A finished run is held until its answers' folders are here. One that no node has
/// is made again, by a check.
/// </summary>
/// <param name="results">The job's.</param>
/// <param name="nodes">The job's.</param>
/// <param name="queue">The job's.</param>
/// <param name="model">It keeps the best.</param>
/// <param name="firstRun">The first of its runs.</param>
/// <param name="self">The coordinator, which passes each <see cref="Continuation"/> back.</param>
internal sealed class FolderKeeper(
    JobResults results,
    NodeRegistry nodes,
    EvaluationQueue queue,
    ProgramProblem model,
    int firstRun,
    IActorRef self
)
{
    // While a run goes on, it keeps the folders of so many times its front's size.
    private const int Surplus = 3;

    private const string MissingNote =
        "The folder of an answer could not be kept: its program failed when it was run again, the folder passes 4 GB, "
        + "or MODEL.kept cannot be written.";

    private readonly Dictionary<int, KnownPoint[]> _leaders = [];
    private readonly Dictionary<int, RunRecord> _held = [];

    // Each by its folder's path: those that are here, that no node has, and that have been run again.
    private readonly HashSet<string> _here = [];
    private readonly HashSet<string> _missing = [];
    private readonly HashSet<string> _rerun = [];
    private readonly HashSet<Evaluation> _checks = [];
    private (double[] X, List<Node> From, CancellationTokenSource Stop)? _fetching;
    private bool _hasNews;

    private List<Node> Able => nodes.Able(results.Job.EntryIndexOf(firstRun));

    /// <summary>A run begins or goes on, with what the journal has of it.</summary>
    public void Begin(int run) =>
        results.Store!.Journal.Read(run, points =>
        {
            string[] here = [.. points.Select(point => model.FolderOf(point.X)).Where(Directory.Exists)];
            self.Tell(
                new Continuation(() =>
                {
                    _here.UnionWith(here);
                    (_leaders[run], _hasNews) = (LeadersOf(run, points), true);
                })
            );
        });

    /// <summary>A point's outcome is on disk.</summary>
    public void Take(int run, KnownPoint point)
    {
        KnownPoint[] rivals = [.. _leaders.GetValueOrDefault(run, []), point];
        _leaders[run] = LeadersOf(run, rivals);
        _hasNews |= _leaders[run].Contains(point);
        foreach (KnownPoint beaten in rivals.Except(_leaders[run]).Where(beaten => !IsWanted(beaten.X)))
        {
            Drop(beaten.X);
        }
    }

    public void TakeCheck(Evaluation check) => _hasNews |= _checks.Remove(check);

    public void Hold(RunRecord run)
    {
        (_held[run.Id], _hasNews) = (run, true);
        _missing.ExceptWith(AnswersOf(run).Select(model.FolderOf).Except(_rerun));
    }

    /// <returns>Whether the run was held. It no longer is.</returns>
    public bool Forget(int run) => _held.Remove(run);

    /// <summary>Results have been struck, so the folders of unfinished runs may be a bad node's.</summary>
    public void Distrust()
    {
        _leaders.Clear();
        Prune();
    }

    /// <summary>Deletes a point's folders where they wait.</summary>
    public void Drop(double[] x)
    {
        // This node's own worker might get to it only after the job has ended.
        Able.FindAll(node => !node.IsOwn).ForEach(node => node.Worker.Tell(new DropFolders(firstRun, x)));
        model.DropFolders(x);
    }

    /// <summary>Does what is due.</summary>
    /// <returns>The held runs that may now finish.</returns>
    public RunRecord[] Review()
    {
        if (_fetching is var (_, from, stop) && from.Exists(node => node.Health != NodeHealth.Up))
        {
            stop.Cancel();
        }

        if (!_hasNews || _fetching is not null || _checks.Count > 0 || Able is not [_, ..] able)
        {
            return [];
        }

        bool IsUntried(string folder) => !_here.Contains(folder) && !_missing.Contains(folder);
        if (Wanted().FirstOrDefault(x => IsUntried(model.FolderOf(x))) is { } next)
        {
            _fetching = (next, able, new());
            _ = FetchAsync(next, [.. able.Select(node => node.Worker)], _fetching.Value.Stop.Token);
            return [];
        }

        double[][] lacking = [.. _held.Values.SelectMany(AnswersOf).Where(x => !_here.Contains(model.FolderOf(x)))];
        foreach (double[] x in lacking.Where(x => _rerun.Add(model.FolderOf(x))))
        {
            _missing.Remove(model.FolderOf(x));
            Array.ForEach(model.PartsOf(model.AsGiven(x)), part =>
                _checks.Add(
                    queue.Check(able[_checks.Count % able.Count], firstRun, part, EvaluationBatch.CheckForFolder)
                )
            );
        }

        _hasNews = _checks.Count > 0;
        return _hasNews ? [] : Release(isLacking: lacking is not []);
    }

    private static double[][] KeptOf(RunRecord run) => run.Score.IsFailed ? [] : run.Answers;

    private RunRecord[] Release(bool isLacking)
    {
        nodes.Warn(isLacking ? MissingNote : null);
        Prune();
        RunRecord[] finished = [.. _held.Values];
        if (finished is not [] && Runs().All(run => results.IsSettled(run) || _held.ContainsKey(run)))
        {
            model.Command.Best!.DropAll();
        }

        Array.ForEach(finished, run => _leaders.Remove(run.Id));
        _held.Clear();
        return finished;
    }

    private async Task FetchAsync(double[] x, IActorRef[] workers, CancellationToken cancellation)
    {
        bool isHere = await Task.Run(
                () => FolderTransfer.BringAsync(model, firstRun, x, workers, cancellation),
                default
            )
            .ConfigureAwait(false);
        self.Tell(
            new Continuation(() =>
            {
                if (isHere)
                {
                    _here.Add(model.FolderOf(x));
                    Drop(x);
                    Prune();
                }
                else if (!cancellation.IsCancellationRequested)
                {
                    _missing.Add(model.FolderOf(x));
                }

                _fetching!.Value.Stop.Dispose();
                _fetching = null;
            })
        );
    }

    private IEnumerable<int> Runs() =>
        Enumerable.Range(firstRun, results.Job.RunsOf(results.Job.EntryOf(firstRun).Problem).Last - firstRun + 1);

    // A run that was extended may still have its earlier answer.
    private double[][] AnswersOf(RunRecord run) => KeptOf(results.Job.WholeOf(run));

    private IEnumerable<double[]> Wanted() =>
        _held
            .Values.SelectMany(AnswersOf)
            .Concat(_leaders.Where(run => !_held.ContainsKey(run.Key)).SelectMany(run => run.Value).Select(p => p.X));

    private bool IsWanted(double[] x) => _fetching?.X.SequenceEqual(x) == true || Wanted().Any(x.SequenceEqual);

    private KnownPoint[] LeadersOf(int run, KnownPoint[] points)
    {
        (ProblemInfo problem, RunSettings settings) = results.Job.EntryOf(run);
        var scorer = new Scorer(problem, settings);
        points = Array.FindAll(points, point => point.Outcome.HasValues);
        return problem.HasFront && scorer.FrontOf(points, Surplus * settings.FrontSize) is [_, ..] front
            ? front
            : [.. points.OrderBy(point => scorer.ScoreOf(point.Outcome), Score.Order).Take(1)];
    }

    private void Prune()
    {
        IEnumerable<double[]> finished = Runs()
            .Where(results.IsSettled)
            .SelectMany(run => KeptOf(results.BestOf(run)));
        foreach (string folder in _here.Except(Wanted().Concat(finished).Select(model.FolderOf)).ToArray())
        {
            _here.Remove(folder);
            KeptFolders.Delete(folder);
        }
    }
}
