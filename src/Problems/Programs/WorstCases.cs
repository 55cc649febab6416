using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>
/// Finds the cases that decide each constraint at a point: those whose outputs, if they change a little, move it. So
/// it needs to know nothing of how the formula picks among the cases.
/// </summary>
internal static partial class WorstCases
{
    private const double Nudge = 1e-9;

    /// <summary>
    /// Of a family of constraints, the tightest counts. One that all of several cases move has no worst.
    /// </summary>
    public static WorstCase[] Of(ProgramProblem model, double[] x, double[] outputs)
    {
        if (model.Command is not { Cases: { } cases, Outputs: var width })
        {
            return [];
        }

        double[] values = model.OutcomeOf(x, outputs).Values;
        double Tightness(int i) =>
            model.Constraints[i].Kind == ConstraintKind.Equality ? Math.Abs(values[i]) : values[i];
        (string Name, int Tightest, List<int> Cases)[] families =
        [
            .. Enumerable
                .Range(0, values.Length)
                .GroupBy(i => Indices().Replace(model.Constraints[i].Name, ""))
                .Select(family => (family.Key, family.MaxBy(Tightness), new List<int>())),
        ];
        for (int row = 0; row < cases.Count; row++)
        {
            // Each output by a share of its own, so that no ratio or difference hides it.
            double[] Nudged(int sign) =>
                model
                    .OutcomeOf(x, [.. outputs.Select((y, i) => i / width == row ? y + sign * ChangeOf(y, i) : y)])
                    .Values;
            (double[] up, double[] down) = (Nudged(1), Nudged(-1));
            foreach ((_, int i, List<int> deciding) in families)
            {
                deciding.AddRange(up[i] != values[i] || down[i] != values[i] ? [row] : []);
            }
        }

        return
        [
            .. families
                .Where(family => family.Cases.Count > 0 && family.Cases.Count < Math.Max(2, cases.Count))
                .SelectMany(family =>
                    family.Cases.Select(row => new WorstCase(family.Name, row + 1, cases.Describe(row)))
                ),
        ];
    }

    private static double ChangeOf(double output, int place) =>
        Nudge * (output == 0 ? 1 : output) * (1 + SplitMix.Mix((ulong)place + 1) / (double)ulong.MaxValue);

    [GeneratedRegex(@"\[[-0-9,]+\]")]
    private static partial Regex Indices();
}
