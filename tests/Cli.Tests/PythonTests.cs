using System.Text.Json.Nodes;

namespace IABC.Distributed.Cli.Tests;

/// <summary>The package in python/, with the Python that TESTED_PYTHON names, or else the one on the PATH.</summary>
public sealed class PythonTests : IDisposable
{
    private static readonly string Package = Path.Combine(Sandbox.Repository, "python");

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task The_packages_own_tests_pass()
    {
        await RequireAsync("pytest, numpy, scipy, pandas");
        ProcessResult ended = await RunAsync("-m", "pytest", "-q", "-p", "no:cacheprovider", Package);
        Assert.True(ended.Exit == 0, ended.Output);
    }

    [SkippableTheory]
    [InlineData(60)]
    [InlineData(3_000)]
    public async Task The_same_seed_and_values_give_the_bits_of_a_function_in_csharp(int evaluations)
    {
        await RequireAsync("numpy");
        string script = $$"""
            import iabc, json
            limit = {"type": "ineq", "fun": lambda x: x[0] * x[1] - 3}
            result = iabc.minimize(lambda x: x[0] * x[0] * x[0] + abs(x[1] - 1), bounds=[(0, 5), (1, 9)],
                                   constraints=limit, evaluations={{evaluations}}, seed=7)
            print(json.dumps([*result.x, result.fun]))
            """;
        Problem problem = Problem
            .Minimize(x => x[0] * x[0] * x[0] + Math.Abs(x[1] - 1), new("a", 0, 5), new("b", 1, 9))
            .AtLeast("limit", x => x[0] * x[1] - 3);
        Result own = await Optimizer.SolveAsync(problem, new() { Evaluations = evaluations, Seed = 7 });
        JsonArray theirs = (await RunAsync("-c", script)).Json.AsArray();
        Assert.Equal([.. own.X, own.Objective], theirs.Select(value => (double)value));
    }

    private static string Python =>
        Environment.GetEnvironmentVariable("TESTED_PYTHON") ?? Sandbox.Find("python3") ?? Sandbox.Find("python.exe");

    private async Task RequireAsync(string modules) =>
        Skip.If(
            Python is null || (await RunAsync("-c", $"import tomllib, {modules}")).Exit != 0,
            $"The Python package is not tested: that needs Python 3.11 with {modules}, on the PATH or as TESTED_PYTHON."
        );

    private Task<ProcessResult> RunAsync(params string[] words) =>
        _box.Launch([Python, "-B", .. words], ("IABC_ENGINE", Sandbox.Iabc), ("PYTHONPATH", Package)).EndAsync();
}
