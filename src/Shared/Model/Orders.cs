namespace IABC.Distributed;

/// <summary>Where a variable stands in a permutation.</summary>
/// <param name="Name">The permutation's.</param>
/// <param name="Place">From 1.</param>
/// <param name="Count">How many members the permutation has.</param>
internal sealed record OrderMember(string Name, int Place, int Count);

/// <summary>Checks and makes the values of permutations.</summary>
internal static class Orders
{
    /// <summary>The variables of each permutation.</summary>
    public static IEnumerable<(int First, int Count)> Of(IReadOnlyList<Variable> variables) =>
        variables.Index().Where(v => v.Item.Order?.Place == 1).Select(v => (v.Index, v.Item.Order!.Count));

    /// <summary>Whether the values are 1 to their number, each once.</summary>
    public static bool IsOrder(ReadOnlySpan<double> values)
    {
        Span<bool> seen = stackalloc bool[values.Length];
        foreach (double value in values)
        {
            if (!(value >= 1 && value <= values.Length) || (int)value != value || seen[(int)value - 1])
            {
                return false;
            }

            seen[(int)value - 1] = true;
        }

        return true;
    }

    /// <summary>Replaces each value by its rank, from 1. Of equal ones the earlier ranks lower.</summary>
    public static void Rank(Span<double> values)
    {
        if (IsOrder(values))
        {
            return;
        }

        Span<(double Value, int Place)> sorted = new (double, int)[values.Length];
        for (int k = 0; k < values.Length; k++)
        {
            sorted[k] = (values[k], k);
        }

        sorted.Sort();
        for (int k = 0; k < values.Length; k++)
        {
            values[sorted[k].Place] = k + 1;
        }
    }

    /// <summary>Why each of a point's permutations that is none is not.</summary>
    public static IEnumerable<string> Refusals(IReadOnlyList<Variable> variables, double[] x) =>
        Of(variables)
            .Where(order => !IsOrder(x.AsSpan(order.First, order.Count)))
            .Select(order => $"{variables[order.First].Order!.Name} {Fault(x[order.First..][..order.Count])}");

    /// <summary>What is wrong with values that are no permutation.</summary>
    public static string Fault(double[] values)
    {
        int missing = Enumerable.Range(1, values.Length).First(item => !values.Contains(item));
        string twice = values.CountBy(value => value).FirstOrDefault(value => value.Value > 1) is { Value: > 1 } found
            ? $"has {Words.Exact(found.Key)} more than once and "
            : "";
        return $"is no permutation of 1 to {values.Length}: it {twice}lacks {missing}";
    }

    /// <exception cref="InputException">A permutation's members are apart, or differ in their conditions.</exception>
    public static void Check(IReadOnlyList<Variable> variables)
    {
        foreach ((int i, Variable variable) in variables.Index())
        {
            if (variable.Order is { } own && !(Fits(i - 1, own.Place - 1) && Fits(i + 1, own.Place + 1)))
            {
                throw new InputException(
                    $"permutation {Words.Quote(own.Name)} needs all its members together and in their order, with the "
                        + "same condition or none."
                );
            }

            bool Fits(int other, int place) =>
                place < 1
                || place > variable.Order.Count
                || (
                    variables.ElementAtOrDefault(other) is { } neighbour
                    && neighbour.Order == variable.Order with { Place = place }
                    && neighbour.Condition == variable.Condition
                );
        }
    }
}
