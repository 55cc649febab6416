using System.Text.Json;
using IABC.Distributed;

namespace Benchmarks.Simulators;

/// <summary>The solvers of peers.py, run by the python3 on the PATH.</summary>
internal static class PythonPeers
{
    public static bool HasOptuna => PeerProcess.Succeeds("python3 -c 'import optuna'");

    public static bool SciPyHas(string method) =>
        PeerProcess.Succeeds($"python3 -c \"import scipy.optimize as o; o.show_options('minimize', '{method}')\"");

    public static Action<CountingWrapper, int, int> Solver(string name) =>
        (wrapper, seed, seconds) => Solve(name, wrapper, seed, seconds);

    private static void Solve(string solver, CountingWrapper wrapper, int seed, int seconds)
    {
        var task = new
        {
            Solver = solver,
            Seed = seed,
            wrapper.Inequalities,
            CountingWrapper.NoValue,
            Axes = wrapper.Space.Axes.Zip(wrapper.Model.Variables, (axis, variable) => new
            {
                Low = axis.Min,
                High = axis.Max,
                axis.Start,
                Whole = axis.Kind == VariableKind.Whole,
                Unordered = variable.Kind == VariableKind.Choice,
                Switched = variable.Condition is not null,
            }),
        };
        PeerProcess.Run(
            wrapper,
            seconds,
            "python3 peers.py task.json",
            ("peers.py", File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "peers.py"))),
            ("task.json", JsonSerializer.Serialize(task, JsonSerializerOptions.Web))
        );
    }
}
