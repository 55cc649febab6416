namespace IABC.Distributed.Colonies.Tests;

/// <summary>A suite that every algorithm must pass.</summary>
public abstract class EveryAlgorithm
{
    public static TheoryData<string> Names => [.. Algorithms.BuiltIn.Select(algorithm => algorithm.Name)];

    protected static Result Solve(
        string algorithm,
        Problem problem,
        long evaluations = 12_000,
        double? target = null
    ) =>
        BareRun.Solve(
            problem,
            new()
            {
                Algorithm = algorithm,
                Evaluations = evaluations,
                Target = target,
                MigrationInterval = 5,
            }
        );
}
