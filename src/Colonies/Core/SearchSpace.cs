namespace IABC.Distributed.Colonies;

/// <summary>
/// The box that one colony searches. It has a coordinate for each variable that is not fixed.
/// A discrete coordinate means the nearest whole number: an integer's value, the index of a step or a listed value,
/// or a choice's position. On a logarithmic scale the coordinate is the value's logarithm, and counts as continuous.
/// A permutation is the ranks of its coordinates, and a coordinate whose variable is switched off means nothing.
/// </summary>
internal sealed class SearchSpace
{
    // An open side moves out when the best point is within this share of the box's width from it.
    private const double GrowthMargin = 0.1;

    // A range above zero whose ends are so far apart may be meant for either scale.
    private const double ManyDecades = 1e4;

    private readonly IReadOnlyList<Variable> _variables;
    private readonly int[] _free;
    private readonly double[] _fixedValues;
    private readonly Switches? _switches;
    private readonly (int First, int Count)[] _permutations;

    // The canonical value of a coordinate that is off.
    private readonly double[] _off;

    // The values whose logarithms were taken, so that they come back to the last bit.
    private readonly Dictionary<(int Coordinate, double Logarithm), double> _exact = [];

    public SearchSpace(IReadOnlyList<Variable> variables)
    {
        _variables = variables;
        _fixedValues = new double[variables.Count];
        var free = new List<int>(variables.Count);
        for (int i = 0; i < variables.Count; i++)
        {
            _fixedValues[i] = variables[i].Min;
            if (variables[i].Coordinates.Lower < variables[i].Coordinates.Upper)
            {
                free.Add(i);
            }
        }

        _free = [.. free];
        Dimension = _free.Length;
        Stride = (Dimension + 3) & ~3;
        Lower = new double[Stride];
        Upper = new double[Stride];
        LowerLimit = new double[Dimension];
        UpperLimit = new double[Dimension];
        IsDiscrete = new bool[Dimension];
        IsChoice = new bool[Dimension];
        IsOrder = new bool[Dimension];
        Start = new double[Dimension];
        _off = new double[Dimension];
        for (int j = 0; j < Dimension; j++)
        {
            Variable v = variables[_free[j]];
            (Lower[j], Upper[j]) = v.IsLog ? (Encode(j, v.Min), Encode(j, v.Max)) : v.Coordinates;
            double limit = v.Kind == VariableKind.Whole ? Limits.WholeNumber : Limits.Bound;
            LowerLimit[j] = v.LowerLimit < v.Min ? Math.Max(v.LowerLimit, -limit) : Lower[j];
            UpperLimit[j] = v.UpperLimit > v.Max ? Math.Min(v.UpperLimit, limit) : Upper[j];
            IsDiscrete[j] = v.Kind != VariableKind.Continuous && !v.IsLog;
            IsChoice[j] = v.Kind == VariableKind.Choice;
            Start[j] = v.Start is { } start ? Math.Clamp(Encode(j, start), Lower[j], Upper[j]) : double.NaN;
            IsOrder[j] = v.Order is not null;
            _off[j] = double.IsNaN(Start[j]) ? v.Order?.Place ?? Lower[j] : Start[j];
            CanGrow |= LowerLimit[j] < Lower[j] || UpperLimit[j] > Upper[j];
            NeedsDecoding |= IsDiscrete[j] || v.IsLog;
        }

        _permutations = [.. Orders.Of([.. _free.Select(i => variables[i])])];
        _switches = Switches.Of(variables);
        NeedsDecoding |= Dimension < variables.Count || HasConditions;
    }

    public int Dimension { get; }

    /// <summary>
    /// The dimension rounded up to whole vectors of four. Rows of points are this long, and padded with zeros.
    /// </summary>
    public int Stride { get; }

    /// <summary>The box as it is now, <see cref="Stride"/> long. Every proposed point must lie in it.</summary>
    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>How far the box may grow, where the model gave no bound.</summary>
    public double[] LowerLimit { get; }

    public double[] UpperLimit { get; }

    public bool CanGrow { get; private init; }

    public bool[] IsDiscrete { get; }

    /// <summary>Which of the discrete coordinates have no order.</summary>
    public bool[] IsChoice { get; }

    /// <summary>Which of the discrete coordinates belong to a permutation.</summary>
    public bool[] IsOrder { get; }

    /// <summary>
    /// The coordinates of each permutation. In a canonical position they hold the item at each place, 1 to their count.
    /// </summary>
    public IReadOnlyList<(int First, int Count)> Permutations => _permutations;

    /// <summary>Whether a variable can be switched off.</summary>
    public bool HasConditions => _switches is not null;

    /// <summary>Whether <see cref="Normalize"/> ever changes a position.</summary>
    public bool HasTwins => HasConditions || _permutations.Length > 0;

    /// <summary>The user's start point; NaN where there is none.</summary>
    public double[] Start { get; }

    /// <summary>Whether a position differs from the point that the problem is given.</summary>
    public bool NeedsDecoding { get; }

    /// <summary>Another space over the same variables, with the first box.</summary>
    public SearchSpace WithInitialBox() => new(_variables);

    /// <summary>
    /// Another whose quantities stay within a share of this one's ranges from a position, or within one step. It never
    /// grows.
    /// </summary>
    public SearchSpace Around(ReadOnlySpan<double> position, double radius)
    {
        var near = new SearchSpace(_variables) { CanGrow = false };
        for (int j = 0; j < Dimension; j++)
        {
            double reach = (IsOrdered(j) ? radius : 1) * (Upper[j] - Lower[j]);
            reach = IsDiscrete[j] ? Math.Ceiling(reach) : Math.Max(reach, Math.Abs(position[j]) * 1e-15);
            near.LowerLimit[j] = near.Lower[j] = Math.Max(Lower[j], position[j] - reach);
            near.UpperLimit[j] = near.Upper[j] = Math.Min(Upper[j], position[j] + reach);
            near.Start[j] = double.NaN;
        }

        return near;
    }

    /// <summary>
    /// The same with a logarithmic scale for each range of many decades above zero, or null if there is none.
    /// </summary>
    public SearchSpace? OnLogScales()
    {
        static bool IsWide(Variable v) =>
            v is { Kind: VariableKind.Continuous, IsLog: false, Min: > 0 } && v.Max / v.Min >= ManyDecades;
        return !CanGrow && _variables.Any(IsWide)
            ? new([.. _variables.Select(v => IsWide(v) ? v.OnLogScale() : v)])
            : null;
    }

    /// <summary>Whether a coordinate is a quantity, and so neither a choice nor part of a permutation.</summary>
    public bool IsOrdered(int j) => !IsChoice[j] && !IsOrder[j];

    public bool IsLog(int j) => _variables[_free[j]].IsLog;

    public bool HasCondition(int j) => _variables[_free[j]].Condition is not null;

    /// <summary>Any value of a choice but the present one.</summary>
    public double OtherChoice(int j, double present, RandomSource random) =>
        1 + (present + random.Next((int)Upper[j] - 1)) % Upper[j];

    /// <summary>Whether a position lies in the box.</summary>
    public bool Holds(ReadOnlySpan<double> position)
    {
        int j = 0;
        while (j < Dimension && position[j] >= Lower[j] && position[j] <= Upper[j])
        {
            j++;
        }

        return j == Dimension;
    }

    /// <summary>The permutation that a coordinate belongs to.</summary>
    public (int First, int Count) PermutationAt(int j) =>
        _variables[_free[j]].Order is { } order ? (j - order.Place + 1, order.Count) : (j, 0);

    /// <summary>The user's start for a coordinate, or else its lowest value or its place in a permutation.</summary>
    public double OffValue(int j) => _off[j];

    /// <summary>
    /// Makes a position canonical, if the space has twins: whole where it is discrete, with permutations as their items
    /// and <see cref="OffValue"/> where it is off. It decodes as before.
    /// </summary>
    public void Normalize(Span<double> position)
    {
        if (!HasTwins)
        {
            return;
        }

        foreach ((int first, int count) in _permutations)
        {
            Orders.Rank(position.Slice(first, count));
        }

        bool[]? isOff = _switches?.Apply(AllOn(position));
        for (int j = 0; j < Dimension; j++)
        {
            position[j] =
                isOff?[_free[j]] == true ? _off[j]
                : IsDiscrete[j] && !IsOrder[j] ? Math.Round(position[j]) + 0.0
                : position[j];
        }
    }

    /// <summary>Writes for each coordinate whether its variable is switched off at a position.</summary>
    public void FindOff(ReadOnlySpan<double> position, Span<bool> isOff)
    {
        bool[]? byVariable = _switches?.Apply(AllOn(position));
        for (int j = 0; j < Dimension; j++)
        {
            isOff[j] = byVariable?[_free[j]] == true;
        }
    }

    /// <summary>The numbers of the variables that are switched off at a position, fixed ones too.</summary>
    public int[] VariablesOff(ReadOnlySpan<double> position) =>
        _switches?.Apply(AllOn(position)) is { } off ? [.. Enumerable.Range(0, off.Length).Where(i => off[i])] : [];

    /// <summary>Turns any position in the box into values that the variables may take together.</summary>
    public void Decode(ReadOnlySpan<double> position, Span<double> x)
    {
        DecodeAllOn(position, x);
        _switches?.Apply(x[.._fixedValues.Length]);
    }

    public double[] Decode(ReadOnlySpan<double> position)
    {
        var x = new double[_fixedValues.Length];
        Decode(position, x);
        return x;
    }

    /// <summary>The value of one coordinate's variable.</summary>
    public double Decode(int j, double coordinate)
    {
        Variable v = _variables[_free[j]];
        if (!v.IsLog)
        {
            return v.ValueAt(coordinate);
        }

        return _exact.TryGetValue((j, coordinate), out double value)
            ? value
            : v.ValueAt(Math.Clamp(Elementary.Exp(coordinate), v.Min, v.Max));
    }

    /// <summary>The position of a point whose values the variables may take. It decodes to the same bits.</summary>
    public double[] Encode(double[] x) => [.. _free.Select((i, j) => Encode(j, x[i]))];

    /// <summary>The same but for the last bits of a logarithm. It changes nothing, so a search may call it.</summary>
    public double[] PositionNear(double[] x) =>
        [.. _free.Select((i, j) => IsLog(j) ? Elementary.Log(x[i]) : _variables[i].CoordinateOf(x[i]))];

    /// <summary>
    /// Moves out, by the box's width, each open side that the position is near or beyond.
    /// </summary>
    /// <returns>Whether the box grew.</returns>
    public bool GrowAround(ReadOnlySpan<double> position)
    {
        bool grew = false;
        for (int j = 0; CanGrow && j < Dimension; j++)
        {
            double width = Upper[j] - Lower[j];
            double x = position[j];
            if (Lower[j] > LowerLimit[j] && x < Lower[j] + GrowthMargin * width)
            {
                Lower[j] = Math.Max(LowerLimit[j], Math.Floor(Math.Min(Lower[j], x) - width));
                grew = true;
            }

            if (Upper[j] < UpperLimit[j] && x > Upper[j] - GrowthMargin * width)
            {
                Upper[j] = Math.Min(UpperLimit[j], Math.Ceiling(Math.Max(Upper[j], x) + width));
                grew = true;
            }
        }

        return grew;
    }

    /// <summary>
    /// Widens the box just enough for a point within the limits, such as a migrant from an island whose box has grown
    /// further.
    /// </summary>
    /// <returns>Whether the box grew.</returns>
    public bool GrowToHold(ReadOnlySpan<double> position)
    {
        bool grew = false;
        for (int j = 0; CanGrow && j < Dimension; j++)
        {
            if (position[j] < Lower[j])
            {
                Lower[j] = Math.Max(LowerLimit[j], Math.Floor(position[j]));
                grew = true;
            }
            else if (position[j] > Upper[j])
            {
                Upper[j] = Math.Min(UpperLimit[j], Math.Ceiling(position[j]));
                grew = true;
            }
        }

        return grew;
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(Lower.AsSpan());
        stream.Serialize(Upper.AsSpan());
    }

    private double[] AllOn(ReadOnlySpan<double> position)
    {
        var x = new double[_fixedValues.Length];
        DecodeAllOn(position, x);
        return x;
    }

    private void DecodeAllOn(ReadOnlySpan<double> position, Span<double> x)
    {
        _fixedValues.CopyTo(x);
        for (int j = 0; j < _free.Length; j++)
        {
            x[_free[j]] = IsOrder[j] ? position[j] : Decode(j, position[j]);
        }

        foreach ((int first, int count) in _permutations)
        {
            Orders.Rank(x.Slice(_free[first], count));
        }
    }

    private double Encode(int j, double value)
    {
        if (!IsLog(j))
        {
            return _variables[_free[j]].CoordinateOf(value);
        }

        _exact.TryAdd((j, Elementary.Log(value)), value);
        return Elementary.Log(value);
    }
}
