namespace IABC.Distributed.Problems;

/// <summary>How one output is made of several numbers.</summary>
internal enum Take
{
    Last,
    First,
    Min,
    Max,
    Sum,
    Mean,
}

/// <summary>Takes numbers one by one. A NaN among them is the result, unless the first or the last is taken.</summary>
internal struct Taking(Take take)
{
    private double _value;

    public long Count { get; private set; }

    public readonly double Value => take == Take.Mean ? _value / Count : _value;

    /// <returns>Whether the result is now this very number.</returns>
    public bool Add(double number)
    {
        double before = _value;
        _value = take switch
        {
            _ when Count == 0 => number,
            Take.Last => number,
            Take.First => before,
            Take.Min => Math.Min(before, number),
            Take.Max => Math.Max(before, number),
            _ => before + number,
        };
        return Count++ == 0 || take == Take.Last || !_value.Equals(before);
    }

    /// <summary>Says where the result came from, given the place of the last number for which Add was true.</summary>
    public readonly string Origin(string place, string things) =>
        take switch
        {
            Take.Last or Take.First => $"from {place}",
            Take.Min or Take.Max => $"the {(take == Take.Min ? "least" : "greatest")} of {things}, from {place}",
            _ => $"the {(take == Take.Sum ? "sum" : "mean")} of {things}, up to {place}",
        };
}
