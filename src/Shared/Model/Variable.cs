namespace IABC.Distributed;

/// <summary>The values that a variable may take between its bounds.</summary>
public enum VariableKind
{
    /// <summary>Any number.</summary>
    Continuous,

    /// <summary>Whole numbers.</summary>
    Whole,

    /// <summary>The minimum plus a whole number of steps.</summary>
    Stepped,

    /// <summary>One of a list.</summary>
    Listed,

    /// <summary>One of some names, which have no order. Its value is the name's position, from 1.</summary>
    Choice,
}

/// <summary>One unknown of a problem. Immutable.</summary>
public sealed class Variable
{
    // The share of a step that is put down to rounding.
    private const double StepTolerance = 1e-9;

    private readonly double[] _values;

    // Decimal grids are walked in whole units of 1/_unit, so that 0.1 + 2 × 0.1 is exactly 0.3.
    private readonly double _unit;

    /// <summary>A continuous variable in [<paramref name="min"/>, <paramref name="max"/>].</summary>
    /// <exception cref="InputException">
    /// A bound is not finite, the bounds are crossed, or the start lies outside them.
    /// </exception>
    public Variable(string name, double min, double max, double? start = null)
        : this(name, VariableKind.Continuous, min, max, 0, [], start) { }

    internal Variable(
        string name,
        VariableKind kind,
        double min,
        double max,
        double step,
        double[] values,
        double? start
    )
    {
        ArgumentNullException.ThrowIfNull(name);
        Name = name;
        Kind = kind;
        Step = step;
        _values = values;
        double limit = kind == VariableKind.Whole ? Limits.WholeNumber : Limits.Bound;
        Require(
            Math.Abs(min) <= limit && Math.Abs(max) <= limit,
            $"needs a finite min and max, within ±{Words.Exact(limit)}"
        );
        Require(min <= max, $"has min {Words.Exact(min)} above max {Words.Exact(max)}");
        Require(start is null || (start >= min && start <= max), "has its start outside its bounds");
        Min = min;
        Max = max;
        Start = start;
        if (kind == VariableKind.Whole)
        {
            Min = Math.Ceiling(min) + 0.0;
            Max = Math.Floor(max) + 0.0;
            Require(
                Min <= Max,
                $"is an integer, but no whole number lies between {Words.Exact(min)} and {Words.Exact(max)}"
            );
            Start = start is { } near ? Math.Clamp(Math.Round(near), Min, Max) : null;
        }
        else if (kind == VariableKind.Stepped)
        {
            Require(step > 0 && double.IsFinite(step), "needs a step above zero");
            Require((max - min) / step <= Limits.WholeNumber, "has a step too small for its range; leave the step out");
            _unit = DecimalUnit(min, max, step);
        }

        LowerLimit = Min;
        UpperLimit = Max;
    }

    /// <summary>The name under which results show it.</summary>
    public string Name { get; }

    /// <summary>Which values between the bounds it may take.</summary>
    public VariableKind Kind { get; }

    /// <summary>The lower bound.</summary>
    public double Min { get; }

    /// <summary>The upper bound.</summary>
    public double Max { get; }

    /// <summary>A value to try first, if any.</summary>
    public double? Start { get; }

    /// <summary>The names of a choice, whose value is a position in this list, from 1; else empty.</summary>
    public IReadOnlyList<string> Choices { get; internal init; } = [];

    /// <summary>Whether it is searched on a logarithmic scale.</summary>
    internal bool IsLog { get; init; }

    /// <summary>Set for a member of a permutation, whose kind is whole.</summary>
    internal OrderMember? Order { get; init; }

    /// <summary>Set if it can be switched off.</summary>
    internal Condition? Condition { get; private set; }

    /// <summary>Its standard deviation in manufacture, or 0. No search sees it.</summary>
    internal double Spread { get; private set; }

    /// <summary>Whether <see cref="Spread"/> is a share of its value.</summary>
    internal bool IsSpreadRelative { get; private set; }

    /// <summary>Its value where it is off.</summary>
    internal double OffValue => ValueAt(CoordinateOf(Start ?? Order?.Place ?? Min));

    /// <summary>The step of a stepped variable, else 0.</summary>
    internal double Step { get; }

    /// <summary>The values of a listed variable, ascending; else empty.</summary>
    internal IReadOnlyList<double> Values => _values;

    /// <summary>
    /// The true lower bound. It lies below <see cref="Min"/>, perhaps at −∞, where the model gave none:
    /// Min is then only the edge of the first box to search. For continuous and whole variables.
    /// </summary>
    internal double LowerLimit { get; init; }

    /// <summary>The true upper bound; see <see cref="LowerLimit"/>.</summary>
    internal double UpperLimit { get; init; }

    /// <summary>The ends of the range of <see cref="ValueAt"/>.</summary>
    internal (double Lower, double Upper) Coordinates =>
        Kind switch
        {
            VariableKind.Stepped => (0, Math.Floor((Max - Min) / Step + StepTolerance)),
            VariableKind.Listed => (0, _values.Length - 1),
            _ => (Min, Max),
        };

    /// <summary>A variable that takes the whole numbers between its bounds.</summary>
    public static Variable Whole(string name, double min, double max, double? start = null) =>
        new(name, VariableKind.Whole, min, max, 0, [], start);

    /// <summary>A variable that takes min, min + step, min + 2·step, … up to max.</summary>
    public static Variable Stepped(string name, double min, double max, double step, double? start = null) =>
        new(name, VariableKind.Stepped, min, max, step, [], start);

    /// <summary>A variable that takes one of the given values.</summary>
    public static Variable Listed(string name, IEnumerable<double> values, double? start = null)
    {
        double[] sorted = [.. values.Distinct().Order()];
        return sorted.Length > 0
            ? new(name, VariableKind.Listed, sorted[0], sorted[^1], 0, sorted, start)
            : throw new InputException($"variable {Words.Quote(name)} needs at least one value.");
    }

    /// <summary>
    /// A continuous variable above zero that is searched on a logarithmic scale. Its values stay as they are.
    /// </summary>
    public static Variable Log(string name, double min, double max, double? start = null) =>
        new Variable(name, min, max, start).OnLogScale();

    /// <summary>A variable that takes one of some names. A function is given the name's position, from 1.</summary>
    public static Variable Choice(string name, params IEnumerable<string> choices) =>
        ChoiceOf(name, [.. choices], null);

    /// <summary>The same, with a name to try first.</summary>
    public static Variable Choice(string name, IEnumerable<string> choices, string start) =>
        ChoiceOf(name, [.. choices], start);

    /// <summary>
    /// The variables name[1] to name[count], which hold each of 1 to count once. Give them to a problem together and in
    /// this order.
    /// </summary>
    /// <exception cref="InputException">The count is out of range, or the start is no such permutation.</exception>
    public static Variable[] Permutation(string name, int count, IEnumerable<int>? start = null) =>
        PermutationOf(name, count, start?.Select(item => (double)item).ToArray(), place => $"{name}[{place}]");

    /// <summary>
    /// A copy that is switched off where the condition is false. It then has its start, or else its lowest value or
    /// first choice, and points that differ only there are one point.
    /// </summary>
    /// <param name="condition">
    /// A quick function of all the variables' values, for any number of threads. It must not depend on this variable,
    /// even through the conditions of others. The members of a permutation need the same one.
    /// </param>
    public Variable When(Func<double[], bool> condition)
    {
        ArgumentNullException.ThrowIfNull(condition);
        Require(Condition is null, "has a condition already; join the two with &&");
        return With(new("") { Function = condition });
    }

    /// <summary>A copy whose value scatters in manufacture, from which an explanation works out the yield.</summary>
    /// <param name="spread">The standard deviation.</param>
    /// <param name="isRelative">Whether that is a share of the value, as 0.01 for 1%.</param>
    /// <exception cref="InputException">It is negative or not finite, or the variable is no quantity.</exception>
    public Variable WithSpread(double spread, bool isRelative = false)
    {
        Require(spread is >= 0 and <= Limits.Bound, "needs a finite spread of 0 or more");
        Require(Kind != VariableKind.Choice && Order is null, "is no quantity, so it cannot have a spread");
        Variable copy = With(Condition);
        (copy.Spread, copy.IsSpreadRelative) = (spread, isRelative);
        return copy;
    }

    internal double SpreadAt(double value) => IsSpreadRelative ? Spread * Math.Abs(value) : Spread;

    internal static Variable[] PermutationOf(string name, int count, double[]? start, Func<int, string> memberName)
    {
        ArgumentNullException.ThrowIfNull(name);
        string? cause = start switch
        {
            _ when count is < 1 or > Limits.Variables => $"needs 1 to {Words.Grouped(Limits.Variables)} members",
            null => null,
            _ when start.Length != count => $"needs a start with all its {Words.Count(count, "member")}",
            _ => Orders.IsOrder(start) ? null : $"has a start that {Orders.Fault(start)}",
        };
        return cause is null
            ? [.. Enumerable.Range(1, count).Select(Member)]
            : throw new InputException($"permutation {Words.Quote(name)} {cause}.");

        Variable Member(int place) =>
            new(memberName(place), VariableKind.Whole, 1, count, 0, [], start?[place - 1])
            {
                Order = new(name, place, count),
            };
    }

    internal Variable With(Condition? condition)
    {
        var copy = (Variable)MemberwiseClone();
        copy.Condition = condition;
        return copy;
    }

    internal Variable OnLogScale()
    {
        Require(Min > 0, "is on a logarithmic scale, so its min must be above zero");
        return new(Name, Kind, Min, Max, Step, _values, Start) { IsLog = true, Condition = Condition };
    }

    /// <summary>The name at a value of a choice, or null.</summary>
    internal string? ChoiceAt(double value) =>
        double.IsInteger(value) && value >= 1 && value <= Choices.Count ? Choices[(int)value - 1] : null;

    /// <summary>The value that a choice's name stands for, or null.</summary>
    internal double? PositionOf(string choice) =>
        Choices.TakeWhile(known => known != choice).Count() is var before && before < Choices.Count ? before + 1 : null;

    /// <summary>A value as a program is given it: with every digit, or as a choice's name.</summary>
    internal string TextOf(double value) => ChoiceAt(value) ?? Words.Exact(value);

    /// <summary>The value at a colony's coordinate, which for a stepped or listed variable is an index.</summary>
    internal double ValueAt(double coordinate)
    {
        if (Kind == VariableKind.Continuous)
        {
            return coordinate;
        }

        double k = Math.Round(coordinate) + 0.0;
        return Kind switch
        {
            VariableKind.Whole or VariableKind.Choice => k,
            VariableKind.Listed => _values[(int)k],
            _ => Math.Min(
                Max,
                _unit > 0 ? (Math.Round(Min * _unit) + k * Math.Round(Step * _unit)) / _unit : Min + k * Step
            ),
        };
    }

    /// <summary>The coordinate of the allowed value nearest to the given one.</summary>
    internal double CoordinateOf(double value) =>
        Kind switch
        {
            VariableKind.Continuous => value,
            VariableKind.Whole or VariableKind.Choice => Math.Clamp(Math.Round(value), LowerLimit, UpperLimit),
            VariableKind.Stepped => Math.Clamp(Math.Round((value - Min) / Step), 0, Coordinates.Upper),
            _ => Enumerable.Range(0, _values.Length).MinBy(i => Math.Abs(_values[i] - value)),
        };

    /// <summary>
    /// How far a value is from the nearest that the variable may take; 0 for one of those, or a step's rounding error
    /// from one.
    /// </summary>
    internal double Miss(double value)
    {
        double miss = Math.Abs(ValueAt(CoordinateOf(Math.Clamp(value, LowerLimit, UpperLimit))) - value);
        return miss <= StepTolerance * Step && value >= LowerLimit && value <= UpperLimit ? 0 : miss;
    }

    /// <summary>Why the variable cannot take this value, or null if it can.</summary>
    internal string? Refusal(double value)
    {
        string? cause = Kind switch
        {
            VariableKind.Choice => ChoiceAt(value) is null
                ? $"is not one of its {Words.Count(Choices.Count, "choice")}"
                : null,
            _ when value < LowerLimit => $"is below its lower bound {Words.Exact(LowerLimit)}",
            _ when value > UpperLimit => $"is above its upper bound {Words.Exact(UpperLimit)}",
            _ when Miss(value) == 0 => null,
            VariableKind.Whole => "is not a whole number",
            VariableKind.Stepped => $"is not on its steps of {Words.Exact(Step)} from {Words.Exact(Min)}",
            _ => "is not one of its values",
        };
        return cause is null ? null : $"{Name} = {Words.Exact(value)} {cause}";
    }

    private static Variable ChoiceOf(string name, string[] choices, string? start)
    {
        int first = Array.IndexOf(choices, start) + 1;
        var variable = new Variable(
            name,
            VariableKind.Choice,
            1,
            Math.Max(1, choices.Length),
            0,
            [],
            first > 0 ? first : null
        )
        {
            Choices = choices,
        };
        variable.Require(
            choices.Length is > 0 and <= Limits.Choices,
            $"needs 1 to {Words.Grouped(Limits.Choices)} choices"
        );
        variable.Require(
            choices.All(choice => !string.IsNullOrEmpty(choice) && choice == Words.Printable(choice).Trim()),
            "has a choice that is empty, has a control character, or begins or ends with a space"
        );
        string? twice = Words.FirstDuplicate(choices, StringComparer.Ordinal);
        variable.Require(twice is null, $"has the choice {Words.Quote(twice ?? "")} twice");
        variable.Require(
            start is null || first > 0,
            $"has the start {Words.Quote(start ?? "")}, which is not one of its choices"
        );
        return variable;
    }

    private static double DecimalUnit(double min, double max, double step)
    {
        for (
            double unit = 1;
            unit <= Limits.WholeNumber && Math.Max(Math.Abs(min), Math.Abs(max)) * unit < Limits.WholeNumber;
            unit *= 10
        )
        {
            if (Math.Round(min * unit) / unit == min && Math.Round(step * unit) / unit == step)
            {
                return unit;
            }
        }

        return 0;
    }

    private void Require(bool holds, string cause)
    {
        if (!holds)
        {
            throw new InputException($"variable {Words.Quote(Name)} {cause}.");
        }
    }
}
