using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Text;

namespace IABC.Distributed.Problems;

/// <summary>
/// One start of a program, or of each of its steps in turn, with its scratch folder. Disposing it ends every process
/// that came of it and deletes the folder.
/// </summary>
internal sealed class RunningProgram : IDisposable
{
    private const int KeptErrorBytes = 1 << 16;

    // A disk with less room than this is full: what the program has just deleted may be all that is free.
    private const int LeastFreeBytes = 1 << 16;

    // Time for what a program started to end by itself, as Python's resource tracker does a moment after its parent.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    // On a busy machine the pipes are read late. Only a child that cannot be found keeps them open this long.
    private static readonly TimeSpan LongestDrain = TimeSpan.FromSeconds(30);

    private readonly string _scratch = "";
    private ProcessTree _tree;
    private Stream _input;
    private OutputPipe _output,
        _errors;
    private Task _exit;
    private string _answer = "";

    // What the steps before this one have printed.
    private (string Output, string Errors) _earlier = ("", "");

    /// <summary>Starts the program, or its first step.</summary>
    /// <exception cref="ProgramFailure">It cannot be started.</exception>
    public RunningProgram(ProgramCommand command, ProgramInput input)
    {
        Command = command;
        try
        {
            _scratch = Directory.CreateTempSubdirectory(Watchdog.ScratchPrefix).FullName;
            command.Inputs?.Write(_scratch, input.Templates);
            if (command.TakesPointFile)
            {
                File.WriteAllText(PointFile, input.Point);
            }

            Attach(new(command.StartInfo(_scratch, PointFile)));
        }
        catch (Exception e) when (e is Win32Exception or IOException or UnauthorizedAccessException)
        {
            DeleteScratch();
            throw NotStarted(e);
        }
    }

    /// <summary>At the step that was begun last.</summary>
    public ProgramCommand Command { get; private set; }

    /// <summary>The cause of a failure with <see cref="HasFullDisk"/>.</summary>
    public static string FullDisk => $"had no room to work: the disk of {Words.Printable(Path.GetTempPath())} is full";

    public bool HasExited => _tree.Root.HasExited;

    /// <summary>Whether the disk of its scratch folder is full.</summary>
    public bool HasFullDisk
    {
        get
        {
            try
            {
                return new DriveInfo(_scratch) is { TotalSize: > 0, AvailableFreeSpace: < LeastFreeBytes };
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
            {
                return false;
            }
        }
    }

    /// <summary>What it printed during the present evaluation, for a failure's message.</summary>
    public string Printed =>
        $"\n  output: {OutputPipe.Excerpt(_answer + _output.Text)}"
        + $"\n  standard error: {OutputPipe.Excerpt(_errors.Text)}";

    private string PointFile => Path.Combine(_scratch, "point.txt");

    /// <summary>The file protocol: waits until the step has ended well, with all that it started.</summary>
    public async Task RunToEndAsync(CancellationToken cancellation)
    {
        CloseInput();
        await Task.WhenAny(_output.WaitForEndAsync(cancellation), _exit).ConfigureAwait(false);
        CheckLength();
        await _exit.WaitAsync(cancellation).ConfigureAwait(false);
        bool allEnded = await WaitForTreeAsync().ConfigureAwait(false);
        if (_tree.Root.ExitCode != 0 || !allEnded)
        {
            throw _tree.Root.ExitCode != 0
                ? Exited()
                : new(
                    $"ended but left a child process running{(ProcessTree.FindsOrphans ? ", which was killed" : "")}. "
                        + "It must wait for all that it starts"
                );
        }

        // A file that a full disk has cut short may end in an earlier iteration's number, or in half a number.
        if (Command.Inputs is not null && HasFullDisk)
        {
            throw new ProgramFailure(FullDisk) { IsOfMachine = true };
        }

        CheckLength();
    }

    /// <exception cref="ProgramFailure">It cannot be started.</exception>
    public void StartNextStep()
    {
        _earlier = (_earlier.Output + _output.Take(), _earlier.Errors + _errors.Take());
        Command = Command with { Step = Command.Step + 1 };
        Detach();
        try
        {
            Attach(new(Command.StartInfo(_scratch, PointFile)));
        }
        catch (Exception e) when (e is Win32Exception or IOException or UnauthorizedAccessException)
        {
            throw NotStarted(e);
        }
    }

    /// <summary>The answer is in what the steps have printed and written, or else all that the last printed.</summary>
    /// <param name="found">Is told where each output was found.</param>
    public double[] ReadOutputs(Action<string>? found) =>
        Command.Readers is []
            ? ProgramAnswer.Parse(_output.Text, Command.Outputs)
            : OutputReader.ReadAll(Command.Readers, _scratch, _earlier.Output + _output.Text, found);

    /// <summary>Ends its processes and keeps its folder, with the point and what it printed.</summary>
    /// <inheritdoc cref="KeptFolders.Move" path="/returns"/>
    public (string? Folder, string Text) Keep(string target, string point)
    {
        _tree.Kill();
        return KeptFolders.Move(
            _scratch,
            target,
            (KeptFolders.PointFile, point),
            ("iabc-stdout.txt", _earlier.Output + _answer + _output.Text),
            ("iabc-stderr.txt", _earlier.Errors + _errors.Text)
        );
    }

    /// <summary>
    /// The lines protocol: one line for one line. Any other line would pair each later point with the wrong answer.
    /// </summary>
    public async Task<double[]> AskAsync(string point, CancellationToken cancellation)
    {
        _answer = _output.Take();
        if (!string.IsNullOrWhiteSpace(_answer))
        {
            throw new ProgramFailure(
                "printed a line that answers no point. Everything but the outputs must go to standard error"
            );
        }

        // A write to a program that has ended fails, and its exit code then tells more. One that does not read may
        // still answer or flood.
        Task answered = _output.WaitForLineAsync(cancellation);
        Task written = WriteAsync(point, cancellation);
        await Task.WhenAny(answered, _exit).ConfigureAwait(false);
        cancellation.ThrowIfCancellationRequested();
        if (!answered.IsCompleted)
        {
            await WaitForTreeAsync().ConfigureAwait(false);
        }

        CheckLength();
        _answer = _output.Take();
        if (!_answer.Contains('\n'))
        {
            await WaitForTreeAsync().ConfigureAwait(false);
            throw HasExited ? Exited() : new("closed its output without an answer");
        }

        await written.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        double[] values = _answer.AsSpan(_answer.IndexOf('\n')).IsWhiteSpace()
            ? ProgramAnswer.Parse(_answer, Command.Outputs)
            : throw new ProgramFailure(
                "printed more than one line for one point. Everything but the outputs must go to standard error"
            );
        _errors.Take();
        return values;
    }

    /// <summary>Closes its input, which tells it to end, and gives it a moment to do so.</summary>
    public Task FinishAsync()
    {
        CloseInput();
        return WaitForTreeAsync();
    }

    public void Dispose()
    {
        Detach();
        DeleteScratch();
    }

    private static ProgramFailure NotStarted(Exception cause) =>
        new($"could not be started: {Words.Printable(cause.Message).TrimEnd('.')}") { IsOfMachine = true };

    [MemberNotNull(nameof(_tree), nameof(_input), nameof(_exit), nameof(_output), nameof(_errors))]
    private void Attach(ProcessTree tree)
    {
        _tree = tree;
        _input = tree.Root.StandardInput.BaseStream;
        _exit = tree.Root.WaitForExitAsync();
        _output = new(tree.Root.StandardOutput.BaseStream, Command.MostAnswerBytes);
        _errors = new(tree.Root.StandardError.BaseStream, KeptErrorBytes);
    }

    private void Detach()
    {
        _tree.Dispose();
        CloseInput();
        _output.Dispose();
        _errors.Dispose();
    }

    // On Windows the stream has a buffer.
    private async Task WriteAsync(string text, CancellationToken cancellation)
    {
        await _input.WriteAsync(Encoding.UTF8.GetBytes(text), cancellation).ConfigureAwait(false);
        await _input.FlushAsync(cancellation).ConfigureAwait(false);
    }

    // What is left in that buffer cannot be written to a program that has ended.
    private void CloseInput()
    {
        try
        {
            _input.Dispose();
        }
        catch (IOException)
        {
            // Its exit code tells more.
        }
    }

    private ProgramFailure Exited() =>
        _tree.Root.ExitCode is var code and not 0
            ? new($"exited with code {code}", code)
            : new("ended without an answer. It must answer every line until its input is closed", 0);

    private void CheckLength()
    {
        if (_output.HasOverflowed)
        {
            throw new ProgramFailure(
                $"printed more than the limit of {Words.Count(Command.MostAnswerBytes, "byte")} for one "
                    + "point, and was killed"
            );
        }
    }

    // True once every process has ended and all that they printed has been read.
    private async Task<bool> WaitForTreeAsync()
    {
        TimeSpan start = AwakeClock.Now;
        await AwakeClock.WaitAsync(_exit, Grace).ConfigureAwait(false);
        while (_tree.IsAlive)
        {
            if (AwakeClock.Now - start > Grace)
            {
                return false;
            }

            await Task.Delay(10).ConfigureAwait(false);
        }

        Task read = Task.WhenAll(_output.WaitForCloseAsync(), _errors.WaitForCloseAsync());
        return await AwakeClock.WaitAsync(read, LongestDrain).ConfigureAwait(false);
    }

    private void DeleteScratch()
    {
        try
        {
            if (Directory.Exists(_scratch))
            {
                Directory.Delete(_scratch, recursive: true);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // What a program has made undeletable stays in the temporary folder; the evaluation is good all the same.
        }
    }
}
