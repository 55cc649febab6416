using Akka.Actor;
using Akka.Configuration;
using Akka.TestKit.Configs;
using IABC.Distributed.Colonies;
using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

/// <summary>Small jobs, and the ways to compare their results.</summary>
internal static class Jobs
{
    public static readonly Settings Short = new()
    {
        Algorithm = "iabc",
        Islands = 3,
        MigrationInterval = 2,
        Evaluations = 2_400,
    };

    /// <summary>For the TestKit. Its time limit only keeps a failing test from hanging.</summary>
    public static Config Config =>
        ConfigurationFactory.ParseString(
            Dispatchers.Config(2) + "akka.loglevel = OFF\nakka.test.single-expect-default = 60s"
        );

    /// <summary>The same, with timers that fire only when the test advances its scheduler.</summary>
    public static Config VirtualTime => TestConfigs.TestSchedulerConfig.WithFallback(Config);

    public static JobRequest Solve(Settings settings = null, Problem problem = null) =>
        JobRequest.Solve(problem ?? Suite.Problem("g06"), settings ?? Short, new(null));

    public static JobRequest Campaign(int runs, params Problem[] problems) =>
        JobRequest.Of(
            new(problems.Length > 0 ? problems : [Suite.Problem("g06")]) { Runs = runs, Settings = Short },
            new(null)
        );

    public static Workload Workload(this JobRequest request, int threads = 2) =>
        new(request.Job, request.Entries, threads);

    public static Props Island(this JobRequest request) =>
        request.Workload() is var workload ? workload.IslandOf(0, workload.PlanOf(0), workload.Evaluator) : null;

    /// <summary>The run as a plain loop gives it.</summary>
    public static RunRecord Bare(this JobRequest request, int run = 0) =>
        BareRun.Solve(request.Workload().PlanOf(run), request.Entries[run / request.Job.Runs].Value.Problem) with
        {
            Id = run,
        };

    public static string Bits(this RunRecord run) => (run with { Seconds = 0, Node = "" }).ToProto().ToString();

    public static string Bits(this Result result) => (result.Record with { Islands = [] }).Bits();
}

internal sealed class Observer(Action<JobProgress> observe) : IProgress<JobProgress>
{
    public void Report(JobProgress value) => observe(value);
}

/// <summary>The paper's employed move, which throws on the calls that a test picks.</summary>
internal sealed class FaultyMove(Func<long, bool> throwsOn) : Move
{
    private long _calls;

    public override void Fly(Swarm swarm, int bee)
    {
        if (throwsOn(Interlocked.Increment(ref _calls)))
        {
            throw new InvalidOperationException("a wing fell off");
        }

        IabcEmployed.Fly(swarm, bee);
    }

    public JobRequest Solve() =>
        JobRequest.Solve(
            Suite.Problem("g06"),
            Jobs.Short with
            {
                Algorithm = "faulty",
            },
            new(new() { Algorithms = [new BeeAlgorithm("faulty") { Employed = this }] })
        );
}
