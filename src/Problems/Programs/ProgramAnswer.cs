using System.Globalization;

namespace IABC.Distributed.Problems;

/// <summary>Reads a program's outputs as C, Fortran, Python and their like print numbers.</summary>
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

    /// <summary>Fortran writes 1.5D+00; C writes -nan, or -nan(ind) on Windows; R writes NA.</summary>
    public static double? TryNumber(string word) =>
        double.TryParse(
            word.Replace('D', 'E').Replace('d', 'e'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double value
        )
            ? value
            : word.TrimStart('+', '-').ToUpperInvariant() switch
            {
                "INF" => word[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity,
                "NA" or "NAN" or ['N', 'A', 'N', '(', .., ')'] => double.NaN,
                _ => null,
            };

    private static double Number(string word) =>
        TryNumber(word)
        ?? throw new ProgramFailure(
            $"printed {Words.Quote(word)}, which is not a number. "
                + (
                    word.Contains(',')
                        ? "Numbers need a decimal point, and white space between them"
                        : "Everything but the outputs must go to standard error"
                )
        );
}
