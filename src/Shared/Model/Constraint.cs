namespace IABC.Distributed;

/// <summary>What a constraint asks of its value.</summary>
public enum ConstraintKind
{
    /// <summary>The value must be at most 0.</summary>
    Inequality,

    /// <summary>The value must be 0, within the equality tolerance.</summary>
    Equality,
}

/// <summary>Whether a low or a high objective is better.</summary>
public enum Sense
{
    /// <summary>Lower is better.</summary>
    Minimize,

    /// <summary>Higher is better.</summary>
    Maximize,
}

/// <summary>Writes the size of each constraint's terms, given a point and then its program's outputs, if any.</summary>
internal delegate void Sizer(ReadOnlySpan<double> inputs, Span<double> sizes);

/// <summary>One named condition on a point.</summary>
/// <param name="Name">The name under which results show it.</param>
/// <param name="Kind">What it asks of its value.</param>
public sealed record Constraint(string Name, ConstraintKind Kind = ConstraintKind.Inequality)
{
    // Terms that nearly cancel must not swallow a small limit, as in x − y ≥ 1e-6.
    private const double MostLimits = 1e3;

    // Some tens of rounding errors.
    private const double Rounding = 1e-14;

    /// <summary>The size of the constant that is one of its sides; 0 if neither is known to be one.</summary>
    internal double Limit { get; init; }

    /// <summary>About the most that its value can be in size over the box, where that is known to be below 1.</summary>
    internal double? Size { get; init; }

    /// <summary>Whether a default tolerance would swallow a good part of its range.</summary>
    internal bool IsTiny => Size < 1e-4;

    /// <summary>Whether the names and the kinds are the same.</summary>
    public bool Equals(Constraint? other) => other is not null && Name == other.Name && Kind == other.Kind;

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Name, Kind);

    /// <summary>
    /// With a constant as one side. Where nothing else is known of an equality, a small one gives its size.
    /// </summary>
    internal Constraint SizedBy(double side) =>
        this with
        {
            Limit = Math.Abs(side),
            Size = Kind == ConstraintKind.Equality && Math.Abs(side) is > 0 and < 1 ? Math.Abs(side) : null,
        };

    /// <summary>What its value is large or small against, at a point where its terms have this size.</summary>
    internal double ScaleAt(double terms) => Limit > 0 ? Math.Min(terms, MostLimits * Limit) : terms;

    /// <summary>
    /// A default tolerance at a point where its terms have this size. It shrinks with small terms. With large ones it
    /// grows only by their rounding errors, since a share of a large sum would forgive whole units.
    /// </summary>
    internal double ToleranceAt(double terms, double tolerance)
    {
        terms = double.IsFinite(terms) ? terms : 1;
        double rounding = Limit > 0 ? Math.Min(Rounding * terms, tolerance * Math.Max(1, Limit)) : Rounding * terms;
        return Math.Max(tolerance * Math.Min(1, ScaleAt(terms)), rounding);
    }
}
