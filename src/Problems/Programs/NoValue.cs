namespace IABC.Distributed.Problems;

/// <summary>The huge numbers that simulators print where they have no value.</summary>
internal static class NoValue
{
    // NOMAD's convention, which others follow with larger powers of ten.
    private const double Smallest = 1e20;

    // A number that passed through single precision keeps about seven digits.
    private const double Rounding = 1e-6;

    /// <summary>Whether an output is ±1e20 or a higher power of ten. Any other number may be a measurement.</summary>
    public static bool IsSentinel(double output)
    {
        double size = Math.Abs(output);
        return size >= Smallest * (1 - Rounding)
            && Math.Abs(size / Elementary.Pow(10, Math.Round(Elementary.Log10(size))) - 1) <= Rounding;
    }

    /// <summary>Reads the key "failure": the size from which an output means no value.</summary>
    public static double? ReadLimit(string key, string text)
    {
        double limit = text.Trim().TrimStart('+').ToLowerInvariant() is "inf" or "infinity" or "∞"
            ? double.PositiveInfinity
            : SettingsText.Number(key, text);
        return limit > 0 ? limit : throw new InputException($"{key} must be above zero, such as 1e20, or inf.");
    }
}
