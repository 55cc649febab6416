using System.CommandLine;
using Benchmarks;
using Benchmarks.Simulators;
using IABC.Distributed;
using IABC.Distributed.Problems;

(string Name, bool IsInstalled, bool IsRandom, Action<CountingWrapper, int, int?> Solve)[] solvers =
[
    ("iabc", true, true, SolveWithIabc),
    ("nomad", Nomad.IsInstalled, true, (wrapper, seed, _) => Nomad.Solve(wrapper, seed)),
    ("cobyla", Nlopt.IsInstalled, false, (wrapper, _, _) => Cobyla.Solve(wrapper)),
];
var path = new Argument<FileSystemInfo>("models") { Description = "A folder of .toml models, or one of them." };
var marks = new Option<int[]>("--at")
{
    Description = "Evaluations for each variable at which to compare. The largest is the budget.",
    DefaultValueFactory = _ => [20, 50, 125],
    AllowMultipleArgumentsPerToken = true,
};
var seeds = new Option<int>("--seeds") { Description = "Runs of each solver.", DefaultValueFactory = _ => 10 };
var firstSeed = new Option<int>("--first-seed") { DefaultValueFactory = _ => 1 };
var slots = new Option<int?>("--parallel") { Description = "For iabc, in place of its default." };
var only = new Option<string[]>("--solver")
{
    Description = "The solvers to run; all if none is named.",
    AllowMultipleArgumentsPerToken = true,
};
only.AcceptOnlyFromAmong([.. solvers.Select(solver => solver.Name)]);
path.AcceptExistingOnly();

var command = new RootCommand("Runs iabc, NOMAD and COBYLA on simulators, and prints the median best objectives.")
{
    path,
    marks,
    seeds,
    firstSeed,
    slots,
    only,
};
command.SetAction(line =>
{
    try
    {
        if (line.GetValue(seeds) < 1 || line.GetRequiredValue(marks).Any(mark => mark < 1))
        {
            throw new InputException("--seeds and --at must be at least 1.");
        }

        string given = line.GetRequiredValue(path).FullName;
        foreach (
            string file in Directory.Exists(given) ? Directory.GetFiles(given, "*.toml").Order().ToArray() : [given]
        )
        {
            Compare(ProblemFiles.Load(file), line);
        }

        return 0;
    }
    catch (Exception exception) when (exception.GetBaseException() is InputException cause)
    {
        Console.Error.WriteLine(cause.Message);
        return 2;
    }
});
return command.Parse(args).Invoke();

void Compare(Problem model, ParseResult line)
{
    using var processes = model as IDisposable;
    Console.WriteLine($"\n## {model.Name}\n");
    Outcome? first = (model as AsyncProblem)?.EvaluateAsync(new CountingWrapper(model, 1).Start, default).Result;
    if (first?.Failure is { } failure)
    {
        Console.WriteLine($"Left out: {failure}");
        return;
    }

    int[] counts = [.. line.GetRequiredValue(marks).Order().Select(mark => mark * model.Variables.Count)];
    string[] chosen = line.GetValue(only) ?? [];
    foreach (var solver in solvers.Where(solver => chosen.Length == 0 || chosen.Contains(solver.Name)))
    {
        if (!solver.IsInstalled)
        {
            Console.WriteLine($"{solver.Name} is left out: it is not installed.");
            continue;
        }

        CountingWrapper[] runs =
        [
            .. Enumerable
                .Range(0, solver.IsRandom ? line.GetValue(seeds) : 1)
                .Select(_ => new CountingWrapper(model, counts[^1])),
        ];
        Parallel.For(0, runs.Length, new() { MaxDegreeOfParallelism = Environment.ProcessorCount }, i =>
            solver.Solve(runs[i], line.GetValue(firstSeed) + i, line.GetValue(slots))
        );
        foreach (int count in counts)
        {
            double sign = ProblemInfo.Of(model).Sign;
            double[] best = [.. runs.Select(run => run.BestAfter(count)).Order().Select(value => sign * value)];
            double median = (best[(best.Length - 1) / 2] + best[best.Length / 2]) / 2;
            Console.WriteLine(
                $"{solver.Name} after {count}: median {median:G7}; "
                    + $"{string.Join(' ', best.Select(value => $"{value:G7}"))}"
            );
        }
    }
}

// One thread, so that the wrapper counts in the order in which points are proposed. It changes no result.
static void SolveWithIabc(CountingWrapper wrapper, int seed, int? parallel)
{
    Problem model = wrapper.Model;
    var stated = new Settings
    {
        Seed = seed,
        Evaluations = wrapper.Budget,
        Parallel = parallel,
        Threads = 1,
    };
    RunSettings asProgram = IABC.Distributed.Colonies.Algorithms.Find("iabc-plus").SettingsFor(model, stated);
    Settings settings = stated.Over(model.Defaults) with { Parallel = asProgram.Parallel, Store = null };
    Optimizer.Solve(new CountedProblem(wrapper), settings);
}
