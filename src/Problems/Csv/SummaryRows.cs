namespace IABC.Distributed.Problems;

/// <summary>Why a row is taken to sum up others. Each is stronger than the one before.</summary>
internal enum Evidence
{
    /// <summary>It is called so, but so may a reading be.</summary>
    Label,

    /// <summary>Its numbers are the means or the extremes of those above, as a design's centre or corner is.</summary>
    Statistics,

    /// <summary>Its numbers are the sums of those above, as those of 5, 10, 15, 30 are.</summary>
    Sums,

    /// <summary>It has both the label and the numbers, or such a label in a column of numbers.</summary>
    Certain,
}

/// <summary>A row that sums up others, or seems to.</summary>
internal sealed record SummaryRow(CsvRow Row, string? Label, Evidence Evidence)
{
    public int Line => Row.Line;

    /// <summary>As in 'the row "Total" sums up other rows'.</summary>
    public string Finding =>
        $"the row {(Label is null ? "" : $"{Words.Quote(Label)} ")}"
        + Evidence switch
        {
            Evidence.Certain => "sums up other rows",
            Evidence.Sums => "may be a total, as it holds the sums of rows above it",
            _ => "may be a total, a mean or the like of other rows",
        };
}

/// <summary>Finds a table's totals, subtotals, means and the like, by their labels and by their numbers.</summary>
internal sealed class SummaryRows(int width)
{
    private readonly Dictionary<int, SummaryRow> _found = [];

    // A row may sum up those since the last such row, or all. One that is in doubt may have been a reading.
    private readonly Tally[] _group = new Tally[width];
    private readonly Tally[] _readings = new Tally[width];
    private readonly Tally[] _withDoubtful = new Tally[width];
    private CsvRow? _above;

    public IEnumerable<SummaryRow> All => _found.Values;

    private Tally[][] Tallies => field ??= [_group, _readings, _withDoubtful];

    /// <summary>The row at a line, if it is one of them. Ask when all rows have been added.</summary>
    public SummaryRow? At(int line) => _found.GetValueOrDefault(line);

    /// <param name="row">The next row.</param>
    /// <param name="numbers">One for each column; NaN where there is none.</param>
    public void Add(CsvRow row, ReadOnlySpan<double> numbers)
    {
        SummaryRow? summary = Judge(row, numbers);

        // Amid many readings, some will be at the mean.
        if (summary is null && At(_above?.Line ?? 0) is { Label: null, Evidence: Evidence.Statistics } chance)
        {
            _found.Remove(chance.Line);
        }

        _above = row;
        if (summary is not null)
        {
            _found[row.Line] = summary;
        }

        bool isReading = summary is null or { Label: null, Evidence: Evidence.Statistics };
        for (int column = 0; column < width; column++)
        {
            _withDoubtful[column].Add(summary is { Evidence: Evidence.Certain } ? double.NaN : numbers[column]);
            _readings[column].Add(isReading ? numbers[column] : double.NaN);
            _group[column].Add(numbers[column]);
        }

        if (!isReading)
        {
            Array.Clear(_group);
        }
    }

    private SummaryRow? Judge(CsvRow row, ReadOnlySpan<double> numbers)
    {
        List<Figure> figures = [];
        (string Text, bool IsAmongNumbers)? label = null;
        for (int column = 0; column < row.Cells.Length; column++)
        {
            string cell = row[column];
            if (double.IsFinite(numbers[column]))
            {
                figures.Add(new(column, numbers[column], cell));
            }
            else if (!CsvNumbers.IsGap(cell) && cell != _above?[column] && !IsKnown(label?.Text))
            {
                bool isAmongNumbers = _readings[column].Count > 1;
                label = IsKnown(cell) || isAmongNumbers ? (cell, isAmongNumbers) : label;
            }
        }

        // A column that never changes is always at its mean, and so shows nothing.
        figures.RemoveAll(f => label is not null && _readings[f.Column].IsAlways(f.Value));
        Evidence? evidence = figures.Count == 0 ? null
            : label is var (text, isOutOfPlace) ? OfLabelled(text, isOutOfPlace, figures)
            : OfUnlabelled(figures);
        return evidence is null ? null : new(row, label?.Text, evidence.Value);
    }

    private static bool IsKnown(string? label) =>
        label is not null && (SummaryWords.MentionsTotal(label) || SummaryWords.IsStatistic(label));

    private Evidence? OfLabelled(string label, bool isAmongNumbers, List<Figure> figures)
    {
        int Agreeing(Func<Figure, Tally, bool> agrees) => Tallies.Max(t => figures.Count(f => agrees(f, t[f.Column])));
        int totals = Agreeing((f, t) => t.Nonzero > 1 && (f.IsSumOf(t) || f.IsMeanOf(t)));
        if (SummaryWords.IsStatistic(label))
        {
            bool followsOne = At(_above?.Line ?? 0) is { Evidence: Evidence.Certain };
            bool agrees = Agreeing((f, t) => f.IsExtremeOrSpreadOf(t)) == figures.Count;
            return (agrees, isAmongNumbers, followsOne) switch
            {
                (true, true, _) or (true, _, true) or (_, true, true) => Evidence.Certain,
                (true, _, _) => Evidence.Statistics,
                _ => isAmongNumbers || followsOne || SummaryWords.IsMedian(label) ? Evidence.Label : null,
            };
        }

        if (!SummaryWords.MentionsTotal(label))
        {
            // The label is in another language, or it is a remark.
            return OfUnlabelled(figures) is Evidence.Sums ? Evidence.Certain
                : totals == figures.Count ? Evidence.Statistics
                : null;
        }

        bool isSum = Agreeing((f, t) => t.Nonzero > 0 && f.IsSumOf(t)) == figures.Count;
        if (SummaryWords.IsTotal(label))
        {
            return isAmongNumbers || isSum || 2 * totals > figures.Count ? Evidence.Certain : Evidence.Label;
        }

        return isSum || totals == figures.Count ? Evidence.Certain
            : totals > 0 || isAmongNumbers ? Evidence.Label
            : null;
    }

    private Evidence? OfUnlabelled(List<Figure> figures)
    {
        foreach (Tally[] above in Tallies)
        {
            // Noise about zero often meets its own sum, but seldom at a new record.
            if (
                figures.TrueForAll(f => f.IsSumOf(above[f.Column]))
                && figures.Exists(f => Math.Abs(f.Value) > above[f.Column].Largest)
                && (
                    figures.Exists(f => above[f.Column].Nonzero > 2)
                    || (figures.Count > 1 && figures.TrueForAll(f => above[f.Column].IsOddPair))
                )
            )
            {
                return Evidence.Sums;
            }
        }

        return
            figures.TrueForAll(f => f.IsMeanOf(_readings[f.Column]))
            && figures.Count(f => _readings[f.Column] is { Count: > 2, Deviation: > 0 }) > (width == 1 ? 0 : 1)
            ? Evidence.Statistics
            : null;
    }

    /// <summary>A number in a row, which may have been rounded to the digits that its cell shows.</summary>
    private readonly record struct Figure(int Column, double Value, string Cell)
    {
        // The terms may have been rounded too, after they were added.
        public bool IsSumOf(Tally above) => above.Count > 0 && Is(above.Sum, roundedTerms: above.Count);

        public bool IsMeanOf(Tally above) => above.Count > 1 && Is(above.Sum / above.Count);

        public bool IsExtremeOrSpreadOf(Tally above) =>
            above.Count > 1 && (Is(above.Min) || Is(above.Max) || Is(above.Deviation) || Value == above.Count);

        // A whole number such as 0 or 1 is no rounding of all that lies within a half of it.
        private bool Is(double exact, int roundedTerms = 0)
        {
            (double miss, double size) = (Math.Abs(Value - exact), Math.Abs(Value));
            return miss <= 0.05 * size
                && CsvNumbers.LastDigit(Cell) / 2 is var half
                && miss <= half + Math.Min(roundedTerms * half, 0.002 * size) + 1e-12 * size;
        }
    }

    /// <summary>The statistics of a column so far.</summary>
    private struct Tally
    {
        private double _squares;

        public int Count { get; private set; }

        public int Nonzero { get; private set; }

        public double Sum { get; private set; }

        public double Min { get; private set; }

        public double Max { get; private set; }

        public readonly double Largest => Math.Max(-Min, Max);

        /// <summary>Whether it has two terms that begin no plain series, as 1, 1 and 1, 2 do.</summary>
        public readonly bool IsOddPair => Nonzero == 2 && Math.Abs(Sum) / Largest is not (2 or (> 1.499 and < 1.501));

        public readonly double Deviation => Min < Max ? Math.Sqrt((_squares - Sum * Sum / Count) / (Count - 1)) : 0;

        public readonly bool IsAlways(double value) => Count > 1 && Min == value && Max == value;

        public void Add(double value)
        {
            if (double.IsFinite(value))
            {
                (Min, Max) = Count++ == 0 ? (value, value) : (Math.Min(Min, value), Math.Max(Max, value));
                Nonzero += value == 0 ? 0 : 1;
                Sum += value;
                _squares += value * value;
            }
        }
    }
}
