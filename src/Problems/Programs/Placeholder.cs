namespace IABC.Distributed.Problems;

/// <summary>A place in a template that takes a number or a choice's name.</summary>
/// <param name="File">The template.</param>
/// <param name="Line">Where it stands.</param>
/// <param name="Subject">Names it in messages.</param>
/// <param name="Term">Its value.</param>
/// <param name="Choices">The names for which the value stands, if it does.</param>
internal sealed record Placeholder(TextFile File, int Line, string Subject, Term Term, Choices? Choices)
{
    private const string Advice = "Give it more columns or digits";

    public required NumberField Field { get; set; }

    /// <exception cref="ProgramFailure">The value does not fit its columns.</exception>
    public string Write(double value)
    {
        string? name = Choices?.Names[(int)value - 1];
        return (name is null ? Field.Write(value) : Field.Align(name))
            ?? throw new ProgramFailure(
                $"was not run, as {Subject} on line {Line} of {Words.Quote(File.Path)} cannot hold "
                    + $"{(name is null ? Words.Exact(value) : Words.Quote(name))}. {Advice}"
            );
    }

    public InputException Refusal(string cause) => File.Error(Line, $"{Subject} {cause}. {Advice}.");
}
