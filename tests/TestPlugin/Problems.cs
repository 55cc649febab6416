using System.Globalization;
using IABC.Distributed;

namespace TestPlugin;

/// <summary>
/// A constrained Rosenbrock function that lets a test catch a process in mid-run. After GATE_AFTER evaluations the
/// process says "at the gate" and waits until the file GATE_FILE exists; with GATE_SPIN it keeps its core busy
/// meanwhile, and with GATE_CRAWL it does not stop but takes 3 ms for each evaluation.
/// </summary>
public sealed class Gated()
    : Problem("gated", Enumerable.Range(1, 6).Select(i => new Variable($"x{i}", -2, 2)), [new("ball")])
{
    private static readonly long After = long.Parse(
        Environment.GetEnvironmentVariable("GATE_AFTER") ?? $"{long.MaxValue}",
        CultureInfo.InvariantCulture
    );
    private static readonly string Gate = Environment.GetEnvironmentVariable("GATE_FILE");
    private static readonly int Nap = Environment.GetEnvironmentVariable("GATE_SPIN") is null ? 3 : 0;
    private static readonly bool Crawl = Environment.GetEnvironmentVariable("GATE_CRAWL") is not null;
    private static long _evaluations;
    private static volatile bool _open;

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        long count = Interlocked.Increment(ref _evaluations);
        if (count - 1 == After)
        {
            Console.Error.WriteLine("at the gate");
        }

        while (count > After && !_open && !(_open = File.Exists(Gate)))
        {
            Thread.Sleep(Nap);
            if (Crawl)
            {
                break;
            }
        }

        double objective = 0;
        double radius = x[^1] * x[^1];
        for (int i = 0; i + 1 < x.Length; i++)
        {
            objective += 100 * (x[i + 1] - x[i] * x[i]) * (x[i + 1] - x[i] * x[i]) + (1 - x[i]) * (1 - x[i]);
            radius += x[i] * x[i];
        }

        constraints[0] = radius - 4;
        return objective;
    }
}

public static class Others
{
    public static Problem Broken { get; } =
        Problem
            .Minimize(_ => throw new InvalidOperationException("the mesh is inverted"), new Variable("x", 0, 1))
            .Named("broken");

    /// <summary>Throws in a process that has NO_LICENCE set.</summary>
    public static Problem Licensed { get; } =
        Problem
            .Minimize(
                x =>
                    Environment.GetEnvironmentVariable("NO_LICENCE") is null
                        ? x[0] * x[0] + x[1] * x[1]
                        : throw new InvalidOperationException("no licence"),
                new("x", -1, 2),
                new("y", -1, 2)
            )
            .Named("licensed");

    public static Problem Deadly { get; } =
        Problem
            .Minimize(
                _ =>
                {
                    System.Diagnostics.Process.GetCurrentProcess().Kill();
                    return 0;
                },
                new Variable("x", 0, 1)
            )
            .Named("deadly");

    public static Problem Hostile { get; } =
        Problem.Minimize(x => x[0] * x[0], new Variable("=1+1", -1, 1)).Named("<script>alert(1)</script>");
}
