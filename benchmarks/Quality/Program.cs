using System.CommandLine;
using Benchmarks.Quality;
using IABC.Distributed;
using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;

var folder = new Argument<DirectoryInfo?>("minlplib")
{
    Description = "A folder of .nl files with optima.csv. Without it, those figures are left out.",
    Arity = ArgumentArity.ZeroOrOne,
};
var cec2020 = new Option<DirectoryInfo?>("--cec2020")
{
    Description = "A folder of CEC 2020's model files with records.csv. Without it, that section is left out.",
};
var inputs = new Option<string[]>("--inputs")
{
    Description = "Folders of costly models, each with answers.csv, in place of benchmarks/inputs.",
    AllowMultipleArgumentsPerToken = true,
};
var fronts = new Option<DirectoryInfo?>("--fronts")
{
    Description = "A folder of model files with several objectives, in place of the suite fronts.",
};
var peers = new Option<DirectoryInfo?>("--peers")
{
    Description = "The folder that pymoo_fronts.py wrote. Without it, the comparisons of fronts are left out.",
};
var problems = new Option<string[]>("--problem")
{
    Description =
        "The problems of the sections cec2020, inputs, slsqp and those on parts and fronts; all if none is named.",
    AllowMultipleArgumentsPerToken = true,
};
var parts = new Option<PlusParts[]>("--part")
{
    Description = "The parts to leave out: one at a time, and all if none is named; in cec2020, together.",
    AllowMultipleArgumentsPerToken = true,
};
var seed = new Option<int>("--seed")
{
    Description = "Every run's seed is derived from it.",
    DefaultValueFactory = _ => 1,
};
var runs = new Option<int?>("--runs") { Description = "Runs of each problem, in place of each section's own number." };
var threads = new Option<int>("--threads")
{
    Description = "Runs at once. No figure depends on it.",
    DefaultValueFactory = _ => Environment.ProcessorCount,
};
var only = new Option<string[]>("--section")
{
    Description = "The sections to run; all if none is named.",
    AllowMultipleArgumentsPerToken = true,
};
only.AcceptOnlyFromAmong([.. Sections.All.Select(section => section.Name)]);

var command = new RootCommand(
    "Repeats the figures of the search in docs/figures.md. Exits with 1 if one is worse than its limit."
)
{
    folder,
    cec2020,
    inputs,
    fronts,
    peers,
    problems,
    parts,
    seed,
    runs,
    threads,
    only,
};
command.SetAction(line =>
{
    try
    {
        if (line.GetValue(runs) < 1 || line.GetValue(threads) < 1)
        {
            throw new InputException("--runs and --threads must be at least 1.");
        }

        string[] folders = line.GetValue(inputs) is [_, ..] given
            ? given
            : [Path.Combine(AppContext.BaseDirectory, "inputs")];
        var bench = new Bench(
            line.GetValue(seed),
            line.GetValue(runs),
            line.GetValue(threads),
            line.GetValue(problems) ?? []
        )
        {
            Parts = line.GetValue(parts) ?? [],
            Minlplib = line.GetValue(folder) is { } models ? ListedModel.Minlplib(models.FullName) : [],
            Cec2020 = line.GetValue(cec2020) is { } suite ? ListedModel.Cec2020(suite.FullName) : [],
            Fronts = line.GetValue(fronts) is { } files
                ? [.. files.GetFiles("*.toml").Select(file => file.FullName).Order().Select(ProblemFiles.Load)]
                : Suite.Fronts.Problems,
            Peers = line.GetValue(peers) is { } kept ? new(kept.FullName) : null,
            Inputs = [.. folders.SelectMany(ListedModel.Inputs)],
        };
        string[] chosen = line.GetValue(only) ?? [];
        foreach (
            (string name, Action<Bench> run) in Sections.All.Where(section =>
                chosen.Length == 0 || chosen.Contains(section.Name)
            )
        )
        {
            Console.WriteLine($"\n## {name}\n");
            run(bench);
        }

        return bench.Regressions == 0 ? 0 : 1;
    }
    catch (InputException exception)
    {
        Console.Error.WriteLine(exception.Message);
        return 2;
    }
});
return command.Parse(args).Invoke();
