using System.Buffers;
using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using IABC.Distributed.Reports;

namespace IABC.Distributed.Cli;

/// <summary>What a client's function gave.</summary>
/// <param name="Values">NaN where it has sent null.</param>
/// <param name="Sizes">How many of them each function gave, if it was asked.</param>
/// <param name="Failure">Why there are none, or null.</param>
internal sealed record ClientAnswer(double[] Values, int[] Sizes, string? Failure);

/// <summary>The lines of JSON between the engine and the program that started it. Thread-safe.</summary>
[SuppressMessage("Design", "CA1001", Justification = "It lasts as long as the process.")]
internal sealed class ClientLink(Stream input, Stream output)
{
    private const int MostDepth = 16;

    // The job has so long to store what it has, once the client is gone.
    private static readonly TimeSpan LastMoments = TimeSpan.FromSeconds(10);

    private readonly StreamReader _reader = new(input, bufferSize: 1 << 16);
    private readonly ArrayBufferWriter<byte> _line = new();
    private readonly Lock _writing = new();
    private readonly ConcurrentDictionary<long, Question> _open = [];
    private readonly CancellationTokenSource _stop = new();
    private long _lastId;
    private volatile bool _isGone;

    /// <summary>The client has asked for a stop, or is gone.</summary>
    public CancellationToken Stopped => _stop.Token;

    /// <summary>What was wrong with a line after the first, if anything.</summary>
    public InputException? Fault { get; private set; }

    /// <summary>Reads the job, and from then on listens for answers.</summary>
    /// <exception cref="InputException">The line is missing, or is no JSON.</exception>
    public JsonElement ReadJob()
    {
        using JsonDocument job = Parse(_reader.ReadLine() ?? throw new InputException("the engine was sent no job."));
        new Thread(Listen) { IsBackground = true, Name = "iabc client" }.Start();
        return job.RootElement.Clone();
    }

    public void Send(string type, Action<Utf8JsonWriter> writeFields)
    {
        lock (_writing)
        {
            _line.ResetWrittenCount();
            using (var json = new Utf8JsonWriter(_line))
            {
                json.WriteStartObject();
                json.WriteString("type", type);
                writeFields(json);
                json.WriteEndObject();
            }

            _line.Write("\n"u8);
            try
            {
                output.Write(_line.WrittenSpan);
                output.Flush();
            }
            catch (IOException)
            {
                // The client is gone, which the end of the input tells too.
            }
        }
    }

    /// <summary>Asks for an evaluation. An answer that has come is never lost to a cancellation.</summary>
    public async Task<ClientAnswer> EvaluateAsync(double[] x, bool asksSizes, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Question question = Ask(new("evaluate", x, asksSizes));
        using CancellationTokenRegistration stop = cancellation.Register(() =>
            question.Answer.TrySetCanceled(cancellation)
        );
        return await question.Answer.Task.ConfigureAwait(false);
    }

    /// <summary>Asks for the values of the cheap functions, and waits for them.</summary>
    /// <exception cref="InputException">They have none, or the client is gone.</exception>
    public double[] Known(double[] x)
    {
        Question question = Ask(new("known", x, false));
        if (_isGone)
        {
            question.Answer.TrySetResult(new([], [], "the client is gone"));
        }

        ClientAnswer answer = question.Answer.Task.GetAwaiter().GetResult();
        return answer.Failure is { } cause
            ? throw new InputException($"a known constraint has no value: {cause}.")
            : answer.Values;
    }

    private static JsonDocument Parse(string line)
    {
        try
        {
            return JsonDocument.Parse(line, new() { MaxDepth = MostDepth });
        }
        catch (JsonException exception)
        {
            throw new InputException($"the engine was sent a line that is no JSON: {exception.Message}", exception);
        }
    }

    private Question Ask(Question question)
    {
        long id = Interlocked.Increment(ref _lastId);
        Send(id, _open[id] = question);
        return question;
    }

    private void Send(long id, Question question) => Send(question.Type, json =>
        {
            json.WriteNumber("id", id);
            json.WriteNumbers("x", question.X);
            if (question.AsksSizes)
            {
                json.WriteBoolean("sizes", true);
            }
        });

    private void Listen()
    {
        try
        {
            // A last line with no end was cut short by the client's death.
            while (_reader.ReadLine() is { } line && (line.EndsWith('}') || !_reader.EndOfStream))
            {
                using JsonDocument message = Parse(line);
                Take(message.RootElement);
            }
        }
        catch (Exception e)
            when (e is InputException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            Fault = e as InputException ?? new("the engine was sent a line that is neither an answer nor a stop.", e);
        }
        catch (IOException)
        {
            // As good as its end.
        }

        _isGone = true;
        _stop.Cancel();
        foreach (Question cheap in _open.Values.Where(question => question.Type == "known"))
        {
            cheap.Answer.TrySetResult(new([], [], "the client is gone"));
        }

        Thread.Sleep(LastMoments);
        Environment.Exit(ExitCode.Interrupted);
    }

    private void Take(JsonElement message)
    {
        if (message.TryGetProperty("stop", out _))
        {
            // An interrupted client may have lost a question that the search waits for.
            _ = _stop.CancelAsync();
            _ = Task.Run(() =>
                _open.Where(each => each.Value.Type == "known").ToList().ForEach(each => Send(each.Key, each.Value))
            );
            return;
        }

        ClientAnswer answer = message.TryGetProperty("failure", out JsonElement failure)
            ? new([], [], failure.GetString() ?? "")
            : new(
                [
                    .. message
                        .GetProperty("values")
                        .EnumerateArray()
                        .Select(v => v.ValueKind == JsonValueKind.Null ? double.NaN : v.GetDouble()),
                ],
                message.TryGetProperty("sizes", out JsonElement sizes)
                    ? [.. sizes.EnumerateArray().Select(size => size.GetInt32())]
                    : [],
                null
            );
        if (_open.TryRemove(message.GetProperty("id").GetInt64(), out Question? question))
        {
            question.Answer.TrySetResult(answer);
        }
    }

    private sealed record Question(string Type, double[] X, bool AsksSizes)
    {
        public TaskCompletionSource<ClientAnswer> Answer { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
