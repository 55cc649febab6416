namespace IABC.Distributed.Problems;

/// <summary>Reads the answer of a program that prints its outputs and nothing else.</summary>
internal static class ProgramAnswer
{
    /// <exception cref="ProgramFailure">The text is not so many numbers.</exception>
    public static double[] Parse(string text, int count)
    {
        double[] values =
        [
            .. text.TrimStart('\uFEFF').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(Number),
        ];
        return values.Length == count
            ? values
            : throw new ProgramFailure(
                $"printed {Words.Count(values.Length, "value")}, but the model names {Words.Count(count, "output")}"
            );
    }

    private static double Number(string word) =>
        PrintedNumber.Parse(word)
        ?? throw new ProgramFailure(
            $"printed {Words.Quote(word)}, which is not a number. "
                + (
                    word.Contains(',')
                        ? "Numbers need a decimal point, and white space between them"
                        : "Everything but the outputs must go to standard error"
                )
        );
}
