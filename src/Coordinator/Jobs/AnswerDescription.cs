using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Works out the details of a solve's answer, while the model is at hand. A report has only the store.
/// </summary>
internal static class AnswerDescription
{
    /// <summary>Null if there is no answer, or its outputs are nowhere to be had.</summary>
    public static async Task<AnswerDetails?> OfAsync(Problem problem, RunRecord answer, Store? store)
    {
        if (answer.Score.IsFailed || problem.Describe is not { } describe)
        {
            return null;
        }

        var program = problem as ProgramProblem;
        double[] x = program?.AsGiven(answer.X) ?? answer.X;
        double[] outputs =
            answer.Outputs.Length == problem.Outputs.Count ? answer.Outputs
            : store?.Content.Record.Details is { } earlier && earlier.X.SequenceEqual(answer.X) ? earlier.Outputs
            : await store!.OutputsAtAsync(x).ConfigureAwait(false);
        if (outputs.Length != problem.Outputs.Count)
        {
            return null;
        }

        return describe(x, outputs) with
        {
            X = answer.X,
            WorstCases = program is null ? [] : WorstCases.Of(program, x, outputs),
            Folders = program?.Command.Best is null
                ? []
                : [.. answer.Answers.Select(program.FolderOf).Select(at => Directory.Exists(at) ? at : "")],
        };
    }
}
