using System.Collections.Concurrent;

namespace IABC.Distributed.Islands;

/// <summary>
/// The evaluations that a node has been given for islands elsewhere, from their start until they are released. They
/// outlive the actors, so they run on while the coordinator is away. Thread-safe.
/// </summary>
internal sealed class KeptEvaluations(Evaluator? evaluator)
{
    private readonly ConcurrentDictionary<ulong, (Task<Evaluated> Answer, CancellationTokenSource Stop)> _byKey = new();

    /// <summary>Their <see cref="EvaluationBatch.Key"/>s.</summary>
    public ulong[] Keys => [.. _byKey.Keys];

    /// <summary>Starts an evaluation, unless it is kept already. The answer has no ticket.</summary>
    public Task<Evaluated> AnswerAsync(EvaluationBatch batch) =>
        _byKey
            .GetOrAdd(batch.Key, _ =>
            {
                var stop = new CancellationTokenSource();
                return (EvaluateAsync(batch, stop.Token), stop);
            })
            .Answer;

    /// <summary>Ends an evaluation if it still runs, and forgets it.</summary>
    public void Release(ulong key)
    {
        if (_byKey.TryRemove(key, out (Task<Evaluated> Answer, CancellationTokenSource Stop) kept))
        {
            _ = kept.Stop.CancelAsync();
        }
    }

    /// <summary>Cuts short those that still run.</summary>
    public void Halt()
    {
        foreach ((_, CancellationTokenSource stop) in _byKey.Values)
        {
            _ = stop.CancelAsync();
        }
    }

    private async Task<Evaluated> EvaluateAsync(EvaluationBatch batch, CancellationToken cancellation)
    {
        var outcomes = new Outcome[batch.Points.Length];
        double seconds = 0;
        try
        {
            await evaluator!.RunAsync(batch, Keep, cancellation).ConfigureAwait(false);
            return new(0, outcomes, null, seconds);
        }
        catch (Exception exception)
        {
            return new(0, [], exception is OperationCanceledException ? null : FaultException.FaultOf(exception));
        }

        void Keep(int index, Outcome outcome, double taken)
        {
            outcomes[index] = outcome;
            seconds = taken;
        }
    }
}
