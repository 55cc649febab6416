namespace IABC.Distributed.Coordinator;

/// <summary>
/// A hash of what the C runtime's functions give here. They differ in their last bits between libraries and processors,
/// and only nodes with the same fingerprint can be expected to give the same results.
/// </summary>
internal static class MathFingerprint
{
    // Two libraries that differ do so on as few as one argument in ten thousand.
    private const int Samples = 50_000;

    public static string Value { get; } = Compute();

    private static string Compute()
    {
        ulong hash = 0;
        for (int i = 1; i <= Samples; i++)
        {
            double x = i * (20.0 / Samples);
            foreach (
                double value in (ReadOnlySpan<double>)
                    [
                        Math.Sin(x),
                        Math.Cos(x),
                        Math.Tan(x),
                        Math.Atan(x),
                        Math.Tanh(x),
                        Math.Exp(x),
                        Math.Log(x),
                        Math.Log10(x),
                        Math.Pow(x, 0.6),
                    ]
            )
            {
                hash = SplitMix.Mix(hash ^ BitConverter.DoubleToUInt64Bits(value));
            }
        }

        return $"{hash:x16}";
    }
}
