namespace IABC.Distributed.Reports;

/// <summary>
/// The usual statistics of some objectives, from the best to the worst. <c>Sd</c> divides by n − 1, so one value has
/// none.
/// </summary>
internal sealed record DescriptiveStatistics(double Best, double Median, double Mean, double Worst, double? Sd)
{
    /// <summary>Describes minimized values and gives the result the user's sign. Null if there are none.</summary>
    public static DescriptiveStatistics? Of(double[] ascending, double sign = 1)
    {
        if (ascending.Length == 0)
        {
            return null;
        }

        // Offsets from the median keep the digits of values that nearly agree; their scale keeps squares of 1e300
        // finite.
        double median = Quantile(ascending, 0.5);
        double scale = Math.Max(ascending[^1] / 2 - median / 2, median / 2 - ascending[0] / 2);
        double[] offsets = Array.ConvertAll(ascending, value => scale > 0 ? (value / 2 - median / 2) / scale : 0);
        double centre = offsets.Average();
        double? sd =
            offsets.Length > 1
                ? 2 * (scale * Math.Sqrt(offsets.Sum(d => (d - centre) * (d - centre)) / (offsets.Length - 1)))
                : null;
        return new(sign * ascending[0], sign * median, sign * (median + 2 * centre * scale), sign * ascending[^1], sd);
    }

    /// <summary>Interpolates linearly between the order statistics, as NumPy and R do by default.</summary>
    public static double Quantile(ReadOnlySpan<double> ascending, double share)
    {
        double position = share * (ascending.Length - 1);
        double low = ascending[(int)position];
        double high = ascending[(int)Math.Ceiling(position)];
        double weight = position % 1;
        return low == high ? low : (1 - weight) * low + weight * high;
    }
}
