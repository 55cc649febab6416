using IABC.Distributed;
using IABC.Distributed.Benchmarks;

// Several workers in this one process, for the benchmark of many nodes.
if (args is ["host", string address, string count])
{
    // Each node asks for enough pool threads for itself, but here they share one pool.
    ThreadPool.GetMinThreads(out int threads, out int completionPorts);
    ThreadPool.SetMinThreads(threads + 4 * SettingsText.Small("count", count), completionPorts);
    Problem[] problems = [SleepingProblem.Brief, SleepingProblem.Slow];
    await Task.WhenAll(
        Enumerable
            .Range(0, SettingsText.Small("count", count))
            .Select(i =>
                Optimizer.ServeAsync(
                    address,
                    1,
                    new() { Name = $"{Environment.ProcessId}-{i}", Problems = problems }
                )
            )
    );
    return 0;
}

if (args is ["slots", string coordinator])
{
    await Optimizer.ServeAsync(
        coordinator,
        CostlyEvaluations.SlotsOfAWorker,
        new() { Problems = [CostlyEvaluations.Uneven] }
    );
    return 0;
}

if (args is not [string folder, .. string[] chosen])
{
    Console.Error.WriteLine("Start this through benchmarks/speed.sh.");
    return 2;
}

var programs = new Programs(folder);
(string Name, Func<Task> Run)[] sections =
[
    ("pagmo", () => PeerComparison.PapersCampaignAsync(programs)),
    ("nlopt", () => PeerComparison.DefaultsAsync(programs)),
    ("actors", Overhead.ActorsAsync),
    ("startup", () => Overhead.StartUpAsync(programs)),
    ("runs", () => Overhead.ManyRunsAsync(programs)),
    ("cores", () => Scaling.CoresAsync(programs)),
    ("waiting", Scaling.WaitingAsync),
    ("recovery", () => Recovery.MeasureAsync(programs)),
    ("reports", () => Overhead.ReportsAsync(programs)),
    ("intake", () => CoordinatorThroughput.MeasureAsync(programs)),
    ("nodes", ManyNodes.MeasureAsync),
    ("journal", () => LongJournal.MeasureAsync(programs)),
    ("slots", CostlyEvaluations.SlotsAsync),
    ("own-time", () => CostlyEvaluations.OwnTimeAsync(programs)),
    ("outputs", () => ManyOutputs.MeasureAsync(programs)),
    ("variables", () => ManyVariables.MeasureAsync(programs)),
];
if (chosen.Except(sections.Select(section => section.Name)).Any())
{
    Console.Error.WriteLine($"The sections are {string.Join(", ", sections.Select(section => section.Name))}.");
    return 2;
}

foreach (
    (string name, Func<Task> run) in sections.Where(section => chosen.Length == 0 || chosen.Contains(section.Name))
)
{
    Console.WriteLine($"\n== {name}");
    await run();
}

return 0;
