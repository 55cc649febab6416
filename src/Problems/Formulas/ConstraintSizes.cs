namespace IABC.Distributed.Problems;

/// <summary>
/// Finds each <see cref="Constraint.Size"/> by reading a model's formulas at a few points of the box. That tells when a
/// stated tolerance swallows a constraint, and gives the tolerances of the jobs that iabc 0.2.0 began.
/// </summary>
internal static class ConstraintSizes
{
    private const int Points = 16;

    // A share of the ranges over which a true formula changes by little, and by more than nothing.
    private const double Nudge = 1e-6;

    /// <param name="constraints">Each keeps its own size if it depends on a program's outputs.</param>
    /// <param name="formula">Gives their values.</param>
    /// <param name="variables">Its first inputs.</param>
    /// <param name="inputs">How many it has.</param>
    public static Constraint[] Measure(
        IReadOnlyList<Constraint> constraints,
        Formula formula,
        Variable[] variables,
        int inputs
    )
    {
        var largest = new double[constraints.Count];
        var smooth = new int[constraints.Count];
        var isRead = new bool[constraints.Count];
        double[] x = [.. Enumerable.Repeat(double.NaN, inputs)];
        for (int point = 0; point < Points && Array.Exists(largest, size => size < 1); point++)
        {
            foreach ((int i, (double value, double nudged)) in ValuesAt(point, 0).Zip(ValuesAt(point, Nudge)).Index())
            {
                isRead[i] |= double.IsFinite(value);
                largest[i] = Math.Max(largest[i], double.IsFinite(value) ? Math.Abs(value) : 0);
                smooth[i] += nudged != value && Math.Abs(nudged - value) < 0.01 * Math.Abs(value) ? 1 : 0;
            }
        }

        // The rounding errors of an identity are tiny too, but are no measure of it.
        return
        [
            .. constraints.Select(
                (c, i) =>
                    isRead[i]
                        ? c with
                        {
                            Size = largest[i] < 1 && smooth[i] > Points / 4 ? Digits.Round(largest[i], 1) : null,
                        }
                        : c
            ),
        ];

        // The lowest corner, the highest, and then points at random.
        double[] ValuesAt(int point, double nudge)
        {
            for (int j = 0; j < variables.Length; j++)
            {
                double share =
                    point < 2 ? point : SplitMix.Mix((ulong)(point * Limits.Variables + j)) / (double)ulong.MaxValue;
                share += (share < 0.5 ? nudge : -nudge) * (1 + j % 7);
                double value = variables[j].Min + share * (variables[j].Max - variables[j].Min);
                x[j] = variables[j].Kind == VariableKind.Choice ? Math.Round(value) : value;
            }

            var values = new double[formula.Tape.Constraints];
            formula.Evaluate(x, values);
            return values[..constraints.Count];
        }
    }
}
