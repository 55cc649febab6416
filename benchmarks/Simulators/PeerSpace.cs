using IABC.Distributed;

namespace Benchmarks.Simulators;

/// <summary>
/// A model's variables in terms that the peers have. A list or a grid is a whole number, its index. A logarithmic
/// variable is its logarithm. A permutation is a key in [0, 1] for each item, and the items come in the keys' order.
/// </summary>
internal sealed class PeerSpace
{
    private readonly IReadOnlyList<Variable> _variables;
    private readonly Switches? _switches;

    public PeerSpace(IReadOnlyList<Variable> variables)
    {
        _variables = variables;
        _switches = Switches.Of(variables);
        Axes = [.. variables.Select(AxisOf)];
    }

    /// <summary>One for each variable, continuous or whole.</summary>
    public IReadOnlyList<Variable> Axes { get; }

    /// <summary>The model's start, with its gaps filled from the middle of the box.</summary>
    public double[] Start => [.. Axes.Select(axis => axis.Start!.Value)];

    /// <summary>The model's point that is nearest to a peer's, and which of its variables are switched off.</summary>
    public (double[] X, bool[] IsOff) Decode(double[] point)
    {
        double[] x =
        [
            .. _variables.Zip(point, (v, at) =>
                IsLog(v)
                    ? Math.Clamp(Math.Exp(at), v.Min, v.Max)
                    : v.ValueAt(Math.Clamp(at, v.Coordinates.Lower, v.Coordinates.Upper))
            ),
        ];
        foreach ((int first, int count) in Orders.Of(_variables))
        {
            double[] items = [.. Enumerable.Range(1, count).OrderBy(item => point[first + item - 1])];
            items.CopyTo(x, first);
        }

        return (x, _switches?.Apply(x) ?? new bool[x.Length]);
    }

    private static bool IsLog(Variable v) => v is { IsLog: true, Kind: VariableKind.Continuous };

    private Variable AxisOf(Variable v, int i)
    {
        if (v.Order is { } order)
        {
            int place = _variables.Skip(i + 1 - order.Place).TakeWhile(m => m.OffValue != order.Place).Count();
            return new(v.Name, 0, 1, (place + 0.5) / order.Count);
        }

        double AxisAt(double value) => IsLog(v) ? Math.Log(value) : v.CoordinateOf(value);
        (double min, double max) = (AxisAt(v.Min), AxisAt(v.Max));
        double start = v.Start is { } stated ? AxisAt(stated) : (min + max) / 2;
        return v.Kind == VariableKind.Continuous
            ? new(v.Name, min, max, start)
            : Variable.Whole(v.Name, min, max, start);
    }
}
