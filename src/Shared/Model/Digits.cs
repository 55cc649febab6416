using System.Globalization;

namespace IABC.Distributed;

/// <summary>Rounds outputs as a simulator's printing would.</summary>
internal static class Digits
{
    // With more digits, the scaled value is no longer a whole number that a double rounds exactly.
    private const int MostExactDigits = 14;

    // Up to here a power of ten is exact, so that one multiplication and one division give the nearest double.
    private const int MostExactPower = 22;

    public static double Round(double value, int significant)
    {
        if (value == 0 || !double.IsFinite(value))
        {
            return value;
        }

        int shift = significant - 1 - (int)Math.Floor(Elementary.Log10(Math.Abs(value)));
        if (Math.Abs(shift) > MostExactPower || significant > MostExactDigits)
        {
            return double.Parse(
                value.ToString($"E{significant - 1}", CultureInfo.InvariantCulture),
                CultureInfo.InvariantCulture
            );
        }

        double scale = Elementary.Pow(10, Math.Abs(shift));
        return shift >= 0 ? Math.Round(value * scale) / scale : Math.Round(value / scale) * scale;
    }

    /// <summary>Rounds the constraints in place and returns the rounded objective.</summary>
    public static double Round(double objective, Span<double> constraints, int significant)
    {
        foreach (ref double value in constraints)
        {
            value = Round(value, significant);
        }

        return Round(objective, significant);
    }
}
