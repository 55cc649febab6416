using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using System.Threading.Channels;

namespace IABC.Distributed.Cli.Tests;

/// <summary>What a process left behind.</summary>
public sealed record ProcessResult(int Exit, string Output, string Error)
{
    public JsonNode Json =>
        JsonNode.Parse(
            Output.Length > 0 ? Output : throw new InvalidOperationException($"No output. Exit {Exit}: {Error}")
        );

    /// <summary>The JSON output without what may differ between two runs of one job: times, nodes and faults.</summary>
    public string Bits
    {
        get
        {
            JsonObject json = Json.AsObject();
            foreach (JsonObject part in (json["runs"]?.AsArray().Select(run => run.AsObject()) ?? []).Append(json))
            {
                part.Remove("seconds");
                part.Remove("node");
            }

            json.Remove("checks");
            foreach (JsonArray texts in new[] { json["notes"], json["warnings"] }.OfType<JsonArray>())
            {
                texts.RemoveAll(text => ((string)text).Contains("is set aside"));
                texts.RemoveAll(text => ((string)text).Contains("met a transient error"));
            }

            // The program's folder is part of its failures.
            json.Remove("first_failure");
            return json.ToJsonString();
        }
    }
}

/// <summary>
/// A process under way. Tests wait for what it says; the time limit only keeps a failing test from hanging.
/// </summary>
public sealed class RunningProcess : IDisposable
{
    private static readonly TimeSpan TimeLimit = TimeSpan.FromSeconds(100);

    private readonly Process _process;
    private readonly Channel<string> _lines = Channel.CreateUnbounded<string>();
    private readonly StringBuilder _error = new();
    private readonly Task<string> _output;
    private readonly Task _reading;

    public RunningProcess(string[] command, string folder, (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        _process = Process.Start(start);

        // Reads of a pipe block their thread, so they stay off the pool.
        _output = Task.Factory.StartNew(_process.StandardOutput.ReadToEnd, TaskCreationOptions.LongRunning);
        _reading = Task.Factory.StartNew(ReadError, TaskCreationOptions.LongRunning);
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public StreamWriter Input => _process.StandardInput;

    /// <summary>Its standard error so far.</summary>
    public string Error
    {
        get
        {
            lock (_error)
            {
                return _error.ToString();
            }
        }
    }

    /// <summary>Waits for the next line of standard error that holds the text, and returns it.</summary>
    public async Task<string> SaysAsync(string text)
    {
        using var limit = new CancellationTokenSource(TimeLimit);
        try
        {
            while (true)
            {
                if (
                    await _lines.Reader.ReadAsync(limit.Token) is var line
                    && line.Contains(text, StringComparison.Ordinal)
                )
                {
                    return line;
                }
            }
        }
        catch (Exception exception) when (exception is ChannelClosedException or OperationCanceledException)
        {
            throw new InvalidOperationException($"It never said \"{text}\", but:\n{Error}", exception);
        }
    }

    /// <summary>Closes its input and waits for its end.</summary>
    public async Task<ProcessResult> EndAsync()
    {
        try
        {
            _process.StandardInput.BaseStream.Close();
            await Task.WhenAll(_process.WaitForExitAsync(), _output, _reading).WaitAsync(TimeLimit);
        }
        catch (TimeoutException exception)
        {
            throw new TimeoutException($"It did not end, and said:\n{Error}", exception);
        }

        return new(_process.ExitCode, await _output, Error);
    }

    /// <summary>kill -9.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    /// <summary>Sends INT, TERM, STOP or CONT.</summary>
    public void Signal(string name)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no signals.");
        using var kill = Process.Start("sh", ["-c", $"kill -s {name} {Id}"]);
        kill.WaitForExit();
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }

    private void ReadError()
    {
        while (_process.StandardError.ReadLine() is { } line)
        {
            lock (_error)
            {
                _error.AppendLine(line);
            }

            _lines.Writer.TryWrite(line);
        }

        _lines.Writer.Complete();
    }
}
