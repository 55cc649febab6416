using System.Collections.Concurrent;
using System.Diagnostics;
using Akka.Actor;
using IABC.Distributed.Colonies;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Benchmarks;

/// <summary>
/// What a campaign on very many nodes asks of its coordinator. The coordinator and its store are the real ones, and
/// every message is encoded or decoded. The nodes are simulated, so sockets and Akka's gossip are left out.
/// </summary>
internal static class ManyNodes
{
    private const int Threads = 8;

    // A run lasts so long, reports so many times a second, and sends a checkpoint with one report in a second.
    private const int RunSeconds = 10;
    private const int UpdatesInASecond = 5;
    private const int Seconds = 4;

    public static async Task MeasureAsync()
    {
        // The first is only for the compiler.
        foreach ((int i, int nodes) in ((int[])[30, 30, 100, 300, 1_000]).Index())
        {
            string line = await Programs.WithStoreAsync(store => MeasureAsync(nodes, store));
            Console.Write(i > 0 ? $"{line}\n" : "");
        }
    }

    private static async Task<string> MeasureAsync(int count, string path)
    {
        var campaign = new Campaign(Suite.Problem("g07")) { Runs = 4 * count * Threads };
        var request = JobRequest.Of(campaign, new(null));
        await using var workload = new Workload(request.Job, request.Entries, threads: 0);
        Checkpoint checkpoint = CheckpointOf(workload);
        RunRecord best = checkpoint.BestSoFar(0) with { Seconds = RunSeconds };
        using Store store = Store.Open(path, request);
        using var monitor = new JobMonitor(Relay.OfLatest<JobProgress>(_ => { }));
        var transfer = new JobTransfer(request.Describe(request.Job, ""));
        var setup = new CoordinatorSetup(new(request.Job, store), workload, transfer, count, "", _ => { }, monitor);
        using ActorSystem system = NodeSystem.Local(threads: 0);
        IActorRef coordinator = system.ActorOf(ActorProps.Of(() => new CampaignCoordinator(setup, new())));
        Task CaughtUpAsync() => coordinator.Ask<ActorIdentity>(new Identify(0));
        SimulatedNode[] nodes = [.. Enumerable.Range(0, count).Select(number => new SimulatedNode(number))];
        foreach (SimulatedNode node in nodes)
        {
            coordinator.Tell(new Hello(Hello.CurrentProtocol, Product.Version, $"{node.Path}", Threads), node);
            coordinator.Tell(new Ready([""], []), node);
        }

        await CaughtUpAsync();
        (double decoding, double deciding, double storing, long bytes) = (0, 0, 0, 0);
        for (int step = 0; step < Seconds * UpdatesInASecond; step++)
        {
            IWireMessage Report(SimulatedNode node, int run)
            {
                int turn = (step + run) % (RunSeconds * UpdatesInASecond);
                return turn == 0 && node.Runs.TryRemove(run, out _)
                    ? new RunFinished(best with { Id = run, Stopped = StopReason.Evaluations })
                    : new RunUpdate(best with { Id = run }, turn % UpdatesInASecond == 0 ? checkpoint : null);
            }

            (byte[] Bytes, SimulatedNode From)[] sent =
            [
                .. from node in nodes
                from run in node.Runs.Keys
                select (MessageFormat.Encode(Report(node, run)), node),
            ];
            bytes += sent.Sum(message => (long)message.Bytes.Length);
            long start = Stopwatch.GetTimestamp();
            IWireMessage[] messages = Array.ConvertAll(sent, message => MessageFormat.Decode(message.Bytes));
            decoding += Stopwatch.GetElapsedTime(start).TotalSeconds;

            start = Stopwatch.GetTimestamp();
            messages.Zip(sent).ToList().ForEach(message => coordinator.Tell(message.First, message.Second.From));
            await CaughtUpAsync();
            deciding += Stopwatch.GetElapsedTime(start).TotalSeconds;
            var committed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            store.Journal.Find(0, [], _ => committed.SetResult());
            await committed.Task;
            storing += Stopwatch.GetElapsedTime(start).TotalSeconds;
        }

        return $"{count} nodes of {Threads} threads, in each second: {bytes / 1e6 / Seconds:F0} MB come in, decoding "
            + $"takes {decoding / Seconds:F2} s, the coordinator {deciding / Seconds:F2} s, and the store "
            + $"{storing / Seconds:F2} s";
    }

    private static Checkpoint CheckpointOf(Workload workload)
    {
        RunPlan plan = workload.PlanOf(0);
        IslandCheckpoint Of(int number)
        {
            var island = new Island(plan, number);
            island.Advance(workload.ProblemOf(0), long.MaxValue);
            return new(island.Save(), island.Emigrants(), island.ToResult());
        }

        return new(2, [.. Enumerable.Range(0, plan.Islands).Select(Of)], 1);
    }

    private sealed class SimulatedNode(int number) : MinimalActorRef
    {
        public override ActorPath Path { get; } = new RootActorPath(new("akka.tcp", NodeSystem.Name, "node", number));

        public override IActorRefProvider Provider => throw new NotSupportedException();

        public ConcurrentDictionary<int, bool> Runs { get; } = [];

        protected override void TellInternal(object message, IActorRef sender)
        {
            MessageFormat.Encode((IWireMessage)message);
            if (message is AssignRun assigned)
            {
                Runs[assigned.Run] = true;
            }
        }
    }
}
