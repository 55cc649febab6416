namespace IABC.Distributed.Problems;

/// <summary>The names among which a value is one.</summary>
/// <param name="Names">In their order.</param>
/// <param name="IsFromFile">Whether a data file gave any of them, and not the model itself.</param>
internal sealed record Choices(string[] Names, bool IsFromFile = false);

/// <summary>What a part of a formula stands for: a number, a name, or a collection of values.</summary>
/// <param name="Term">The number, or the name's position from 1.</param>
/// <param name="Choices">Set for a name.</param>
/// <param name="Members">Set for a collection.</param>
/// <param name="Flaw">Set for a gap or a total in a data file.</param>
internal readonly record struct Value(Term Term, Choices? Choices = null, Collection? Members = null, Flaw? Flaw = null)
{
    public Gap? Gap => Flaw as Gap;

    public bool IsNumber => Choices is null && Members is null;

    public static Value Of(double number) => new(Term.Of(number));

    public static Value Of(string text, bool isFromFile = false) => new(Term.Of(1), new([text], isFromFile));

    public static Value Of(Gap gap) => new(Term.Of(double.NaN), Flaw: gap);

    public static Value Of(Collection members) => new(default, Members: members);
}
