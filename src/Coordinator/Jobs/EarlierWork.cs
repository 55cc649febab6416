using System.Runtime.InteropServices;
using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>What a store keeps of the earlier work that its job began from.</summary>
internal sealed record EarlierSource(string Hash, long Points);

/// <summary>What start-from gives one problem, gathered row by row from a CSV file or a store.</summary>
internal sealed class EarlierWork
{
    // Points that come alone are part of the stored job.
    public const int MostValuesToTry = 5_000_000;

    public const string TriedAgainNote =
        "The best of those points are tried again, with up to a quarter of the budget.";

    private readonly Problem _problem;
    private readonly Switches? _switches;
    private readonly string _path;
    private readonly Dictionary<string, KnownPoint> _known = [];
    private readonly OrderedDictionary<string, double[]> _points = [];
    private readonly Dictionary<string, KnownPoint> _stale = [];
    private string? _firstLeftOut;
    private int _leftOut;
    private string? _firstMoved;
    private int _moved;

    private EarlierWork(Problem problem, string path)
    {
        _problem = problem;
        _switches = Switches.Of(problem.Variables);
        _path = Words.Printable(path);
    }

    public IReadOnlyCollection<KnownPoint> Known => _known.Values;

    /// <summary>Those that came without their outputs, in their order.</summary>
    public double[][] Points =>
        [.. _points.Where(point => !_known.ContainsKey(point.Key)).Select(point => point.Value)];

    /// <summary>The file, as messages name it.</summary>
    public string Path => _path;

    /// <summary>By which a store tells whether it began from this very work.</summary>
    public EarlierSource Source =>
        field ??= new(
            ProblemSource.HashOf(
                Keys.Concat(
                    _known.Values.Select(known => KeyOf([.. known.Outcome.Objectives, .. known.Outcome.Values]))
                )
            ),
            Keys.Count()
        );

    /// <summary>What the user should know of the rows that were not taken as they were.</summary>
    public List<string> Notes { get; } = [];

    private IEnumerable<string> Keys => _known.Keys.Union(_points.Keys).Union(_stale.Keys);

    /// <exception cref="InputException">The file cannot be read, or does not fit the problem.</exception>
    public static EarlierWork Read(string path, Problem problem)
    {
        var work = new EarlierWork(problem, path);
        if (StoreFile.IsDatabase(new(path)))
        {
            EarlierStore.Read(path, problem, work);
        }
        else
        {
            EarlierCsv.Read(path, problem, work);
        }

        if (work._stale.Count > 0)
        {
            work.Notes.Add(
                $"{work._path} has {Words.Count(work._stale.Count, "evaluation")} for which the program would now be "
                    + $"given other input, so their outputs are not used. {TriedAgainNote}"
            );
        }

        if (work._leftOut > 0)
        {
            work.Notes.Add(
                $"Left out {Words.Count(work._leftOut, "earlier point")} that the model no longer allows, "
                    + $"first in {work._firstLeftOut}."
            );
        }

        if (work._moved > 0)
        {
            work.Notes.Add(
                $"Moved {Words.Count(work._moved, "earlier point")} to the nearest values that the model allows, "
                    + $"first in {work._firstMoved}. A moved point is evaluated anew: earlier outputs are not its own."
            );
        }

        return work;
    }

    public static InputException TooLarge(string path) =>
        new(
            $"{Words.Printable(path)}: the points to try have more than the limit of "
                + $"{Words.Grouped(MostValuesToTry)} values. Keep only the most promising."
        );

    /// <summary>Of points whose outcomes no longer hold, those that looked best.</summary>
    public static double[][] ToTryAgain(IEnumerable<KnownPoint> points, ProblemInfo problem, RunSettings settings)
    {
        var scorer = new Scorer(problem, settings);
        int most = (int)Math.Clamp(settings.Evaluations / 4, 1, MostValuesToTry / problem.Variables.Count);
        IEnumerable<KnownPoint> best =
            problem.HasFront && scorer.FrontOf(points, most) is [_, ..] front
                ? front
                : points.OrderBy(point => scorer.ScoreOf(point.Outcome), Score.Order).Take(most);
        return [.. best.Select(point => point.X)];
    }

    /// <summary>What a run with these settings begins from.</summary>
    public WarmStart StartFor(RunSettings settings)
    {
        var problem = ProblemInfo.Of(_problem);
        IEnumerable<KnownPoint> stale = _stale
            .Where(point => !_known.ContainsKey(point.Key) && !_points.ContainsKey(point.Key))
            .Select(point => point.Value);
        return new(WarmStart.Choose(Known, problem, settings), [.. Points, .. ToTryAgain(stale, problem, settings)]);
    }

    public string SummaryOf(WarmStart start) =>
        $"{_path} gives {Words.Quote(_problem.Name)} {Words.Count(Known.Count, "known point")}, "
        + $"and {Words.Grouped(start.Points.Count)} to try first";

    /// <summary>
    /// Whether nothing vouches for the outputs at the best known point of a start, or with several objectives at any,
    /// and the program may run at the best. If that point breaks a known constraint, none of them is feasible.
    /// </summary>
    public bool IsUnconfirmed(WarmStart start, RunSettings settings) =>
        start.Known is [.., var best]
        && (_problem.Objectives.Count > 1 ? start.Known : [best]).Any(point =>
            _known[KeyOf(point.X)].Outcome.Mark is null
        )
        && KnownConstraints.Of(ProblemInfo.Of(_problem), settings) is var known
        && known?.BrokenAt(best.X, known.Tolerances()) is null or [];

    /// <summary>Whether it has every point of a start, as an earlier iabc may have made that of it.</summary>
    public bool Covers(WarmStart start) =>
        !start.Known.Select(point => point.X).Concat(start.Points).Select(x => KeyOf(AsGiven(x))).Except(Keys).Any();

    /// <summary>Why a point cannot be used, even if it is moved to the nearest allowed values, or null.</summary>
    public string? Refusal(double[] x) =>
        _problem
            .Variables.Select(
                (variable, i) =>
                    double.IsNaN(x[i]) ? $"{variable.Name} has a choice that the model lacks"
                    : variable.Kind == VariableKind.Choice || x[i] < variable.LowerLimit || x[i] > variable.UpperLimit
                        ? variable.Refusal(x[i])
                    : null
            )
            .Concat(Orders.Refusals(_problem.Variables, x))
            .FirstOrDefault(cause => cause is not null);

    /// <summary>
    /// A point of an earlier job, which may have had other bounds and steps. Of equal points the first counts.
    /// </summary>
    /// <param name="x">The point.</param>
    /// <param name="outcomeAt">Its outcome under the present model; null if it must be evaluated.</param>
    /// <param name="line">Its line in a text file.</param>
    /// <param name="mark">What gave the outcome, if that is known.</param>
    public void Add(double[] x, Func<double[], Outcome>? outcomeAt, int? line = null, InputMark? mark = null)
    {
        string Place() => line is null ? _path : $"{_path}:{line}";
        if (Refusal(x) is { } cause)
        {
            _leftOut++;
            _firstLeftOut ??= $"{Place()}: {Words.Printable(cause)}";
            return;
        }

        // A step's value may be a rounding error off. Any further, and it is another point.
        double[] near = [.. _problem.Variables.Select((variable, i) => variable.ValueAt(variable.CoordinateOf(x[i])))];
        bool[]? isOff = _switches?.Apply(near);
        int moved = Enumerable
            .Range(0, x.Length)
            .FirstOrDefault(i => near[i] != x[i] && isOff?[i] != true && _problem.Variables[i].Miss(x[i]) > 0, -1);
        if (moved >= 0)
        {
            _moved++;
            _firstMoved ??=
                $"{Place()}: {Words.Printable(_problem.Variables[moved].Name)} = {Words.Exact(x[moved])} "
                + $"became {Words.Exact(near[moved])}";
        }

        near = AsGiven(near);
        string key = KeyOf(near);
        if (outcomeAt is not null && moved < 0)
        {
            // Where only the program's other files have changed, its outputs may well be the same.
            InputMark? now = mark is null ? null : (_problem as ProgramProblem)?.MarkAt(near);
            Outcome outcome = outcomeAt(near).Marked(now == mark ? mark : null);
            (now?.Input == mark?.Input ? _known : _stale).TryAdd(key, new(near, outcome));
        }
        else if (_points.TryAdd(key, near) && (long)_points.Count * near.Length > MostValuesToTry)
        {
            throw TooLarge(_path);
        }
    }

    private static string KeyOf(double[] x) => Convert.ToBase64String(MemoryMarshal.AsBytes(x.AsSpan()));

    private double[] AsGiven(double[] x) => (_problem as AsyncProblem)?.AsGiven(x) ?? x;
}
