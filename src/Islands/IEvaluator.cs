namespace IABC.Distributed.Islands;

/// <summary>
/// Where an island's awaited evaluations run: in this node's slots, or in those of the whole cluster.
/// </summary>
internal interface IEvaluator
{
    /// <summary>Where outcomes are journalled: the order in which an asynchronous run was told them.</summary>
    ArrivalLog? Arrivals => null;

    /// <summary>
    /// Evaluates the points, calling <paramref name="done"/> with each one's index and outcome, from any thread. No
    /// call comes after the task has ended.
    /// </summary>
    /// <exception cref="FaultException">The run cannot go on. The other points are given up.</exception>
    Task RunAsync(EvaluationBatch batch, Action<int, Outcome> done, CancellationToken cancellation);
}

/// <summary>Carries a fault from where it arose to the island that reports it.</summary>
internal sealed class FaultException(Fault fault) : Exception(fault.Cause)
{
    /// <summary>The fault that any exception of an evaluation stands for.</summary>
    public static Fault FaultOf(Exception exception) =>
        (exception as FaultException)?.Fault ?? new(FaultKind.Crash, exception.Message, []) { Exception = exception };

    private Fault Fault => fault;
}
