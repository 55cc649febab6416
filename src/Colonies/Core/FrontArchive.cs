namespace IABC.Distributed.Colonies;

/// <summary>
/// An island's share of a front: a bounded list of its own feasible points of which none dominates another, and an even
/// sample of the infeasible ones. No strategy sees it.
/// </summary>
internal sealed class FrontArchive(RunPlan plan)
{
    // The islands together keep so many times the front's size to choose from, and each at least the second.
    private const int Surplus = 6;
    private const int LeastSurplus = 2;
    private const int MostSampled = 64;

    // A real gain adds this much to the hypervolume, which is estimated so often within a patience, on so many rays.
    private const double LeastGain = 1e-4;
    private const int ChecksInAPatience = 8;
    private const int Rays = 1024;

    private readonly int _capacity =
        Math.Max(plan.Settings.FrontSize, RunSettings.DefaultFrontSize)
        * Math.Max(LeastSurplus, Surplus / plan.Islands);
    private readonly List<Entry> _points = [];
    private PointColumns _columns = new(plan.Problem.Objectives.Count, 0);

    // The least violated, and then every so many.
    private readonly List<Entry> _infeasible = [];
    private long _infeasibleSeen;
    private long _stride = 1;

    // The objectives as they were at the last real gain.
    private readonly List<double[]> _reference = [];
    private long _gainAt;

    /// <summary>The count at the last real gain. Kept only where the run has a patience.</summary>
    public long GainAt => _gainAt;

    /// <param name="bee">With all its objectives.</param>
    /// <param name="sizes">Those that came with its outcome.</param>
    public void Add(Bee bee, double[] sizes)
    {
        if (bee.Score.IsFeasible)
        {
            AddFeasible(new(bee, sizes));
        }
        else if (!bee.Score.IsFailed)
        {
            Sample(new(bee, sizes));
        }
    }

    public void MarkExact(Bee bee)
    {
        if (_points.FindIndex(point => Pareto.Covers(point.Bee.Objectives, bee.Objectives)) is var i and >= 0)
        {
            _points[i] = _points[i] with { IsExact = true };
        }
    }

    public void NoteCount(long evaluations)
    {
        if (
            plan.IslandPatience is not { } patience
            || evaluations % Math.Max(1, patience / ChecksInAPatience) != 0
            || _points is []
        )
        {
            return;
        }

        double[][] now = [.. _points.Select(point => point.Bee.Objectives)];
        (double[], double[]) extent = SubsetSelection.ExtentOf([.. now, .. _reference]);
        double Volume(double[][] points) => Hypervolume.Estimate(Pareto.Scaled(points, extent), Rays);
        if (Volume(now) > Volume([.. _reference]) + LeastGain)
        {
            _reference.Clear();
            _reference.AddRange(now);
            _gainAt = evaluations;
        }
    }

    public Front ToFront(SearchSpace space)
    {
        return new(plan.Settings.FrontSize, [.. _points.Select(DesignOf)], [.. _infeasible.Select(DesignOf)]);

        Design DesignOf(Entry entry)
        {
            (Bee bee, double[] sizes) = entry;
            double[] x = space.Decode(bee.Position);
            plan.Problem.Sizer?.Invoke(x, sizes = new double[bee.Constraints.Length]);
            return new(x, bee.Objectives, bee.Score.Violation, bee.Constraints)
            {
                Off = space.VariablesOff(bee.Position),
                Outputs = bee.Outputs,
                Sizes = sizes,
                IsExact = entry.IsExact,
            };
        }
    }

    public void Serialize(StateStream stream)
    {
        bool hadOutputs = stream.HasOutputs;
        (stream.HasOutputs, stream.HasObjectives) = (true, true);
        stream.SerializeEach(_points, Serialize);
        stream.SerializeEach(_infeasible, Serialize);
        stream.SerializeEach(_reference, stream.SerializeValues);
        stream.Serialize(ref _infeasibleSeen);
        stream.Serialize(ref _stride);
        stream.Serialize(ref _gainAt);
        stream.HasOutputs = hadOutputs;
        _columns = stream.IsLoading ? Columns() : _columns;

        Entry Serialize(Entry? entry)
        {
            bool isExact = entry?.IsExact ?? false;
            stream.Serialize(ref isExact);
            return new(stream.SerializeBee(entry?.Bee), stream.SerializeValues(entry?.Sizes)) { IsExact = isExact };
        }
    }

    private void AddFeasible(Entry entry)
    {
        double[] objectives = entry.Bee.Objectives;
        if (_columns.Covers(objectives))
        {
            return;
        }

        for (int place; (place = _columns.FindCoveredBy(objectives)) >= 0; _points.RemoveAt(_points.Count - 1))
        {
            _points[place] = _points[^1];
            _columns.Set(place, _points[place].Bee.Objectives);
            _columns.Clear(_points.Count - 1);
        }

        _columns.Set(_points.Count, objectives);
        _points.Add(entry);
        if (2 * _points.Count > 3 * _capacity)
        {
            Thin();
        }
    }

    // Exact points stay, as long as they leave the others half of the room.
    private void Thin()
    {
        int[] order = Pareto.Order([.. _points.Select(point => point.Bee.Objectives)]);
        Entry[] sorted = Array.ConvertAll(order, i => _points[i]);
        double[][] values = Array.ConvertAll(sorted, point => point.Bee.Objectives);
        int[] exact = [.. Enumerable.Range(0, sorted.Length).Where(i => sorted[i].IsExact)];
        var isPinned = new bool[sorted.Length];
        Array.ForEach(Thinning.Keep([.. exact.Select(i => values[i])], _capacity / 2), k => isPinned[exact[k]] = true);
        _points.Clear();
        _points.AddRange(Thinning.Keep(values, _capacity, i => isPinned[i]).Select(i => sorted[i]));
        _columns = Columns();
    }

    private PointColumns Columns() =>
        PointColumns.Of(plan.Problem.Objectives.Count, [.. _points.Select(point => point.Bee.Objectives)]);

    private void Sample(Entry entry)
    {
        if (_infeasible is [] || entry.Bee.Score.Beats(_infeasible[0].Bee.Score))
        {
            _infeasible.Insert(0, entry);
            if (_infeasible.Count == 1)
            {
                return;
            }

            entry = _infeasible[1];
            _infeasible.RemoveAt(1);
        }

        if (_infeasibleSeen++ % _stride == 0)
        {
            _infeasible.Add(entry with { Bee = entry.Bee with { Outputs = [] } });
        }

        if (_infeasible.Count > MostSampled)
        {
            int place = 0;
            _infeasible.RemoveAll(_ => place++ % 2 == 1);
            _stride *= 2;
        }
    }

    private sealed record Entry(Bee Bee, double[] Sizes)
    {
        public bool IsExact { get; init; }
    }
}
