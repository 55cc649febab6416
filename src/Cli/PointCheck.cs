using IABC.Distributed.Problems;
using IABC.Distributed.Reports;

namespace IABC.Distributed.Cli;

/// <summary>Evaluates points of one problem, and says what came of each. Thread-safe.</summary>
internal sealed class PointCheck(Problem problem, RunSettings settings, bool json, SemaphoreSlim slots)
{
    private readonly ProblemInfo _info = ProblemInfo.Of(problem);
    private readonly Switches? _switches = Switches.Of(problem.Variables);

    // So that the command of a failure can be repeated by hand. A table of failures would fill the disk.
    private KeptFolders? _failures = new(
        Path.Combine(Path.GetTempPath(), $"iabc-failed-{Guid.NewGuid():N}"[..20]),
        false
    );

    /// <summary>Writes the point's line to the output, and what explains it there or to the errors.</summary>
    public async Task RunAsync(double[] x, TextWriter output, TextWriter errors, CancellationToken cancellation)
    {
        string[] refusals = [.. problem.Variables.Select((variable, i) => variable.Refusal(x[i])).OfType<string>()];
        string[] disorders = [.. Orders.Refusals(problem.Variables, x)];
        refusals = [.. refusals, .. disorders];
        if (refusals is [] && SwitchOff(x) is [_, ..] changed)
        {
            await errors.WriteLineAsync(Terminal.Signed($"switched off here, so taken as {Words.List(changed)}."));
        }

        // Formulas can be read anywhere. A user's own code is never called outside its bounds.
        Outcome outcome = problem switch
        {
            _ when refusals.Length > 0 && _info.Kind is SourceKind.Program or SourceKind.Plugin => Outcome.Failed(""),
            ProgramProblem program => await RunAsync(program, x, json ? errors : output, cancellation),
            AsyncProblem awaited => await awaited.EvaluateAsync(x, cancellation),
            _ => problem.OutcomeAt(x),
        };
        if ((outcome.HasSentinel ? Outcome.SentinelNote : outcome.Failure) is { Length: > 0 } cause)
        {
            await errors.WriteLineAsync(Terminal.Signed(cause));
        }

        var scorer = new Scorer(_info, settings);
        OutputLayout layout = scorer.Layout;
        double[] row = layout.RowOf(outcome);
        if (outcome.Failure is not null && problem is ProgramProblem failed)
        {
            double[] given = refusals.Length > 0 ? x : failed.AsGiven(x);
            failed.GreyBox!.KnownAt(given, row.AsSpan(layout.Constraints));
        }

        double violation =
            scorer.ScoreOf(row, problem is AsyncProblem ? outcome.Sizes : problem.SizesAt(x)).Violation
            + problem.Variables.Select((variable, i) => variable.Miss(x[i])).Sum()
            + disorders.Length;
        Answer.WritePoint(
            output,
            _info,
            row[layout.Objectives],
            violation,
            ConstraintValue.Of(problem.Constraints, scorer.Tolerances, row[layout.Constraints]),
            refusals,
            json
        );
    }

    // Says which values it has changed, and to what.
    private string[] SwitchOff(double[] x)
    {
        double[] given = [.. x];
        _switches?.Apply(x);
        return
        [
            .. problem
                .Variables.Index()
                .Where(v => x[v.Index] != given[v.Index])
                .Select(v => $"{v.Item.Name} = {v.Item.TextOf(x[v.Index])}"),
        ];
    }

    private async Task<Outcome> RunAsync(
        ProgramProblem program,
        double[] x,
        TextWriter explanation,
        CancellationToken cancellation
    )
    {
        // Cases run side by side, and are shown in their order. The first one's lines come as they happen.
        double[][] parts = program.PartsOf(x);
        List<string>[] lines = Array.ConvertAll(parts, _ => new List<string>());
        Task<Outcome>[] running = [.. parts.Select(RunPartAsync)];
        try
        {
            foreach ((Task<Outcome> part, List<string> told) in running.Zip(lines))
            {
                await part;
                told.ForEach(Explain);
            }
        }
        finally
        {
            await Task.WhenAll(running);
        }

        return program.Join(x, await Task.WhenAll(running));

        async Task<Outcome> RunPartAsync(double[] part, int row)
        {
            await slots.WaitAsync(cancellation);
            try
            {
                Action<string>? explain = !program.HasCoupling ? null : row == 0 ? Explain : lines[row].Add;
                Outcome outcome = await Task.Run(() => program.ExplainAsync(part, explain, cancellation, _failures));
                _failures = outcome.Failure is null ? _failures : null;
                return outcome;
            }
            finally
            {
                slots.Release();
            }
        }

        void Explain(string line)
        {
            explanation.WriteLine(line);
            explanation.Flush();
        }
    }
}
