namespace IABC.Distributed.Reports;

/// <summary>Maps values onto the side of a plot, from 0 to 1, and names a few round ones.</summary>
internal sealed record Axis(Func<double, double> Place, IReadOnlyList<(double Value, string Label)> Ticks)
{
    /// <summary>Up to this many fifths, an axis of shares has room for a tick at every tenth.</summary>
    private const int MostFifthsWithTenths = 3;

    /// <summary>The characters of labels, with two between each pair, that fit along a small plot.</summary>
    private const int MostLabelCharacters = 40;

    /// <summary>From 0% to the next fifth that holds the highest share.</summary>
    public static Axis Shares(double highest)
    {
        int fifths = Math.Max(1, (int)Math.Ceiling(highest * 5));
        int steps = fifths > MostFifthsWithTenths ? fifths : 2 * fifths;
        double top = fifths / 5.0;
        return new(
            share => share / top,
            [.. Enumerable.Range(0, steps + 1).Select(i => (top * i / steps, Formatted.Percent(top * i / steps)))]
        );
    }

    /// <summary>Logarithmic, from the power of ten below the first count to the last count.</summary>
    public static Axis Evaluations(double first, double last)
    {
        double end = Elementary.Log10(Math.Max(last, 10));
        int start = (int)Math.Min(Elementary.Log10(Math.Max(first, 1)), end - 1);
        return new(
            count => (Elementary.Log10(count) - start) / (end - start),
            [.. Decades(start, (int)end, 7).Select(count => (count, Formatted.Compact(count)))]
        );
    }

    /// <summary>
    /// Over whole powers of ten. What lies below <paramref name="floor"/>, zero and less too, is drawn at the floor.
    /// </summary>
    public static Axis Logarithmic(double min, double max, double floor)
    {
        int low = (int)Math.Floor(Elementary.Log10(Math.Max(min, floor)) + 1e-4);
        int high = Math.Max(low + 1, (int)Math.Ceiling(Elementary.Log10(Math.Max(max, floor)) - 1e-4));
        return new(
            value => (Elementary.Log10(Math.Max(value, floor)) - low) / (high - low),
            [
                .. Decades(low, Math.Min(high, 308), 6)
                    .Select((value, i) => (value, (i == 0 && min < floor ? "≤" : "") + Power(value))),
            ]
        );

        static string Power(double value) =>
            value is > 0.005 and < 5000
                ? Formatted.Digits(value, 4)
                : $"1e{Formatted.Fixed(Elementary.Log10(value), 0)}";
    }

    public static Axis Linear(double min, double max)
    {
        // Halves, so that a range from −1e308 to 1e308 stays finite. Values that agree to seven digits are drawn as
        // one.
        double middle = min / 2 + max / 2;
        double reach = Math.Max((max / 2 - min / 2) * 1.06, Math.Abs(middle) * 1e-7) is var half and > 1e-300
            ? Math.Min(half, 1e307)
            : 1;
        double power = Elementary.Pow(10, Math.Floor(Elementary.Log10(reach / 2)));
        double step =
            power
            * (reach / 2 / power) switch
            {
                <= 1.2 => 1,
                <= 2.5 => 2,
                <= 6 => 5,
                _ => 10,
            };
        double first = Math.Ceiling((middle - reach) / step);
        double[] ticks =
        [
            .. Enumerable
                .Range(0, 8)
                .Select(i => (first + i) * step)
                .Where(tick => tick <= middle + reach && double.IsFinite(tick)),
        ];
        return new(
            value => 0.5 + (value / 2 - middle / 2) / reach,
            [.. ticks.Select(tick => (tick, Formatted.Digits(tick, 9)))]
        );
    }

    /// <summary>The same axis with every other name, if all of them would not fit side by side.</summary>
    public Axis Sparse() =>
        Ticks.Sum(tick => tick.Label.Length + 2) <= MostLabelCharacters
            ? this
            : this with
            {
                Ticks = [.. Ticks.Where((_, i) => i % 2 == 0)],
            };

    private static IEnumerable<double> Decades(int low, int high, int most)
    {
        int step = (high - low) / most + 1;
        return Enumerable.Range(0, (high - low) / step + 1).Select(i => Elementary.Pow(10, low + i * step));
    }
}
