using System.Diagnostics.Metrics;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Turns the coordinator's state into progress reports, and into gauges on the meter "IABC.Distributed".
/// </summary>
internal sealed class JobMonitor(Relay<JobProgress> progress) : IDisposable
{
    public const string MeterName = "IABC.Distributed";

    // A longer estimate only means that nothing has moved of late.
    private const double MostSecondsLeft = 1e9;

    private readonly RateMeter _evaluations = new();
    private readonly RateMeter _fraction = new(windowSeconds: 60);
    private JobProgress _latest = new();
    private Meter? _meter;

    public void Publish(JobResults results, IReadOnlyList<Node> nodes, Scheduler? scheduler)
    {
        // A job that ends within its first tick, with nobody listening, pays for none of this.
        if (!progress.HasTaker && results.IsComplete && _meter is null)
        {
            return;
        }

        double fraction = results.Fraction;
        long evaluations = results.Evaluations;
        _evaluations.Sample(evaluations);
        _fraction.Sample(fraction);
        _latest = new()
        {
            Fraction = fraction,
            Evaluations = evaluations,
            FinishedRuns = results.Settled,
            TotalRuns = results.Job.Count,
            Elapsed = results.Elapsed,
            Remaining = results.IsComplete ? TimeSpan.Zero : Remaining(fraction),
            Best = results.Job.IsSolve ? new Result(results.Job, results.Best) : null,
            EvaluationsPerSecond = _evaluations.PerSecond,
            Queued = scheduler?.Queued ?? 0,
            Retries = results.Retries,
            Nodes = [.. nodes.Select(node => node.Status)],
            IslandNodes = scheduler?.IslandNodes ?? [],
            Timeline = progress.HasTaker ? results.Timeline.With(scheduler?.UnderWay ?? []) : [],
        };
        if (!results.IsComplete)
        {
            _meter ??= CreateMeter();
        }

        progress.Post(_latest);
    }

    public void Dispose() => _meter?.Dispose();

    private TimeSpan? Remaining(double fraction)
    {
        double seconds = (1 - fraction) / _fraction.PerSecond;
        return seconds < MostSecondsLeft ? TimeSpan.FromSeconds(seconds) : null;
    }

    private Meter CreateMeter()
    {
        var meter = new Meter(MeterName, Product.Version);
        meter.CreateObservableCounter(
            "iabc.evaluations",
            () => _latest.Evaluations,
            "{evaluation}",
            "Evaluations made"
        );
        meter.CreateObservableGauge(
            "iabc.evaluations.rate",
            () => _latest.EvaluationsPerSecond,
            "{evaluation}/s",
            "Evaluations a second"
        );
        meter.CreateObservableCounter(
            "iabc.runs.finished",
            () => (long)_latest.FinishedRuns,
            "{run}",
            "Runs that have finished or failed"
        );
        meter.CreateObservableGauge(
            "iabc.runs.queued",
            () => (long)_latest.Queued,
            "{run}",
            "Runs that wait for a node"
        );
        meter.CreateObservableCounter(
            "iabc.retries",
            () => (long)_latest.Retries,
            "{retry}",
            "Runs and islands started again"
        );
        meter.CreateObservableGauge(
            "iabc.nodes",
            () => (long)_latest.Nodes.Count(node => node.Health == NodeHealth.Up),
            "{node}",
            "Nodes at work"
        );
        meter.CreateObservableGauge(
            "iabc.node.evaluations.rate",
            () =>
                _latest.Nodes.Select(node => new Measurement<double>(
                    node.EvaluationsPerSecond,
                    new KeyValuePair<string, object?>("node", node.Name)
                )),
            "{evaluation}/s",
            "Evaluations a second of each node"
        );
        return meter;
    }
}
