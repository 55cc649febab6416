using System.Diagnostics;

namespace IABC.Distributed.Problems;

/// <summary>What a program is given for one point.</summary>
/// <param name="Point">The point as a line of text.</param>
/// <param name="Templates">As its <see cref="Deck"/> has filled them.</param>
internal sealed record ProgramInput(string Point, string[] Templates)
{
    /// <summary>Describes its case, if the model has cases.</summary>
    public string? Case { get; init; }

    /// <summary>Where its folder goes if it gives values.</summary>
    public string? KeepIn { get; init; }
}

/// <summary>
/// Has one model's program answer a point in its time, and keeps the processes that wait for another. Thread-safe.
/// </summary>
internal sealed class ProgramRunner : IDisposable
{
    private readonly Lock _lock = new();

    // Disposing swaps in a new stack, by which an evaluation still under way knows not to keep its process.
    private Stack<RunningProgram> _idle = [];

    /// <param name="command">How to start it.</param>
    /// <param name="input">What it is given.</param>
    /// <param name="outcomeOf">What the model makes of its outputs.</param>
    /// <param name="explain">Is told what is found where.</param>
    /// <param name="cancellation">Ends it, and throws.</param>
    public async Task<Outcome> RunAsync(
        ProgramCommand command,
        ProgramInput input,
        Func<double[], Outcome> outcomeOf,
        Action<string>? explain,
        CancellationToken cancellation
    )
    {
        Stack<RunningProgram> idle = _idle;
        RunningProgram? program = null;
        try
        {
            cancellation.ThrowIfCancellationRequested();
            return await (command.StaysAlive ? InTimeAsync(AskAsync) : RunStepsAsync()).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            string seconds = Words.Exact(command.Timeout!.Value.TotalSeconds);
            string advice = command.StaysAlive ? ". It must flush its output after each line" : "";
            return Failed(new($"did not answer within its timeout of {seconds}s{advice}"), command, program, input);
        }
        catch (ProgramFailure failure)
        {
            return Failed(failure, command, program, input);
        }
        finally
        {
            program?.Dispose();
        }

        async Task<T> InTimeAsync<T>(Func<CancellationToken, Task<T>> run)
        {
            using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            Task timer = command.Timeout is { } timeout ? CancelAfterAsync(limit, timeout) : Task.CompletedTask;
            try
            {
                return await run(limit.Token).ConfigureAwait(false);
            }
            finally
            {
                await limit.CancelAsync().ConfigureAwait(false);
                await timer.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        async Task<Outcome> RunStepsAsync()
        {
            while (!await InTimeAsync(RunStepAsync).ConfigureAwait(false)) { }

            Outcome outcome = outcomeOf(program!.ReadOutputs(explain));
            string? place =
                command.Kept is { } kept && (kept.KeepsAll || !outcome.HasValues) ? kept.NewPlace()
                : outcome.HasValues ? input.KeepIn
                : null;
            if (place is not null && program.Keep(place, input.Point).Text is var text)
            {
                explain?.Invoke($"folder: {text}");
            }

            return outcome;
        }

        // True after the last.
        async Task<bool> RunStepAsync(CancellationToken limit)
        {
            explain?.Invoke($"command: {command with { Step = program?.Command.Step + 1 ?? 0 }}");
            program?.StartNextStep();
            program ??= new(command, input);
            long startedAt = Stopwatch.GetTimestamp();
            await program.RunToEndAsync(limit).ConfigureAwait(false);
            if (command.Steps.Length > 1)
            {
                string seconds = Words.Exact(Math.Round(Stopwatch.GetElapsedTime(startedAt).TotalSeconds, 2));
                explain?.Invoke($"{program.Command.Subject} exited with code 0 after {seconds} s");
            }

            return program.Command.IsLastStep;
        }

        async Task<Outcome> AskAsync(CancellationToken limit)
        {
            explain?.Invoke($"command: {command}");
            program = Borrow(idle);
            double[]? outputs = program is null
                ? null
                : await AskUnlessRetiredAsync(program, input.Point, limit).ConfigureAwait(false);
            if (outputs is null)
            {
                program?.Dispose();
                program = null;
                program = new(command, input);
                outputs = await program.AskAsync(input.Point, limit).ConfigureAwait(false);
            }

            if (Keep(idle, program!))
            {
                program = null;
            }

            return outcomeOf(outputs);
        }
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

    private static async Task CancelAfterAsync(CancellationTokenSource limit, TimeSpan timeout)
    {
        await AwakeClock.DelayAsync(timeout, limit.Token).ConfigureAwait(false);
        _ = limit.CancelAsync();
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

    private static Outcome Failed(
        ProgramFailure failure,
        ProgramCommand command,
        RunningProgram? program,
        ProgramInput input
    )
    {
        command = program?.Command ?? command;
        bool isOfMachine = failure.IsOfMachine || program?.HasFullDisk == true;
        string cause = failure.IsOfMachine || !isOfMachine ? failure.Message : RunningProgram.FullDisk;
        (string? kept, string folder) = (command.Kept ?? command.KeptErrors) switch
        {
            { } folders when program is not null && !isOfMachine => program.Keep(folders.NewPlace(), input.Point),
            _ when command.Inputs is null => (null, Words.Printable(command.Folder)),
            _ => (null, "a new one with the templates and copies; keep = \"failed\" under [program] keeps it"),
        };
        string line = kept is null ? $"{command}" : command.ByHand(kept, input.Point);
        string subject = failure.IsOfReading ? "the program" : command.Subject;
        string inCase = input.Case is null ? "" : $"\n  case {input.Case}";
        return Outcome.Failed(
            $"{subject} {cause}.{inCase}\n  command: {line}\n  folder: {folder}{program?.Printed}",
            isOfMachine
        );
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
}
