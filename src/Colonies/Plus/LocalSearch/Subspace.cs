namespace IABC.Distributed.Colonies;

/// <summary>
/// The coordinates that one refinement moves, and the unit in which it measures each. A choice has no order, so to a
/// model it is a switch: a step of 0 keeps it, and one of 1 takes an alternative that was drawn at random.
/// </summary>
internal sealed class Subspace
{
    /// <summary>Of a block. Its algebra is dense, and grows with the cube of this.</summary>
    public const int MostCoordinates = 128;

    /// <summary>With more coordinates, finding and using the sparsity costs less than it saves.</summary>
    public const int MostDense = 40;

    /// <summary>The limits within which a problem is taken whole. Its Jacobian may turn out to be full.</summary>
    public const int MostWhole = 1_500;
    public const int MostConstraints = 10_000;
    public const int MostEntries = 2_500_000;

    // Finding the sparsity takes two stencils, which a budget of fewer than so many cannot spare.
    private const int FewestStencils = 8;

    // The coordinates and constraint values of one batch.
    private const int MostValues = 640_000;

    // How many ranges past an open side of the box a refinement may follow a gradient.
    private const double Beyond = 1e4;

    // One block in so many takes its coordinates from all over.
    private const int ScatteredOneIn = 4;

    private readonly SearchSpace _space;
    private readonly int[] _all;
    private readonly int[] _coordinates;

    // By coordinate, and empty unless it has choices.
    private readonly double[] _kept;
    private readonly double[] _alternatives;

    /// <summary>The subspace of the continuous coordinates, or of all. A search in rounds takes no blocks.</summary>
    public Subspace(SearchContext context, bool withDiscrete)
    {
        _space = context.Space;
        var all = new List<int>();
        for (int j = 0; j < _space.Dimension; j++)
        {
            if (withDiscrete || !_space.IsDiscrete[j])
            {
                all.Add(j);
            }
        }

        _all = [.. all];
        bool hasChoices = withDiscrete && _space.IsChoice.Contains(true);
        _kept = new double[hasChoices ? _space.Dimension : 0];
        _alternatives = new double[_kept.Length];
        IsSparse =
            !hasChoices
            && context.Has(PlusParts.Sparsity)
            && FitsSparse(all.Count, context.ConstraintSet.Count)
            && (all.Count > MostCoordinates || context.Budget >= FewestStencils * all.Count);
        HasDiscrete = withDiscrete && _space.IsDiscrete.Contains(true);
        Count =
            IsSparse || context.Slots > 0
                ? _all.Length
                : Math.Min(_all.Length, Math.Min(MostCoordinates, PointsThatFit(context)));
        _coordinates = _all[..Count];
        Units = new double[Count];
    }

    public int Count { get; }

    /// <summary>Whether it is large and whole, so that the Jacobian's sparsity is found and used.</summary>
    public bool IsSparse { get; }

    public bool HasDiscrete { get; }

    /// <summary>Whether there are more coordinates than fit, so that each refinement takes a block of them.</summary>
    public bool IsPartial => Count < _all.Length;

    public double[] Units { get; }

    public int this[int k] => _coordinates[k];

    /// <summary>The most points that a batch should hold, for the sake of memory.</summary>
    public static int PointsThatFit(SearchContext context) =>
        MostValues / (context.Space.Dimension + context.ConstraintSet.Count);

    /// <summary>Whether some subspace of a problem of this size is taken a block at a time.</summary>
    public static bool NeedsBlocks(int dimension, int constraints) =>
        !FitsSparse(dimension, constraints)
        && dimension > Math.Min(MostCoordinates, MostValues / (dimension + constraints));

    public bool IsDiscrete(int k) => _space.IsDiscrete[this[k]];

    public bool IsChoice(int k) => _space.IsChoice[this[k]];

    /// <summary>Draws the alternative to each of a point's choices.</summary>
    public void DrawAlternatives(ReadOnlySpan<double> position, RandomSource random)
    {
        for (int j = 0; j < _kept.Length; j++)
        {
            _kept[j] = position[j];
            _alternatives[j] =
                position[j] + (_space.IsChoice[j] ? Sampling.UnitStep(_space, j, position[j], random) : 0);
        }
    }

    /// <summary>Leaves a point's choices no alternative.</summary>
    public void KeepChoices(ReadOnlySpan<double> position)
    {
        position[.._kept.Length].CopyTo(_kept);
        _kept.CopyTo(_alternatives, 0);
    }

    public double AlternativeOf(int k) => _alternatives[this[k]];

    /// <summary>Takes a choice's alternative away, until the next draw.</summary>
    public void Freeze(int k) => _alternatives[this[k]] = _kept[this[k]];

    /// <summary>
    /// Draws another block, if there is a choice: often neighbours, which models tend to couple, else coordinates from
    /// all over.
    /// </summary>
    public void Draw(RandomSource random)
    {
        if (IsPartial)
        {
            int at = random.Next(_all.Length);
            int widestGap = random.Next(ScatteredOneIn) > 0 ? 1 : _all.Length / Count;
            for (int k = 0; k < Count; k++, at += 1 + random.Next(widestGap))
            {
                _coordinates[k] = _all[at % _all.Length];
            }
        }
    }

    /// <summary>Measures each continuous coordinate by its range, and each discrete one by its step.</summary>
    public void UseRanges(ReadOnlySpan<double> position)
    {
        for (int k = 0; k < Count; k++)
        {
            Units[k] = IsDiscrete(k) ? 1 : Math.Max(Range(k), SizeAt(k, position));
        }
    }

    /// <summary>Measures each coordinate by its size at a point, which suits a box far wider than the answer.</summary>
    public void UseSizes(ReadOnlySpan<double> position)
    {
        for (int k = 0; k < Count; k++)
        {
            Units[k] = SizeAt(k, position);
        }
    }

    /// <summary>
    /// The distance over which the functions may be expected to change: the coordinate's magnitude, within reason.
    /// </summary>
    public double SizeAt(int k, ReadOnlySpan<double> position) =>
        Math.Clamp(Math.Abs(position[this[k]]), Math.Min(1, 0.01 * Range(k)), Upper(k) - Lower(k));

    public double Range(int k) => _space.Upper[this[k]] - _space.Lower[this[k]];

    public double Lower(int k) =>
        IsChoice(k) ? _kept[this[k]] : Math.Max(_space.LowerLimit[this[k]], _space.Lower[this[k]] - Beyond * Range(k));

    public double Upper(int k) =>
        IsChoice(k)
            ? Lower(k) + (AlternativeOf(k) == Lower(k) ? 0 : 1)
            : Math.Min(_space.UpperLimit[this[k]], _space.Upper[this[k]] + Beyond * Range(k));

    /// <summary>The nearest value in the box.</summary>
    public double Clamp(int k, double value) => Math.Clamp(value, Lower(k), Upper(k));

    /// <summary>Writes the point that lies a step from another, within the box.</summary>
    public void Move(ReadOnlySpan<double> from, ReadOnlySpan<double> step, Span<double> to)
    {
        from.CopyTo(to);
        for (int k = 0; k < Count; k++)
        {
            // A step that was meant to end on a bound must not miss it by the error of a derivative.
            double change = step[k] * Units[k];
            double x = from[this[k]] + change;
            double slip = 1e-7 * Math.Abs(change);
            to[this[k]] = x switch
            {
                _ when IsChoice(k) => change < 0.5 || double.IsNaN(change) ? from[this[k]] : AlternativeOf(k),
                _ when x - slip <= Lower(k) => Lower(k),
                _ when x + slip >= Upper(k) => Upper(k),
                double.NaN => from[this[k]],
                _ => x,
            };
        }
    }

    /// <summary>Writes the step between two points.</summary>
    public void Between(ReadOnlySpan<double> from, ReadOnlySpan<double> to, Span<double> step)
    {
        for (int k = 0; k < Count; k++)
        {
            double change = to[this[k]] - from[this[k]];
            step[k] = IsChoice(k) ? Math.Min(1, Math.Abs(change)) : change / Units[k];
        }
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_coordinates.AsSpan());
        stream.Serialize(Units.AsSpan());
        stream.Serialize(_kept.AsSpan());
        stream.Serialize(_alternatives.AsSpan());
    }

    private static bool FitsSparse(int count, int constraints) =>
        count is > MostDense and <= MostWhole && constraints <= Math.Min(MostConstraints, MostEntries / count);
}
