using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>Reads the numbers of one table, with either decimal mark, and refuses what could mean two things.</summary>
/// <param name="error">Makes the error for a line and a cause.</param>
internal sealed partial class CsvNumbers(Func<int, string, InputException> error)
{
    // The first number with a decimal point, the first with a comma, and whether any comma cannot group thousands.
    private (int Line, string Text)? _withPoint;
    private (int Line, string Text)? _withComma;
    private bool _isCommaDecimal;

    // Whether any point cannot group thousands, and whether a number such as 950 stands among them.
    private bool _isPointDecimal;
    private bool _hasHundreds;

    /// <summary>The number that a cell may be, whatever the others hold. NaN and the infinities are numbers.</summary>
    public static double? Parse(string cell) =>
        Range().IsMatch(cell) ? null : PrintedNumber.Parse(Characters.Plain(cell).TrimStart('\'').Replace(',', '.'));

    /// <summary>Whether a cell is empty, or has a word for a missing value, such as NA or #DIV/0!.</summary>
    public static bool IsGap(string cell) => Gap().IsMatch(cell);

    /// <summary>Whether a number's one mark may group thousands, as in 1,250 and 1.250.</summary>
    public static bool MayGroupThousands(ReadOnlySpan<char> cell) => GroupedThousands().IsMatch(cell);

    /// <summary>What to do about a cell that is no number but shows one, as 1,250.5, (3.5) and 5% do.</summary>
    public static string AdviceOn(string cell) =>
        cell.Any(char.IsAsciiDigit)
            ? " Save numbers plainly, as in -1250.5: with no grouping, brackets, currency, percent sign or unit."
            : "";

    /// <summary>What the last digit of a number counts: 0.01 in 12.50, and 10 in 1.25E+03.</summary>
    public static double LastDigit(string number)
    {
        int end = number.AsSpan().IndexOfAny("eEdD") is var letter and >= 0 ? letter : number.Length;
        int decimals = number.AsSpan().IndexOfAny('.', ',') is var mark and >= 0 ? end - mark - 1 : 0;
        return Elementary.Pow(10, (end < number.Length ? Parse(number[(end + 1)..]) ?? 0 : 0) - decimals);
    }

    /// <summary>The value of a choice that a cell gives by its name, or else by its position.</summary>
    public static double? Position(Variable choice, string cell) =>
        choice.PositionOf(cell) ?? choice.PositionOf(cell.TrimStart('\'')) ?? Parse(cell);

    /// <summary>Null if the cell is empty or has a text.</summary>
    public double? TryRead(string cell, int line)
    {
        if (Parse(cell) is not { } value)
        {
            return null;
        }

        if (cell.Contains(','))
        {
            _withComma ??= (line, cell);
            _isCommaDecimal = _isCommaDecimal || !MayGroupThousands(cell);
        }

        _isPointDecimal = _isPointDecimal || (cell.Contains('.') && !MayGroupThousands(cell));
        _hasHundreds |= cell.Length == 3 && value >= 100;
        _withPoint ??= cell.Contains('.') ? (line, cell) : null;
        return _withPoint is { } point && _withComma is { } comma
            ? throw error(
                line,
                $"the file has both {Words.Quote(point.Text)}, on line {point.Line}, "
                    + $"and {Words.Quote(comma.Text)}, on line {comma.Line}. Use one decimal mark, and no grouping."
            )
            : value;
    }

    /// <summary>The first number with a mark, if all so far look like 950 and 1.250.</summary>
    public IEnumerable<(int Line, string Text)> MayBeGrouped() =>
        _hasHundreds && !_isPointDecimal && !_isCommaDecimal && (_withPoint ?? _withComma) is { } first ? [first] : [];

    /// <summary>Refuses the numbers so far if all their commas might group thousands.</summary>
    public void CheckCommas(bool hasSemicolons)
    {
        if (_withComma is var (line, text) && !_isCommaDecimal && !hasSemicolons)
        {
            throw error(
                line,
                $"the comma in {Words.Quote(text)} may be a decimal mark or group thousands. "
                    + "Save the file with decimal points and no grouping."
            );
        }
    }

    // A spreadsheet's errors begin with # in every language.
    [GeneratedRegex(
        @"^(|[-+]?nan(\(.*\))?|n[./]? ?[ad]\.?|<na>|nat|null|none|nil|missing|\\N|[-–—?.]+|err:\d+"
            + @"|#[¡¿]?\p{L}[\p{L}/0_. ]*[!?]?|-?1\.#(IND|QNAN)0*)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Gap();

    // To Fortran 1.5-3 is a number, but in a table it is "from 1.5 to 3". Fortran itself prints three digits there.
    [GeneratedRegex(@"[0-9.,][-+][0-9]{1,2}$")]
    private static partial Regex Range();

    [GeneratedRegex(@"^\D?[1-9]\d{0,2}[,.]\d{3}$")]
    private static partial Regex GroupedThousands();
}
