using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies.Analysis;

/// <summary>Two evaluations on a path, which give a parabola with the answer's.</summary>
/// <param name="Step">Its nominal length.</param>
/// <param name="A">One of them.</param>
/// <param name="AtA">Its place on the path.</param>
/// <param name="B">The other.</param>
/// <param name="AtB">Likewise.</param>
internal sealed record Rung(double Step, Sample A, double AtA, Sample B, double AtB)
{
    /// <summary>Given a quantity's changes at the two.</summary>
    public double Slope(double a, double b) => (a * AtB / AtA - b * AtA / AtB) / (AtB - AtA);

    public double Curvature(double a, double b) => 2 * (b / AtB - a / AtA) / (AtB - AtA);
}

/// <summary>
/// One path from the answer for each continuous variable, with evaluations at steps of several lengths. A path is the
/// variable's axis, on one side or both, unless known constraints bend it. Lengths are in the variables' scales.
/// </summary>
internal sealed class Paths
{
    // Not round, so that only a rounded output has few digits.
    private const double FirstStep = 0.0197531864;

    // A variable at 0 has this share of its range as its scale.
    private const double ScaleAtZero = 0.03;

    private readonly Probes _probes;
    private readonly SearchSpace _space;
    private readonly double[][] _directions;

    // 1 or −1 for a path on that side, and 0 for one on both.
    private readonly int[] _sides;

    public Paths(Probes probes, Sample centre)
    {
        (_probes, Centre) = (probes, centre);
        IReadOnlyList<Variable> all = probes.Response.Variables;
        Free = FreeOf(probes.Response);
        Scales = Array.ConvertAll(Free, i => ScaleOf(all[i], centre.X[i]));
        _space = new([.. all.Select((variable, i) => Local(variable, centre.X[i], Free.Contains(i)))]);
        _directions = [.. Identity(Count).Chunk(Math.Max(1, Count))];
        _sides = new int[Count];
        Ladders = [.. Free.Select(_ => new List<Rung>())];
        int[] blocked = [.. Enumerable.Range(0, Count).Where(j => !TryOpenSide(j))];
        if (blocked is not [])
        {
            Tilt(blocked);
        }
    }

    public Sample Centre { get; }

    /// <summary>The numbers of the variables that move.</summary>
    public int[] Free { get; }

    public double[] Scales { get; }

    /// <summary>How many times longer each scale would be with its variable at 0, and at least 1.</summary>
    public IEnumerable<double> Shortfalls =>
        Free.Select(i => _probes.Response.Variables[i])
            .Zip(Scales, (v, scale) => v.Min * v.Max == 0 ? Math.Max(1, ScaleOf(v, 0) / scale) : 1);

    /// <summary>For each path, from the longest step to the shortest.</summary>
    public List<Rung>[] Ladders { get; }

    public int Count => Free.Length;

    public static int[] FreeOf(Response response) =>
        [
            .. response
                .Variables.Index()
                .Where(v => v.Item.Kind == VariableKind.Continuous && v.Item.LowerLimit < v.Item.UpperLimit)
                .Select(v => v.Index)
                .Except(response.Answer.Record.Off),
        ];

    /// <summary>Gives each path two rungs. Where one side fails, the path goes on the other alone.</summary>
    public void Begin()
    {
        int[] all = [.. Enumerable.Range(0, Count)];
        Sample?[] ends = Climb([.. all.Select(j => (j, FirstStep))]);
        int[] halved = Array.FindAll(all, j => _sides[j] == 0 && ends[2 * j] is null != ends[2 * j + 1] is null);
        Array.ForEach(halved, j => _sides[j] = ends[2 * j] is null ? -1 : 1);
        Climb([.. all.Select(j => (j, FirstStep / 4)), .. halved.Select(j => (j, FirstStep))]);
    }

    /// <summary>Adds a rung to some paths: a longer one against noise, or else a shorter one.</summary>
    public void Extend(IEnumerable<(int Path, bool IsLonger)> paths) =>
        Climb([.. paths.Select(each => (each.Path, each.IsLonger ? LongStep(each.Path) : FirstStep / 32))]);

    /// <summary>
    /// The size of each raw value's noise, from a third difference over a tiny step. Null if that fails.
    /// </summary>
    public double[]? MeasureNoise()
    {
        var direction = new double[Count];
        for (int j = 0; j < Count; j++)
        {
            AddScaled(direction, (_sides[j] == 0 ? 1 : _sides[j]) * _probes.Random.Uniform(0.5, 1), _directions[j]);
        }

        return
            _probes.Evaluate(Enumerable.Range(1, 3).Select(k => PointAt(direction, k * FirstStep / 300)))
                is [{ } a, { } b, { } c]
            ? [.. Centre.Raw.Select((y, i) => Math.Abs(c.Raw[i] - y - 3 * (b.Raw[i] - a.Raw[i])) / Math.Sqrt(20))]
            : null;
    }

    /// <summary>A point's offset from the answer.</summary>
    public double[] OffsetOf(double[] x) => [.. Free.Select((i, j) => (x[i] - Centre.X[i]) / Scales[j])];

    /// <summary>The point at a multiple of an offset, whether it is allowed or not.</summary>
    public double[] Moved(double[] offset, double length)
    {
        double[] x = [.. Centre.X];
        foreach ((int j, int i) in Free.Index())
        {
            x[i] += length * offset[j] * Scales[j];
        }

        return x;
    }

    // The value of a quantity that cannot change its sign says more of its scale than its range does.
    private static double ScaleOf(Variable variable, double value)
    {
        (double range, double size) = (variable.Max - variable.Min, Math.Abs(value));
        bool isSized =
            variable.Min > 0 || variable.Max < 0 || (variable.Min * variable.Max == 0 && size > 1e-7 * range);
        return Math.Min(isSized ? size : Math.Max(size, ScaleAtZero * range), Room(variable));
    }

    private static double Room(Variable variable) => variable.UpperLimit - variable.LowerLimit;

    private static Variable Local(Variable variable, double value, bool isFree)
    {
        double reach = isFree ? ScaleOf(variable, value) : 0;
        double low = Math.Min(value, Math.Max(variable.LowerLimit, value - reach));
        return new(variable.Name, low, Math.Max(value, Math.Min(variable.UpperLimit, value + reach)));
    }

    // Eight first steps, or as many as the bounds leave room for.
    private double LongStep(int j)
    {
        double step = 8 * FirstStep;
        while (step > 2 * FirstStep && !Array.TrueForAll(PlacesOf(j, step), t => IsInBounds(Moved(_directions[j], t))))
        {
            step /= 2;
        }

        return step;
    }

    private double[] PlacesOf(int j, double step) =>
        _sides[j] == 0 ? [step, -step] : [_sides[j] * step, 2 * _sides[j] * step];

    private bool IsInBounds(double[] x) => Array.TrueForAll(Free, i => _probes.Response.Variables[i].Miss(x[i]) == 0);

    private bool TryOpenSide(int j)
    {
        foreach (int side in (int[])[0, 1, -1])
        {
            _sides[j] = side;
            IEnumerable<double[]> points = PlacesOf(j, FirstStep)
                .Concat(PlacesOf(j, FirstStep / 4))
                .Select(t => Moved(_directions[j], t));
            if (points.All(x => IsInBounds(x) && _probes.KnownBrokenAt(x) is []))
            {
                return true;
            }
        }

        return false;
    }

    // The sum of all moves that are allowed points into the corner in which the answer sits.
    private void Tilt(int[] blocked)
    {
        var inward = new double[Count];
        double[] Reached(int j, int side) => OffsetOf(PointAt(_directions[j], side * FirstStep) ?? Centre.X);
        (double[] Up, double[] Down)[] moves =
        [
            .. Enumerable.Range(0, Count).Select(j => (Reached(j, 1), Reached(j, -1))),
        ];
        foreach ((double[] up, double[] down) in moves)
        {
            AddScaled(inward, 1, up);
            AddScaled(inward, 1, down);
        }

        double length = Math.Max(LeastSquares.Length(inward), FirstStep);
        foreach (int j in blocked)
        {
            _sides[j] = LeastSquares.Length(moves[j].Up) >= LeastSquares.Length(moves[j].Down) ? 1 : -1;
            AddScaled(_directions[j], _sides[j] / length, inward);
            Scale(_directions[j], 1 / Math.Max(1, LeastSquares.Length(_directions[j])));
        }
    }

    private double[]? PointAt(double[] direction, double place)
    {
        double[] x = Moved(direction, place);
        foreach (int i in Free)
        {
            x[i] = Math.Clamp(x[i], _probes.Response.Variables[i].LowerLimit, _probes.Response.Variables[i].UpperLimit);
        }

        return _probes.Mend(x, _space);
    }

    private Sample?[] Climb((int Path, double Step)[] rungs)
    {
        Sample?[] ends = _probes.Evaluate(
            rungs.SelectMany(rung => PlacesOf(rung.Path, rung.Step).Select(t => PointAt(_directions[rung.Path], t)))
        );
        foreach (((int j, double step), Sample?[] pair) in rungs.Zip(ends.Chunk(2)))
        {
            if (pair is not [{ } a, { } b])
            {
                continue;
            }

            // On an axis the true places are known, also where an input deck has rounded them.
            double[][] offsets = [OffsetOf(a.X), OffsetOf(b.X)];
            bool isAxis = Array.TrueForAll(offsets, offset => offset.Where((_, k) => k != j).All(part => part == 0));
            double[] places = isAxis ? [offsets[0][j], offsets[1][j]] : PlacesOf(j, step);
            if (places[0] * places[1] != 0 && places[0] != places[1] && !Ladders[j].Exists(r => r.A == a || r.B == b))
            {
                Ladders[j].Add(new(step, a, places[0], b, places[1]));
                Ladders[j].Sort((one, other) => other.Step.CompareTo(one.Step));
            }
        }

        return ends;
    }
}
