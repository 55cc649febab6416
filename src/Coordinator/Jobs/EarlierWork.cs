using System.Runtime.InteropServices;

namespace IABC.Distributed.Coordinator;

/// <summary>What start-from gives one problem, gathered row by row from a CSV file or a store.</summary>
internal sealed class EarlierWork
{
    // Points that come alone are part of the stored job.
    public const int MostValuesToTry = 5_000_000;

    private readonly Problem _problem;
    private readonly string _path;
    private readonly Dictionary<string, KnownPoint> _known = [];
    private readonly OrderedDictionary<string, double[]> _points = [];
    private readonly List<string> _unmoved = [];
    private string? _firstLeftOut;
    private int _leftOut;
    private string? _firstMoved;
    private int _moved;

    private EarlierWork(Problem problem, string path)
    {
        _problem = problem;
        _path = Words.Printable(path);
    }

    public IReadOnlyCollection<KnownPoint> Known => _known.Values;

    /// <summary>Those that came without their outputs, in their order.</summary>
    public double[][] Points => Unknown(_points.Keys);

    /// <summary>Those that were not moved. A job that iabc 0.2.0 stored began with these alone.</summary>
    public double[][] UnmovedPoints => Unknown(_unmoved.Distinct());

    /// <summary>What the user should know of the rows that were not taken as they were.</summary>
    public List<string> Notes { get; } = [];

    public string Summary =>
        $"{_path} gives {Words.Quote(_problem.Name)} {Words.Count(Known.Count, "known point")}, "
        + $"and {Words.Grouped(Points.Length)} to try first";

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
            .FirstOrDefault(cause => cause is not null);

    /// <summary>
    /// A point of an earlier job, which may have had other bounds and steps. Of equal points the first counts.
    /// </summary>
    /// <param name="x">The point.</param>
    /// <param name="outcomeAt">Its outcome under the present model; null if it must be evaluated.</param>
    /// <param name="line">Its line in a text file.</param>
    public void Add(double[] x, Func<double[], Outcome>? outcomeAt, int? line = null)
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
        int moved = Enumerable
            .Range(0, x.Length)
            .FirstOrDefault(i => near[i] != x[i] && _problem.Variables[i].Miss(x[i]) > 0, -1);
        if (moved >= 0)
        {
            _moved++;
            _firstMoved ??=
                $"{Place()}: {Words.Printable(_problem.Variables[moved].Name)} = {Words.Exact(x[moved])} "
                + $"became {Words.Exact(near[moved])}";
        }

        string key = Convert.ToBase64String(MemoryMarshal.AsBytes(near.AsSpan()));
        if (outcomeAt is not null && moved < 0)
        {
            _known.TryAdd(key, new(near, outcomeAt(near)));
            return;
        }

        if (moved < 0)
        {
            _unmoved.Add(key);
        }

        if (_points.TryAdd(key, near) && (long)_points.Count * near.Length > MostValuesToTry)
        {
            throw TooLarge(_path);
        }
    }

    private double[][] Unknown(IEnumerable<string> keys) =>
        [.. keys.Where(key => !_known.ContainsKey(key)).Select(key => _points[key])];
}
