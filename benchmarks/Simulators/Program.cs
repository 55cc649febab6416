using System.CommandLine;
using Benchmarks;
using Benchmarks.Simulators;
using IABC.Distributed;
using IABC.Distributed.Problems;

var path = new Argument<FileSystemInfo>("models") { Description = "A folder of .toml models, or one of them." };
var marks = new Option<int[]>("--at")
{
    Description =
        "Evaluations for each variable at which to compare. The largest is the budget. By default, a model's own "
        + "budget, or else 20 50 125.",
    AllowMultipleArgumentsPerToken = true,
};
var seeds = new Option<int>("--seeds") { Description = "Runs of each solver.", DefaultValueFactory = _ => 10 };
var firstSeed = new Option<int>("--first-seed") { DefaultValueFactory = _ => 1 };
var slots = new Option<int?>("--parallel") { Description = "For iabc, in place of its default." };
var seconds = new Option<int>("--seconds")
{
    Description = "The processor time of one run of NOMAD or of a peer in Python, without its evaluations.",
    DefaultValueFactory = _ => 3600,
};
var results = new Option<DirectoryInfo?>("--results")
{
    Description = "A folder that keeps the peers' runs. All that it holds are shown, and none is run again.",
};
var only = new Option<string[]>("--solver")
{
    Description = "The solvers to run; all if none is named. cobyla is NLopt's.",
    AllowMultipleArgumentsPerToken = true,
};
(string Name, Func<bool> IsInstalled, bool IsRandom, Action<CountingWrapper, int, ParseResult> Solve)[] solvers =
[
    ("iabc", () => true, true, (wrapper, seed, line) => SolveWithIabc(wrapper, seed, line.GetValue(slots))),
    ("nomad", () => Nomad.IsInstalled, true, Timed(Nomad.Solve)),
    ("cobyla", () => Nlopt.IsInstalled, false, (wrapper, _, _) => Cobyla.Solve(wrapper)),
    ("cobyqa", () => PythonPeers.SciPyHas("cobyqa"), true, Timed(PythonPeers.Solver("cobyqa"))),
    ("scipy-cobyla", () => PythonPeers.SciPyHas("cobyla"), true, Timed(PythonPeers.Solver("cobyla"))),
    ("tpe", () => PythonPeers.HasOptuna, true, Timed(PythonPeers.Solver("tpe"))),
];
only.AcceptOnlyFromAmong([.. solvers.Select(solver => solver.Name)]);
path.AcceptExistingOnly();

var command = new RootCommand("Runs iabc and its peers on models, and prints the median best feasible objectives.")
{
    path,
    marks,
    seeds,
    firstSeed,
    slots,
    seconds,
    results,
    only,
};
command.SetAction(line =>
{
    try
    {
        if (line.GetValue(seeds) < 1 || line.GetValue(seconds) < 1 || line.GetValue(marks)?.Any(n => n < 1) == true)
        {
            throw new InputException("--seeds, --seconds and --at must be at least 1.");
        }

        string[] chosen = line.GetValue(only) ?? [];
        ILookup<bool, string> installed = solvers
            .Where(solver => chosen.Length == 0 || chosen.Contains(solver.Name))
            .ToLookup(solver => solver.IsInstalled(), solver => solver.Name);
        foreach (string name in installed[false])
        {
            Console.WriteLine($"{name} is not run: it is not installed.");
        }

        string given = line.GetRequiredValue(path).FullName;
        string[] files = Directory.Exists(given) ? [.. Directory.GetFiles(given, "*.toml").Order()] : [given];
        bool[] level = [.. files.Select(file => Compare(file, installed[true], line)).OfType<bool>()];
        if (level.Length > 0)
        {
            int count = level.Count(isLevel => isLevel);
            Console.WriteLine($"\niabc is at least level with the best peer on {count} of {level.Length}.");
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

// Whether iabc ends at least level with the best peer; null without runs of both.
bool? Compare(string file, IEnumerable<string> toRun, ParseResult line)
{
    Problem model = ProblemFiles.Load(file);
    using var processes = model as IDisposable;
    Console.WriteLine($"\n## {model.Name}\n");
    var space = new PeerSpace(model.Variables);
    if ((model as AsyncProblem)?.OutcomeAt(space.Decode(space.Start).X).Failure is { } failure)
    {
        Console.WriteLine($"Left out: {failure}");
        return null;
    }

    int[] Counts(params int[] each) => [.. each.Order().Select(mark => mark * model.Variables.Count)];
    int[] counts =
        line.GetValue(marks) is [_, ..] stated ? Counts(stated)
        : model.Defaults.Evaluations is { } own ? [checked((int)own)]
        : Counts(20, 50, 125);
    var report = new Report(file, ProblemInfo.Of(model).Sign, counts);
    foreach (var solver in solvers)
    {
        DirectoryInfo? folder = solver.Name == "iabc" ? null : line.GetValue(results);
        KeptTraces? kept = folder is null ? null : new(folder, file, counts[^1], solver.Name);
        Dictionary<int, Trace> traces = kept?.Read() ?? [];
        int[] wanted = solver.IsRandom ? [.. Enumerable.Range(line.GetValue(firstSeed), line.GetValue(seeds))] : [0];
        int[] missing = toRun.Contains(solver.Name) ? [.. wanted.Except(traces.Keys)] : [];
        Parallel.ForEach(missing, new() { MaxDegreeOfParallelism = Environment.ProcessorCount }, seed =>
        {
            var wrapper = new CountingWrapper(model, counts[^1]);
            solver.Solve(wrapper, seed, line);
            lock (traces)
            {
                traces[seed] = wrapper.Trace;
                kept?.Write(traces);
            }
        });
        report.Add(solver.Name, traces.Values);
    }

    return report.Conclude();
}

Action<CountingWrapper, int, ParseResult> Timed(Action<CountingWrapper, int, int> solve) =>
    (wrapper, seed, line) => solve(wrapper, seed, line.GetValue(seconds));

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
