namespace IABC.Distributed.Problems;

/// <summary>Tells a row of units under a header from a reading that has gone wrong.</summary>
internal static class UnitRows
{
    public const string Note = "the row holds units, and is passed over.";

    // A data logger adds a row that says how each column was sampled.
    private const int Most = 3;

    /// <summary>Those with which a sample of a table's rows begins.</summary>
    public static CsvRow[] Of(CsvRow[] rows)
    {
        bool HasNumbers(int column) => rows.Any(row => CsvNumbers.Parse(row[column]) is not (null or double.NaN));
        return [.. rows.Take(Most).TakeWhile(row => IsOne(row, HasNumbers))];
    }

    /// <summary>Whether a row has no number, and a word or a dash in a column that is for numbers.</summary>
    public static bool IsOne(CsvRow row, Func<int, bool> isForNumbers) =>
        row.Cells.All(IsWords) && row.Cells.Where((cell, column) => MayBeUnit(cell) && isForNumbers(column)).Any();

    private static bool MayBeUnit(string cell) => cell is "-" or "–" or "nA" || !CsvNumbers.IsGap(cell);

    // 1/s and m2 are units, but 5% and $5 are readings.
    private static bool IsWords(string cell) =>
        cell is "nA" or ['[', .., ']']
        || cell.TrimStart('(') is ['1', '/', > '9', ..]
        || (CsvNumbers.Parse(cell) is null && !cell.TakeWhile(c => !char.IsLetter(c)).Any(char.IsAsciiDigit));
}
