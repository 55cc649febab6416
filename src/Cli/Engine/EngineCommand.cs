using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Reports;

namespace IABC.Distributed.Cli;

/// <summary>Does one job for the program that started it, as docs/protocol.md describes.</summary>
internal static class EngineCommand
{
    // A client with cheap evaluations is sent so many ahead, which hides the way there and back.
    private const int CheapAhead = 64;

    // The engine of a client that was killed holds its store a moment longer.
    private static readonly TimeSpan LockPatience = TimeSpan.FromSeconds(12);

    public static Command Create()
    {
        var command = new Command("engine", "Do one job for another program, in lines of JSON. Python's iabc uses it");
        command.SetAction((_, _) => RunAsync());
        return command.WithExamples("engine < job.jsonl");
    }

    private static async Task<int> RunAsync()
    {
        var link = new ClientLink(Console.OpenStandardInput(), Console.OpenStandardOutput());
        Console.SetOut(Console.Error);
        link.Send("hello", json =>
        {
            json.WriteNumber("protocol", ClientJob.CurrentProtocol);
            json.WriteString("version", Product.Version);
        });
        try
        {
            await DoAsync(ClientJob.Of(link.ReadJob()), link).ConfigureAwait(false);
            return ExitCode.Done;
        }
        catch (Exception thrown)
        {
            Exception exception = link.Fault
                ?? (thrown as OptimizationException)?.InnerException as InputException
                ?? thrown;
            link.Send("error", json =>
            {
                json.WriteString(
                    "kind",
                    exception switch
                    {
                        InputException => "input",
                        OperationCanceledException => "stopped",
                        _ => "fault",
                    }
                );
                json.WriteString("message", Program.Describe(exception));
                if (thrown is OptimizationException { Best: { Record.Score.IsFailed: false } best })
                {
                    WriteAnswer(json, best);
                }
            });
            return exception is InputException ? ExitCode.BadInput : ExitCode.Fault;
        }
    }

    private static async Task DoAsync(ClientJob job, ClientLink link)
    {
        Settings settings = job.ToSettings();
        NodeOptions node = (job.Node ?? new()).ToOptions(line =>
            link.Send("log", json => json.WriteString("message", line))
        );
        var catalog = new Catalog(node);
        if (job.Job == "explain")
        {
            Result explained = await Optimizer
                .ExplainStoreAsync(
                    settings.Store ?? throw new InputException("a job to explain needs the setting store."),
                    job.Model is null ? null : catalog.FindProblem(job.Model),
                    job.Point,
                    settings,
                    node,
                    link.Stopped
                )
                .ConfigureAwait(false);
            link.Send("result", json => WriteAnswer(json, explained));
            return;
        }

        Problem problem = job switch
        {
            { Job: "solve", Model: { } model } => catalog.FindProblem(model),
            { Job: "minimize", Node: null } => await ClientSizes
                .ProblemOfAsync(job, settings, catalog, link)
                .ConfigureAwait(false),
            _ => throw new InputException("a job is minimize with no node, solve with a model, or explain."),
        };
        JobRequest request = JobRequest.Solve(problem, settings, catalog);
        JobEntry entry = request.Job.Entries[0];
        var history = new History(entry, link, job.Wants("best"));
        if (problem is ClientProblem own)
        {
            own.Evaluated = history.Add;
            request = request with
            {
                Threads = settings.Threads
                    ?? (
                        entry.Settings.Parallel is { } slots
                            ? job.Serial
                                ? 1
                                : slots
                            : CheapAhead
                    ),
            };
        }

        SayStarted(link, request);
        var result = Result.OfSolve(
            await RunJobAsync(request, job.Wants("progress") ? new Progress(link) : null, link).ConfigureAwait(false)
        );
        if (link.Fault is { } fault)
        {
            throw fault;
        }

        link.Send("result", json =>
        {
            WriteAnswer(json, result);
            history.Write(json, request.Store, result.Evaluations);
        });
    }

    private static async Task<JobRecord> RunJobAsync(JobRequest request, Progress? progress, ClientLink link)
    {
        for (long start = Environment.TickCount64; ; await Task.Delay(50, link.Stopped).ConfigureAwait(false))
        {
            try
            {
                return await JobHost.RunAsync(request, progress, null, link.Stopped).ConfigureAwait(false);
            }
            catch (InputException exception)
                when (exception.Message == StoreFile.Locked(request.Store ?? "").Message
                    && Environment.TickCount64 - start < LockPatience.TotalMilliseconds
                )
            {
                // It is tried again.
            }
        }
    }

    private static void SayStarted(ClientLink link, JobRequest request) => link.Send("started", json =>
        {
            json.WriteNumber("slots", request.Threads);
            json.WriteObjects("variables", request.Job.Entries[0].Problem.Variables, variable =>
            {
                json.WriteString("name", variable.Name);
                json.WriteBoolean("integer", variable.Kind == VariableKind.Whole);
                json.WriteTexts("choices", variable.Choices);
            });
        });

    private static void WriteAnswer(Utf8JsonWriter json, Result result)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        Answer.WriteJson(result, text);
        json.WritePropertyName("answer");
        json.WriteRawValue(text.ToString().TrimEnd(), skipInputValidation: true);
    }

    private sealed class Progress(ClientLink link) : IProgress<JobProgress>
    {
        public void Report(JobProgress value) => link.Send("progress", json =>
            {
                json.WriteNumber("fraction", value.Fraction);
                json.WriteString("text", ProgressDisplay.Describe(value));
            });
    }
}
