using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace IABC.Distributed;

/// <summary>
/// The one place that decides what is feasible: v = Σ max(0, g − ε) + Σ max(0, |h| − δ), and feasible means v = 0.
/// </summary>
internal sealed class ConstraintSet
{
    // Per constraint: the mask that takes |h| of an equality and leaves g alone, and the tolerance.
    private readonly (double Mask, double Tolerance)[] _rules;

    // The constraints whose tolerance depends on the point, each with the default that it is derived from.
    private readonly (int Index, Constraint Constraint, double Default)[] _sized = [];

    // Whether each value is its own excess.
    private readonly bool _isPlain;

    public ConstraintSet(IReadOnlyList<Constraint> constraints, double equalityTolerance, double inequalityTolerance)
        : this(constraints, equalityTolerance, c =>
            c.Kind == ConstraintKind.Equality ? equalityTolerance : inequalityTolerance
        )
    { }

    public ConstraintSet(IReadOnlyList<Constraint> constraints, RunSettings settings)
        : this(constraints, settings.EqualityTolerance, settings.ToleranceOf)
    {
        if (settings.JudgesAtPoint)
        {
            _sized =
            [
                .. constraints
                    .Select((constraint, i) => (i, constraint, ToleranceOf(i)))
                    .Where(rule => settings.Scales(rule.constraint.Kind)),
            ];
        }
    }

    private ConstraintSet(
        IReadOnlyList<Constraint> constraints,
        double equalityTolerance,
        Func<Constraint, double> toleranceOf
    )
    {
        _rules = new (double, double)[constraints.Count];
        for (int i = 0; i < _rules.Length; i++)
        {
            long mask = constraints[i].Kind == ConstraintKind.Equality ? long.MaxValue : -1;
            _rules[i] = (BitConverter.Int64BitsToDouble(mask), toleranceOf(constraints[i]));
            HasEqualities |= IsEquality(i);
        }

        _isPlain = !HasEqualities && Array.TrueForAll(_rules, rule => rule.Tolerance == 0);
        EqualityTolerance = equalityTolerance;
    }

    private ConstraintSet(ConstraintSet other, int inequalities)
    {
        _rules = [.. other._rules, .. Enumerable.Repeat((BitConverter.Int64BitsToDouble(-1), 0.0), inequalities)];
        HasEqualities = other.HasEqualities;
        EqualityTolerance = other.EqualityTolerance;
    }

    public int Count => _rules.Length;

    public bool HasEqualities { get; }

    /// <summary>Whether <see cref="SizeBy"/> has any tolerance to change.</summary>
    public bool IsSized => _sized.Length > 0;

    /// <summary>Before it is scaled to any one equality.</summary>
    public double EqualityTolerance { get; }

    /// <summary>
    /// Takes on the tolerances of a point whose constraints' terms have these sizes, or unknown ones if there are none.
    /// </summary>
    public ConstraintSet SizeBy(ReadOnlySpan<double> sizes)
    {
        foreach ((int i, Constraint constraint, double tolerance) in _sized)
        {
            _rules[i].Tolerance = constraint.ToleranceAt(sizes.IsEmpty ? double.NaN : sizes[i], tolerance);
        }

        return this;
    }

    /// <summary>A copy with so many more inequalities, which have no tolerance.</summary>
    public ConstraintSet With(int inequalities) => new(this, inequalities);

    /// <summary>Takes on the present tolerances of the set that it was copied from.</summary>
    public void Follow(ConstraintSet original) => original._rules.CopyTo(_rules, 0);

    public double ToleranceOf(int constraint) => _rules[constraint].Tolerance;

    public bool IsEquality(int constraint) => !double.IsNegative(_rules[constraint].Mask);

    /// <summary>By how much a value misses its constraint; at most 0 when it holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Excess(int constraint, double value) => Excess(in _rules[constraint], value);

    public bool Holds(int constraint, double value) => double.IsFinite(value) && Excess(constraint, value) <= 0;

    /// <summary>Scores a minimized objective and its constraints' values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Score ScoreOf(double objective, ReadOnlySpan<double> constraints)
    {
        // e + |e| is 2·max(0, e) with no branch, and turns every value that is not finite into NaN or +∞.
        double twice = objective - objective;
        (double, double)[] rules = _rules;
        constraints = constraints[..rules.Length];
        if (_isPlain)
        {
            foreach (double excess in constraints)
            {
                twice += excess + Math.Abs(excess);
            }
        }
        else
        {
            for (int i = 0; i < rules.Length; i++)
            {
                double excess = Excess(in rules[i], constraints[i]);
                twice += excess + Math.Abs(excess);
            }
        }

        return twice < double.PositiveInfinity ? new(objective, twice * 0.5) : ScoreOfExtreme(objective, constraints);
    }

    /// <summary>The same, with the equalities held to another tolerance.</summary>
    public Score ScoreOf(double objective, ReadOnlySpan<double> constraints, double equalityTolerance)
    {
        double violation = 0;
        for (int i = 0; i < constraints.Length; i++)
        {
            double band =
                equalityTolerance * (ToleranceOf(i) != EqualityTolerance ? ToleranceOf(i) / EqualityTolerance : 1);
            violation +=
                Math.Max(0, IsEquality(i) ? Math.Abs(constraints[i]) - band : Excess(i, constraints[i]))
                + 0 * constraints[i];
        }

        return double.IsFinite(objective) && double.IsFinite(violation)
            ? new(objective, violation)
            : ScoreOfExtreme(objective, constraints);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Excess(in (double Mask, double Tolerance) rule, double value) =>
        (Vector128.CreateScalarUnsafe(value) & Vector128.CreateScalarUnsafe(rule.Mask)).ToScalar() - rule.Tolerance;

    // Either an output is not finite, or finite violations overflowed in their sum.
    private static Score ScoreOfExtreme(double objective, ReadOnlySpan<double> constraints)
    {
        bool finite = double.IsFinite(objective);
        foreach (double value in constraints)
        {
            finite &= double.IsFinite(value);
        }

        return finite ? new(objective, double.MaxValue) : Score.Failed;
    }
}
