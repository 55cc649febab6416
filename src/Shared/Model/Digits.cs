using System.Globalization;

namespace IABC.Distributed;

/// <summary>Rounds outputs as a simulator's printing would.</summary>
internal static class Digits
{
    // With more digits, the scaled value is no longer a whole number that a double rounds exactly.
    private const int MostExactDigits = 14;

    // Exact in a double, so that one multiplication and one division give the nearest double to the decimal.
    private static ReadOnlySpan<double> PowersOfTen =>
        [
            1,
            1e1,
            1e2,
            1e3,
            1e4,
            1e5,
            1e6,
            1e7,
            1e8,
            1e9,
            1e10,
            1e11,
            1e12,
            1e13,
            1e14,
            1e15,
            1e16,
            1e17,
            1e18,
            1e19,
            1e20,
            1e21,
            1e22,
        ];

    public static double Round(double value, int significant)
    {
        if (value == 0 || !double.IsFinite(value))
        {
            return value;
        }

        int shift = significant - 1 - (int)Math.Floor(Math.Log10(Math.Abs(value)));
        if (Math.Abs(shift) >= PowersOfTen.Length || significant > MostExactDigits)
        {
            return double.Parse(
                value.ToString($"E{significant - 1}", CultureInfo.InvariantCulture),
                CultureInfo.InvariantCulture
            );
        }

        double scale = PowersOfTen[Math.Abs(shift)];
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
