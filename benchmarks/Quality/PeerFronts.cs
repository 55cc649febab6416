using System.Text.Json;
using IABC.Distributed;
using IABC.Distributed.Numerics;

namespace Benchmarks.Quality;

/// <summary>The fronts that benchmarks/pymoo_fronts.py has kept in a folder.</summary>
internal sealed class PeerFronts(string folder)
{
    /// <summary>Each run's feasible points that no other dominates, with minimized objectives.</summary>
    public double[][][] Of(Problem problem, string peer, long evaluations) =>
        [.. Directory.EnumerateFiles(folder, $"{problem.Name}.{peer}.{evaluations}.*.json").Order().Select(Read)];

    private static double[][] Read(string path)
    {
        using var run = JsonDocument.Parse(File.ReadAllBytes(path));
        return Pareto.Leaders(run.RootElement.GetProperty("points").Deserialize<double[][]>()!, point => point);
    }
}
