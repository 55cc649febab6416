using System.ComponentModel;
using System.Text;

namespace IABC.Distributed.Problems;

/// <summary>
/// One start of a program, with its scratch folder. Disposing it ends every process that came of it and deletes the
/// folder.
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

    private readonly ProgramCommand _command;
    private readonly string _scratch = "";
    private readonly ProcessTree _tree;
    private readonly Stream _input;
    private readonly OutputPipe _output,
        _errors;
    private readonly Task _exit;
    private string _answer = "";

    /// <summary>Starts the program.</summary>
    /// <exception cref="ProgramFailure">It cannot be started.</exception>
    public RunningProgram(ProgramCommand command, ProgramInput input)
    {
        _command = command;
        try
        {
            _scratch = Directory.CreateTempSubdirectory(Watchdog.ScratchPrefix).FullName;
            string pointFile = Path.Combine(_scratch, "point.txt");
            command.Inputs?.Write(_scratch, input.Templates);
            if (command.TakesPointFile)
            {
                File.WriteAllText(pointFile, input.Point);
            }

            _tree = new(command.StartInfo(_scratch, pointFile));
        }
        catch (Exception e) when (e is Win32Exception or IOException or UnauthorizedAccessException)
        {
            DeleteScratch();
            throw new ProgramFailure($"could not be started: {Words.Printable(e.Message).TrimEnd('.')}")
            {
                IsOfMachine = true,
            };
        }

        _input = _tree.Root.StandardInput.BaseStream;
        _exit = _tree.Root.WaitForExitAsync();
        _output = new(_tree.Root.StandardOutput.BaseStream, command.MostAnswerBytes);
        _errors = new(_tree.Root.StandardError.BaseStream, KeptErrorBytes);
    }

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

    /// <summary>The file protocol: the answer is in all that it prints and writes before it ends.</summary>
    /// <param name="found">Is told where each output was found.</param>
    /// <param name="cancellation">Ends the wait.</param>
    public async Task<double[]> RunToEndAsync(Action<string>? found, CancellationToken cancellation)
    {
        _input.Dispose();
        await Task.WhenAny(_output.WaitForEndAsync(cancellation), _exit).ConfigureAwait(false);
        CheckLength();
        await _exit.WaitAsync(cancellation).ConfigureAwait(false);
        bool allEnded = await WaitForTreeAsync().ConfigureAwait(false);
        if (_tree.Root.ExitCode != 0 || !allEnded)
        {
            throw _tree.Root.ExitCode != 0
                ? Exited()
                : new("ended but left a child process running, which was killed. It must wait for all that it starts");
        }

        // A file that a full disk has cut short may end in an earlier iteration's number, or in half a number.
        if (_command.Inputs is not null && HasFullDisk)
        {
            throw new ProgramFailure(FullDisk) { IsOfMachine = true };
        }

        CheckLength();
        return _command.Readers is []
            ? ProgramAnswer.Parse(_output.Text, _command.Outputs)
            : OutputReader.ReadAll(_command.Readers, _scratch, _output.Text, found);
    }

    /// <summary>Ends its processes and keeps its folder, with the point and what it printed.</summary>
    /// <inheritdoc cref="KeptFolders.Add" path="/returns"/>
    public (string? Folder, string Text) Keep(KeptFolders kept, string point)
    {
        _tree.Kill();
        return kept.Add(
            _scratch,
            (KeptFolders.PointFile, point),
            ("iabc-stdout.txt", _answer + _output.Text),
            ("iabc-stderr.txt", _errors.Text)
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
            ? ProgramAnswer.Parse(_answer, _command.Outputs)
            : throw new ProgramFailure(
                "printed more than one line for one point. Everything but the outputs must go to standard error"
            );
        _errors.Take();
        return values;
    }

    /// <summary>Closes its input, which tells it to end, and gives it a moment to do so.</summary>
    public Task FinishAsync()
    {
        _input.Dispose();
        return WaitForTreeAsync();
    }

    public void Dispose()
    {
        _tree.Dispose();
        _input.Dispose();
        _output.Dispose();
        _errors.Dispose();
        DeleteScratch();
    }

    private async Task WriteAsync(string text, CancellationToken cancellation) =>
        await _input.WriteAsync(Encoding.UTF8.GetBytes(text), cancellation).ConfigureAwait(false);

    private ProgramFailure Exited() =>
        _tree.Root.ExitCode is var code and not 0
            ? new($"exited with code {code}", code)
            : new("ended without an answer. It must answer every line until its input is closed", 0);

    private void CheckLength()
    {
        if (_output.HasOverflowed)
        {
            throw new ProgramFailure(
                $"printed more than the limit of {Words.Count(_command.MostAnswerBytes, "byte")} for one "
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
