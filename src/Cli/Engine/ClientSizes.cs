using IABC.Distributed.Colonies;
using IABC.Distributed.Coordinator;

namespace IABC.Distributed.Cli;

/// <summary>
/// Finds how many values a client's functions give, without an evaluation of its own: from the store that the job goes
/// on in, or else from the first point that the search is going to ask for.
/// </summary>
internal static class ClientSizes
{
    public static async Task<ClientProblem> ProblemOfAsync(
        ClientJob job,
        Settings settings,
        Catalog catalog,
        ClientLink link
    )
    {
        IReadOnlyList<Variable> variables = ClientVariables.Of(job);
        ClientConstraint[] groups = [.. job.Constraints?.Select(WithStatedSize) ?? []];
        ClientProblem With(Func<string, int> sizeOf) =>
            new(
                job with
                {
                    Residuals = job.Residuals ?? Math.Max(1, sizeOf(ClientProblem.ResidualName)),
                    Constraints = Array.ConvertAll(groups, group =>
                        group with
                        {
                            Size = group.Size ?? sizeOf(group.Name),
                        }
                    ),
                },
                variables,
                link
            );
        ClientProblem guess = With(_ => 1);
        if (
            job is not { LeastSquares: true, Residuals: null }
            && Array.TrueForAll(groups, group => group.Size is not null)
        )
        {
            return guess;
        }

        if (File.Exists(settings.Store) && StoreFile.Read(settings.Store)?.Record.Job.Entries[0].Problem is { } stored)
        {
            string[] names = [.. stored.Constraints.Select(constraint => constraint.Name), .. stored.Outputs];
            return With(name =>
                names
                    .Where(n => n == name || n.StartsWith($"{name}[", StringComparison.Ordinal) || n == $"{name}.lower")
                    .Select(n => n.Split(']')[0])
                    .Distinct()
                    .Count()
            );
        }

        // A bad setting is refused before anything is paid for.
        JobRequest request = JobRequest.Solve(guess, settings, catalog);
        if (new Colony(guess, settings, request.Entries[0]!.Value.Algorithm).Ask() is not [var x, ..])
        {
            return guess;
        }

        ClientAnswer answer = await link.EvaluateAsync(x, asksSizes: true, link.Stopped).ConfigureAwait(false);
        string[] functions =
        [
            ClientProblem.ResidualName,
            .. groups.Where(group => group.IsCostly).Select(group => group.Name),
        ];
        ClientProblem problem = With(name =>
            Array.IndexOf(functions, name) is var k and >= 0 && k < answer.Sizes.Length ? answer.Sizes[k] : 1
        );
        problem.Keep(x, answer);
        return problem;
    }

    private static ClientConstraint WithStatedSize(ClientConstraint group) =>
        group with
        {
            Size = group.Matrix?.Length
                ?? group.Size
                ?? (Math.Max(group.Lower.Length, group.Upper.Length) is > 1 and var count ? count : null),
        };
}
