namespace IABC.Distributed.Problems;

/// <summary>
/// A model whose formulas use the outputs of an external program. Any number of evaluations may run at once.
/// </summary>
internal sealed class ProgramProblem(
    string name,
    IEnumerable<Variable> variables,
    IEnumerable<Constraint> constraints,
    Sense sense,
    Formula formula,
    ProgramCommand command,
    bool staysAlive
) : AsyncProblem(name, variables, constraints, sense), IDisposable
{
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(49);

    private readonly Lock _lock = new();

    // Disposing swaps in a new stack, by which an evaluation still under way knows not to keep its process.
    private Stack<RunningProgram> _idle = [];

    public override bool IsProgram => true;

    public override Task<Outcome> EvaluateAsync(double[] x, CancellationToken cancellation) =>
        RunAsync(x, command, cancellation);

    // A process that stays alive goes on to other points, so it is not told.
    public override Task<Outcome> CheckAsync(double[] x, CancellationToken cancellation) =>
        RunAsync(x, command with { IsCheck = !staysAlive }, cancellation);

    /// <summary>
    /// What the model makes of a program's outputs. NaN or a sentinel is the program's way to say that it has no value
    /// at this point, even in an output that no formula uses.
    /// </summary>
    public Outcome OutcomeOf(double[] x, double[] outputs)
    {
        var values = new double[Constraints.Count];
        double objective = formula.Evaluate([.. x, .. outputs], values);
        bool hasSentinel = command.Failure is null && outputs.Any(NoValue.IsSentinel);
        bool hasNoValue =
            hasSentinel
            || outputs.Any(output =>
                double.IsNaN(output) || (double.IsFinite(command.Failure ?? 0) && Math.Abs(output) >= command.Failure)
            );
        return new(hasNoValue ? double.NaN : objective, values) { HasSentinel = hasSentinel, Outputs = outputs };
    }

    /// <summary>Ends the processes that wait for another point. A later evaluation starts new ones.</summary>
    public void Dispose()
    {
        RunningProgram[] programs;
        lock (_lock)
        {
            programs = [.. _idle];
            _idle.Clear();
            _idle = [];
        }

        Task.WaitAll(programs.Select(program => program.FinishAsync()));
        Array.ForEach(programs, program => program.Dispose());
    }

    private async Task<Outcome> RunAsync(double[] x, ProgramCommand start, CancellationToken cancellation)
    {
        Stack<RunningProgram> idle = _idle;
        RunningProgram? program = null;
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (command.Timeout < LongestTimer)
        {
            limit.CancelAfter(command.Timeout.Value);
        }

        try
        {
            cancellation.ThrowIfCancellationRequested();
            string point = string.Join(' ', x.Select(Words.Exact)) + "\n";
            if (!staysAlive)
            {
                program = new(start, point);
                return OutcomeOf(x, await program.RunToEndAsync(limit.Token).ConfigureAwait(false));
            }

            program = Borrow(idle);
            double[]? outputs = program is null
                ? null
                : await AskUnlessRetiredAsync(program, point, limit.Token).ConfigureAwait(false);
            if (outputs is null)
            {
                program?.Dispose();
                program = null;
                program = new(start, point: null);
                outputs = await program.AskAsync(point, limit.Token).ConfigureAwait(false);
            }

            if (Keep(idle, program!))
            {
                program = null;
            }

            return OutcomeOf(x, outputs);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            string seconds = Words.Exact(command.Timeout!.Value.TotalSeconds);
            string advice = staysAlive ? ". It must flush its output after each line" : "";
            return Failed($"did not answer within its timeout of {seconds}s{advice}", program);
        }
        catch (ProgramFailure failure)
        {
            return Failed(failure.Message, program);
        }
        finally
        {
            program?.Dispose();
        }
    }

    // A program may end in good order after so many points. The next point then goes to a new one.
    private static async Task<double[]?> AskUnlessRetiredAsync(
        RunningProgram program,
        string point,
        CancellationToken cancellation
    )
    {
        try
        {
            return program.HasExited ? null : await program.AskAsync(point, cancellation).ConfigureAwait(false);
        }
        catch (ProgramFailure failure) when (failure.ExitCode == 0)
        {
            return null;
        }
    }

    private RunningProgram? Borrow(Stack<RunningProgram> idle)
    {
        lock (_lock)
        {
            return idle.TryPop(out RunningProgram? program) ? program : null;
        }
    }

    private bool Keep(Stack<RunningProgram> idle, RunningProgram program)
    {
        lock (_lock)
        {
            if (idle == _idle)
            {
                idle.Push(program);
            }

            return idle == _idle;
        }
    }

    private Outcome Failed(string cause, RunningProgram? program) =>
        Outcome.Failed(
            $"the program {cause}.\n  command: {command}{(staysAlive ? "" : " POINT-FILE")}"
                + $"\n  folder: {Words.Printable(command.Folder)}{program?.Printed}"
        );
}
