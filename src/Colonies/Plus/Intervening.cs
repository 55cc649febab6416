namespace IABC.Distributed.Colonies;

/// <summary>
/// The intervening variables in which an output may be nearly linear (Schmit and Farshi 1974): a variable's value, its
/// logarithm or its reciprocal. These are the forms 0, 1 and 2. Each is 0 at an origin, and about 1 a range away. A
/// variable that can be 0 has its value in all three, and a list's values are joined by straight lines.
/// </summary>
internal sealed class Intervening
{
    private readonly SearchSpace _space;

    // The range of the values, and that of their logarithms or 0.
    private readonly double[] _ranges;
    private readonly double[] _logRanges;

    public Intervening(SearchSpace space)
    {
        _space = space;
        Ordered = [.. Enumerable.Range(0, space.Dimension).Where(space.IsOrdered)];
        _ranges = new double[space.Dimension];
        _logRanges = new double[space.Dimension];
        foreach (int j in Ordered)
        {
            (double lower, double upper) = (space.Decode(j, space.Lower[j]), space.Decode(j, space.Upper[j]));
            _ranges[j] = upper - lower;
            _logRanges[j] = lower > 0 && space.LowerLimit[j] == space.Lower[j] ? Elementary.Log(upper / lower) : 0;
        }

        Forms = _logRanges.Any(range => range > 0) ? 3 : 1;
    }

    /// <summary>The coordinates that have any.</summary>
    public int[] Ordered { get; }

    /// <summary>How many of the forms differ.</summary>
    public int Forms { get; }

    public bool IsPositive(int j) => _logRanges[j] > 0;

    /// <summary>The variable's value at any coordinate, and its derivative there.</summary>
    public (double Value, double Slope) ValueAt(int j, double coordinate)
    {
        if (!_space.IsDiscrete[j])
        {
            double value = _space.IsLog(j) ? Elementary.Exp(coordinate) : coordinate;
            return (value, _space.IsLog(j) ? value : 1);
        }

        double below = Math.Clamp(Math.Floor(coordinate), _space.LowerLimit[j], _space.UpperLimit[j] - 1);
        (double from, double to) = (_space.Decode(j, below), _space.Decode(j, below + 1));
        return (from + (coordinate - below) * (to - from), to - from);
    }

    /// <summary>One at a coordinate, with its first and second derivative.</summary>
    /// <param name="form">Which.</param>
    /// <param name="j">An ordered coordinate.</param>
    /// <param name="origin">The variable's value at which it is 0.</param>
    /// <param name="coordinate">Where.</param>
    public (double Value, double Slope, double Bend) At(int form, int j, double origin, double coordinate)
    {
        (double value, double rise) = ValueAt(j, coordinate);
        int power = IsPositive(j) ? form : 0;
        double range = power > 0 ? _logRanges[j] : _space.IsLog(j) ? origin * _logRanges[j] : _ranges[j];
        (double here, double slope) = power switch
        {
            0 => (value - origin, rise),
            1 => (Elementary.Log(value / origin), rise / value),
            _ => (1 - origin / value, rise / value * (origin / value)),
        };
        double bend = slope * ((_space.IsLog(j) ? 1 : 0) - (power > 0 ? power * rise / value : 0));
        return (here / range, slope / range, bend / range);
    }
}
