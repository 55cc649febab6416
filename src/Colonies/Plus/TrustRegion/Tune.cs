namespace IABC.Distributed.Colonies;

internal static class Tune
{
    public static long Iterations;
    public static readonly bool Trace = Read("TRACE", 0) > 0;
    static readonly System.Collections.Concurrent.ConcurrentDictionary<(string, double), double> Cache = new();
    public static double Get(string name, double value) => Cache.GetOrAdd((name, value), k => Read(k.Item1, k.Item2));
    static double Read(string name, double value) => Environment.GetEnvironmentVariable("T_" + name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : value;
}

