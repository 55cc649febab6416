using IABC.Distributed;
using IABC.Distributed.Colonies;
using IABC.Distributed.Numerics;
using IABC.Distributed.Problems;

namespace Benchmarks.Quality;

/// <summary>
/// Fronts beside pymoo's. All runs of a problem together give its reference front, whose ranges scale the objectives.
/// </summary>
internal static class FrontSections
{
    private const int Seeds = 10;
    private const int Budget = 20_000;
    private const int CostlyBudget = 150;
    private const int PeersCostlyBudget = 1_500;

    public static void Cheap(Bench bench)
    {
        Console.WriteLine(Row("median hypervolume", "iabc-plus", "NSGA-II/III", "C-TAEA", "ratio", "exact points"));
        List<double> ratios = [];
        foreach (Problem problem in WithPeers(bench, Budget))
        {
            Front[] own = Solve(bench, problem, new() { Evaluations = Budget });
            double[] volumes = MedianVolumes(
                ValuesOf(own),
                bench.Peers!.Of(problem, "nsga", Budget),
                bench.Peers.Of(problem, "ctaea", Budget)
            );
            double exact = Median(own.Select(front => (double)front.Points.Count(point => point.IsExact)));
            ratios.Add(Ratio(volumes[0], Math.Max(volumes[1], volumes[2])));
            Console.WriteLine(Row(problem.Name, [.. volumes.Append(ratios[^1]).Select(v => $"{v:F4}"), $"{exact}"]));
        }

        Conclude(ratios);
        bench.Expect("0.99 on all, and above on 3 of 4", ratios.TrueForAll(ratio => ratio >= 0.99)
            && 4 * ratios.Count(ratio => ratio > 1) >= 3 * ratios.Count);
    }

    public static void Costly(Bench bench)
    {
        Console.WriteLine(Row("median hypervolume", $"iabc-plus {CostlyBudget}", $"NSGA {PeersCostlyBudget}", "ratio"));
        List<double> ratios = [];
        foreach (Problem problem in WithPeers(bench, PeersCostlyBudget).Where(p => p.Variables.Count is >= 5 and <= 10))
        {
            double[] volumes = MedianVolumes(
                ValuesOf(Solve(bench, problem, new() { Evaluations = CostlyBudget })),
                bench.Peers!.Of(problem, "nsga", PeersCostlyBudget)
            );
            ratios.Add(Ratio(volumes[0], volumes[1]));
            Console.WriteLine(Row(problem.Name, [.. volumes.Append(ratios[^1]).Select(v => $"{v:F4}")]));
        }

        Conclude(ratios);
    }

    public static void Migration(Bench bench)
    {
        Console.WriteLine(Row("median IGD+", "both kinds", "feasible only", "none", "no explorers"));
        List<double[]> ratios = [];
        foreach (Problem problem in bench.Chosen(Suite.Fronts.Problems.OfType<Mw>()))
        {
            var settings = new Settings { Evaluations = Budget };
            double[][][][] variants =
            [
                ValuesOf(Solve(bench, problem, settings)),
                ValuesOf(Solve(bench, problem, settings with { Migrants = Migrants.Best })),
                ValuesOf(Solve(bench, problem, settings with { Migrants = Migrants.None })),
                ValuesOf(Solve(bench, problem, settings, PlusParts.InfeasibleBees)),
            ];

            // A run with no feasible point has no distance, and ranks last.
            double[][] reference = Pareto.Leaders([.. variants.SelectMany(runs => runs).SelectMany(run => run)], p =>
                p
            );
            reference = [.. Thinning.Keep(reference, Limits.FrontSize).Select(i => reference[i])];
            (double[], double[]) extent = Pareto.Extent(reference);
            double[] distances = Array.ConvertAll(variants, runs =>
                Median(runs.Select(run => run is [] ? double.PositiveInfinity
                    : Pareto.IgdPlus(Pareto.Scaled(run, extent), Pareto.Scaled(reference, extent))))
            );
            ratios.Add(Array.ConvertAll(distances, distance => distance / distances[0]));
            Console.WriteLine(Row(problem.Name, [.. distances.Select(distance => $"{distance:F5}")]));
        }

        IEnumerable<double> means = Enumerable.Range(0, 4).Select(k => GeometricMean(ratios.Select(row => row[k])));
        Console.WriteLine(Row("ratio", [.. means.Select(mean => $"{mean:F2}")]));
    }

    private static Problem[] WithPeers(Bench bench, int budget)
    {
        Problem[] problems = bench.Chosen(
            bench.Fronts.Where(problem => bench.Peers?.Of(problem, "nsga", budget) is [_, ..])
        );
        Console.Write(problems is [] ? "Left out: --peers names no folder with pymoo's runs of these problems.\n" : "");
        return problems;
    }

    private static Front[] Solve(Bench bench, Problem problem, Settings settings, PlusParts omitted = default) =>
        bench.Map([problem], bench.Runs(Seeds), (_, seed) =>
        {
            Result result = BareRun.Solve(problem, settings with { Seed = seed }, new PlusAlgorithm(omitted));
            bench.Expect($"a front of {problem.Name} that holds when it is evaluated again", Holds(problem, result));
            return result.Record.Front!;
        });

    private static bool Holds(Problem problem, Result result)
    {
        var scorer = new Scorer(result.Info, result.Settings);
        (double[] X, Outcome Outcome)[] again =
        [
            .. result.Record.Front!.Points.Select(p => (p.X, problem.OutcomeAt(p.X))),
        ];
        return again.All(p => scorer.ScoreOf(scorer.Layout.RowOf(p.Outcome), problem.SizesAt(p.X)).IsFeasible)
            && Pareto.Leaders(again, point => scorer.ObjectivesOf(point.Outcome)).Length == again.Length;
    }

    private static double[][][] ValuesOf(Front[] runs) => Array.ConvertAll(runs, front => front.Values);

    private static double[] MedianVolumes(params double[][][][] algorithms)
    {
        double[][] all = Pareto.Leaders([.. algorithms.SelectMany(runs => runs).SelectMany(run => run)], point =>
            point
        );
        (double[], double[]) extent = all is [] ? default : Pareto.Extent(all);
        return Array.ConvertAll(algorithms, runs =>
            Median(runs.Select(run => run is [] ? 0 : Hypervolume.Of(Pareto.Scaled(run, extent))))
        );
    }

    private static double Ratio(double own, double peer) => own == peer ? 1 : own / peer;

    private static void Conclude(List<double> ratios) =>
        Console.WriteLine(
            $"Of {ratios.Count}: above on {ratios.Count(ratio => ratio > 1)}, at least 0.99 on "
                + $"{ratios.Count(ratio => ratio >= 0.99)}; the least ratio is {ratios.DefaultIfEmpty().Min():F4}, "
                + $"and the median {Median(ratios):F4}"
        );

    private static double GeometricMean(IEnumerable<double> values) => Math.Exp(values.Average(Math.Log));

    private static double Median(IEnumerable<double> values) =>
        values.Order().ToArray() is [_, ..] sorted
            ? (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2
            : 0;

    private static string Row(string name, params string[] cells) =>
        name.PadRight(20) + string.Concat(cells.Select(cell => cell.PadLeft(15)));
}
