using Akka.Actor;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>Sends an island's evaluations to the <see cref="EvaluationBroker"/>, each for a slot of its own.</summary>
/// <param name="coordinator">Holds the broker, in this process.</param>
/// <param name="isBatchProblem">Whether the problem takes a whole batch in one call, and so in one slot.</param>
/// <param name="arrivals">The run's, if it has one.</param>
internal sealed class ClusterEvaluator(IActorRef coordinator, bool isBatchProblem, ArrivalLog? arrivals) : IEvaluator
{
    public ArrivalLog? Arrivals => arrivals;

    public async Task RunAsync(EvaluationBatch batch, Action<int, Outcome> done, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        await Task.WhenAll(batch.Points.Chunk(isBatchProblem ? batch.Points.Length : 1).Select(AskAsync))
            .ConfigureAwait(false);

        async Task AskAsync(double[][] points, int index)
        {
            EvaluationBatch part = batch with { First = batch.First + index, Points = points };
            Evaluated answer = await coordinator
                .Ask<Evaluated>(part, Timeout.InfiniteTimeSpan, stop.Token)
                .ConfigureAwait(false);
            if (answer.Fault is { } fault)
            {
                await stop.CancelAsync().ConfigureAwait(false);
                throw new FaultException(fault);
            }

            for (int i = 0; i < points.Length; i++)
            {
                done(index + i, answer.Outcomes[i]);
            }
        }
    }
}
