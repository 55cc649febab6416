namespace IABC.Distributed.Colonies;
internal static class Knob { public static double Of(string n, double d) => Environment.GetEnvironmentVariable("K_" + n) is { } v ? double.Parse(v) : d; }
