using IABC.Distributed;
using IABC.Distributed.Colonies;

namespace Benchmarks.Quality;

/// <summary>
/// The CEC 2020 real-world suite at the competition's budgets, beside its winners' published medians.
/// </summary>
internal static class Cec2020Section
{
    private static readonly (string Name, string Column)[] Winners =
    [
        ("SASS", "sass"),
        ("COLSHADE", "colshade"),
        ("sCMAgES", "scmages"),
    ];

    public static void Run(Bench bench)
    {
        ListedModel[] models = bench.Chosen(bench.Cec2020);
        if (models.Length == 0)
        {
            Console.WriteLine("Left out: no folder of CEC 2020 models was given.");
            return;
        }

        // As in the competition. Several problems are solved in little more than half of the runs.
        int runs = bench.Runs(25);
        Console.WriteLine(Row("problem", ["best known", "median", .. Winners.Select(w => w.Name), "solved", "cost"]));
        var algorithm = new PlusAlgorithm(bench.Parts.Aggregate(PlusParts.None, (all, part) => all | part));
        var medians = new Dictionary<ListedModel, double>();
        foreach (ListedModel model in models)
        {
            var settings = new Settings { Evaluations = (long)model.Number("budget"), StopAtSuccess = true };
            Result[] results = bench.Map([model], runs, (m, seed) =>
                BareRun.Solve(m, settings with { Seed = seed }, algorithm)
            );
            medians[model] = Median(results.Select(run => run.Feasible ? run.Objective : double.PositiveInfinity));
            IEnumerable<double> published = Winners.Select(winner => MedianOf(winner.Column, model));
            double[] values = [model.BestKnown!.Value, medians[model], .. published];
            string solved = $"{results.Count(run => run.EvaluationsToSuccess is not null)}/{runs}";
            double cost = Median(results.Select(run => (double)(run.EvaluationsToSuccess ?? run.Evaluations)));
            Console.WriteLine(Row(model.Name, [.. values.Select(Show), solved, $"{cost:F0}"]));
        }

        int Reached(Func<ListedModel, double> median) =>
            models.Count(model => median(model) <= model.BestKnown + model.SuccessTolerance);

        int reached = Reached(model => medians[model]);
        Console.WriteLine($"Medians at the best known value, of {models.Length}: iabc-plus {reached}");
        foreach ((string name, string column) in Winners)
        {
            string[] worse =
            [
                .. models
                    .Where(model => medians[model] > MedianOf(column, model) + model.SuccessTolerance)
                    .Select(model => model.Name),
            ];
            Console.WriteLine(
                $"{name} {Reached(model => MedianOf(column, model))}; ours is worse on {worse.Length}: "
                    + string.Join(' ', worse)
            );
            bench.Expect("at most 2 worse than SASS", name != "SASS" || worse.Length <= 2);
        }

        bench.Expect("at most 8 misses", models.Length - reached <= 8);
    }

    // The median run is infeasible unless most runs are feasible.
    private static double MedianOf(string winner, ListedModel model) =>
        model.Number($"{winner}_feasible_rate") > 0.5 ? model.Number($"{winner}_median") : double.PositiveInfinity;

    // Of an even number, the worse of the middle two.
    private static double Median(IEnumerable<double> values) => values.Order().ElementAt(values.Count() / 2);

    private static string Show(double value) => double.IsFinite(value) ? $"{value:G8}" : "infeasible";

    private static string Row(string name, string[] cells) =>
        name.PadRight(8) + string.Concat(cells.Select(cell => cell.PadLeft(15)));
}
