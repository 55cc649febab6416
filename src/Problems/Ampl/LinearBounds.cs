namespace IABC.Distributed.Problems;

/// <summary>A sum of terms that must lie in a range.</summary>
internal sealed record LinearConstraint((int Variable, double Coefficient)[] Terms, Interval Range);

/// <summary>
/// Feasibility-based bound tightening (FBBT) on linear constraints: each term lies in the range less whatever the other
/// terms can add up to.
/// </summary>
internal static class LinearBounds
{
    // Each sweep carries bounds along a whole chain of constraints, forwards and backwards in turn.
    private const int MostSweeps = 20;

    // A bound that moves by less than this share of its size is not worth another sweep.
    private const double LeastGain = 1e-3;

    /// <summary>Narrows the bounds in place. They never cross, even where the constraints cannot be met.</summary>
    public static void Tighten(Interval[] bounds, IReadOnlyList<LinearConstraint> constraints)
    {
        var after = new Interval[constraints.Select(c => c.Terms.Length).DefaultIfEmpty().Max() + 1];
        bool gained = true;
        for (int sweep = 0; gained && sweep < MostSweeps; sweep++)
        {
            gained = false;
            for (int i = 0; i < constraints.Count; i++)
            {
                gained |= Tighten(bounds, constraints[sweep % 2 == 0 ? i : constraints.Count - 1 - i], after);
            }
        }
    }

    // The other terms are summed from both ends. Taking one term off the total would fail on an infinite bound and lose
    // digits on a large one.
    private static bool Tighten(Interval[] bounds, LinearConstraint constraint, Interval[] after)
    {
        (int Variable, double Coefficient)[] terms = constraint.Terms;
        after[terms.Length] = default;
        for (int k = terms.Length - 1; k >= 0; k--)
        {
            after[k] = Add(after[k + 1], Scale(bounds[terms[k].Variable], terms[k].Coefficient));
        }

        bool gained = false;
        Interval before = default;
        for (int k = 0; k < terms.Length; k++)
        {
            (int j, double a) = terms[k];
            Interval others = Add(before, after[k + 1]);
            Interval old = bounds[j];
            double from = (constraint.Range.Lower - others.Upper) / a;
            double to = (constraint.Range.Upper - others.Lower) / a;
            (from, to) = a > 0 ? (from, to) : (to, from);
            double lower = double.IsFinite(from) ? Math.Clamp(from, old.Lower, old.Upper) : old.Lower;
            double upper = double.IsFinite(to) ? Math.Clamp(to, lower, old.Upper) : old.Upper;
            gained |= Moved(old.Lower, lower) || Moved(old.Upper, upper);
            bounds[j] = new(lower, upper);
            before = Add(before, Scale(bounds[j], a));
        }

        return gained;
    }

    private static bool Moved(double from, double to) => Math.Abs(to - from) > LeastGain * Math.Max(1, Math.Abs(to));

    private static Interval Add(Interval a, Interval b) => new(a.Lower + b.Lower, a.Upper + b.Upper);

    private static Interval Scale(Interval x, double a) =>
        a > 0 ? new(a * x.Lower, a * x.Upper) : new(a * x.Upper, a * x.Lower);
}
