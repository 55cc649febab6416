namespace IABC.Distributed;

/// <summary>A figure of an <see cref="Explanation"/>, with the range in which it seems to lie.</summary>
/// <param name="Value">Null unless the range is narrow enough to speak of one number.</param>
/// <param name="Low">The least that it may be.</param>
/// <param name="High">The most, which is +∞ where nothing can be told.</param>
public sealed record Estimate(double? Value, double Low, double High)
{
    internal static Estimate Unknown { get; } = new(null, 0, double.PositiveInfinity);

    /// <summary>No amount is enough.</summary>
    internal static Estimate Infinite { get; } = new(null, double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>Whether its range is finite, and says more than its value does.</summary>
    internal bool IsRange =>
        double.IsFinite(High) && !(Value is { } value && Math.Max(High - value, value - Low) <= Narrow * value);

    /// <summary>The share of a value within which its range must lie.</summary>
    internal const double Narrow = 0.04;

    internal static Estimate Exactly(double value) => new(value, value, value);

    /// <summary>A figure that cannot be negative, given how far other ways to work it out have come from it.</summary>
    internal static Estimate Around(double value, double error) =>
        double.IsFinite(value + error)
            ? new(error <= Narrow * value ? value : null, Math.Max(0, value - error), value + error)
            : Unknown;
}

/// <summary>
/// What matters at an answer, what its limits cost, and how sure it is. What cannot be told is left out or has no
/// value, and <see cref="Notes"/> says why. All figures are local: they hold near this answer.
/// </summary>
public sealed class Explanation
{
    private static readonly IReadOnlyDictionary<string, Estimate> None = new Dictionary<string, Estimate>();

    internal Explanation(double[] x) => X = x;

    /// <summary>
    /// Each variable's share of the variation of the objective, or the first of several, over the feasible points seen.
    /// </summary>
    public IReadOnlyDictionary<string, double> Importance =>
        Importances is [var first, ..] ? first : new Dictionary<string, double>();

    /// <summary>
    /// How much the objective improves for each unit by which a constraint's limit is loosened; 0 if it is slack. On a
    /// front, the first objective does, while the others stay as they are.
    /// </summary>
    public IReadOnlyDictionary<string, Estimate> Prices { get; internal set; } = None;

    /// <summary>The same for each variable that sits on a bound.</summary>
    public IReadOnlyDictionary<string, Estimate> BoundPrices { get; internal set; } = None;

    /// <summary>The same for each unit of another objective that is given up.</summary>
    public IReadOnlyDictionary<string, Estimate> TradeOffs { get; internal set; } = None;

    /// <summary>With no feasible point: a smallest set of constraints that seem unable to hold together.</summary>
    public IReadOnlyList<string> Conflict => [.. Relax.Keys];

    /// <summary>
    /// How far each of those alone would have to give for all constraints to hold, in its own units. It has no value
    /// only if no amount is enough.
    /// </summary>
    public IReadOnlyDictionary<string, Estimate> Relax { get; internal set; } = None;

    /// <summary>Of each variable, if the objective is a sum of squares.</summary>
    public IReadOnlyDictionary<string, Estimate> StandardErrors { get; internal set; } = None;

    /// <summary>The groups of variables of which the data fix only a combination, or of one, nothing.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Confounded { get; internal set; } = [];

    /// <summary>
    /// The share of manufactured copies that keep every constraint. Null if no variable has a spread.
    /// </summary>
    public Estimate? Yield { get; internal set; }

    /// <summary>The share of those copies that break each constraint, the highest first. Most have none.</summary>
    public IReadOnlyDictionary<string, double> Failures { get; internal set; } = new Dictionary<string, double>();

    /// <summary>What it has spent. They are no part of the run's.</summary>
    public long Evaluations { get; internal set; }

    /// <summary>What could not be told, and reasons to doubt the rest.</summary>
    public IReadOnlyList<string> Notes { get; internal set; } = [];

    /// <summary>The point that it explains.</summary>
    internal double[] X { get; }

    /// <summary>
    /// Stands for all else that it depends on. Empty if it was made without evaluations being at hand.
    /// </summary>
    internal string Key { get; set; } = "";

    /// <summary>One for each objective, or none.</summary>
    internal IReadOnlyList<IReadOnlyDictionary<string, double>> Importances { get; set; } = [];

    /// <summary>The equalities whose price is gained by lowering their value, not by raising it.</summary>
    internal IReadOnlyList<string> Lowered { get; set; } = [];

    internal IReadOnlyList<Slice> Slices { get; set; } = [];

    /// <summary>Null if it has no conflict.</summary>
    internal string? ConflictSentence =>
        Conflict is [_, ..] all
            ? $"{Words.List([.. all.Select(Words.Quote)])} "
                + $"{(all is [_] ? "seems unable to hold" : "seem unable to hold together")} within the bounds."
            : null;

    internal void Note(string sentence) => Notes = [.. Notes, sentence];
}

/// <summary>The first objective along one variable, with all others at the answer.</summary>
/// <param name="Variable">Its number.</param>
/// <param name="Points">By rising place.</param>
internal sealed record Slice(int Variable, SlicePoint[] Points);

/// <param name="Place">The variable's value.</param>
/// <param name="Objective">With the user's sign; NaN if it is not known.</param>
/// <param name="Broken">The number of a constraint that is broken there, or −1.</param>
/// <param name="IsEvaluated">Otherwise it is interpolated.</param>
internal readonly record struct SlicePoint(double Place, double Objective, int Broken, bool IsEvaluated);
