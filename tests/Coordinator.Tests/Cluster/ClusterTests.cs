using System.Runtime.Serialization;
using System.Threading.Channels;
using Akka.Actor;
using Akka.Cluster;
using Akka.Configuration;
using Akka.Remote;
using IABC.Distributed.Colonies;

namespace IABC.Distributed.Coordinator.Tests;

/// <summary>Coordinators and workers in this process, on real loopback sockets.</summary>
public sealed class ClusterTests : IDisposable
{
    private static readonly Problem Bowl = Problem
        .Minimize(x => x[0] * x[0] + x[1] * x[1], new("a", -1, 2), new("b", -1, 2))
        .AtLeast("sum", x => x[0] + x[1], 1)
        .Named("bowl");

    // Only keeps a failing test from hanging.
    private readonly CancellationTokenSource _stop = new(TimeSpan.FromMinutes(2));
    private readonly Channel<string> _log = Channel.CreateUnbounded<string>();
    private readonly List<ActorSystem> _strangers = [];

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
        _strangers.ForEach(system => system.Terminate());
    }

    [Fact]
    public async Task A_C_sharp_problem_is_spread_over_the_workers_that_have_it()
    {
        (Task<Result> solve, Address address) = await ListenAsync();
        Serve(
            address,
            new()
            {
                Name = "other-shape",
                Problems = [Problem.Minimize(x => x[0], new Variable("a", 0, 1)).Named("bowl")],
            }
        );
        await SaysAsync("worker other-shape gets no such work: its problem \"bowl\" is not the coordinator's");
        await FinishAsync(solve, address);
    }

    [Fact]
    public async Task A_model_larger_than_Akkas_default_frame_crosses_the_network()
    {
        Problem wide = Problem
            .Minimize(x => x.Sum(), Enumerable.Range(0, 3_000).Select(i => new Variable($"x{i}", 0, 1)))
            .Named("wide");
        (Task<Result> solve, Address address) = await ListenAsync(wide);
        await FinishAsync(solve, address, wide);
    }

    [Fact]
    public async Task A_coordinator_outlives_its_actor_system()
    {
        (Task<Result> solve, Address address) = await ListenAsync();
        var peer = Cluster.Get(Peer());
        await peer.JoinSeedNodesAsync([address], _stop.Token);
        peer.Down(address);
        await SaysAsync("the cluster broke up; starting it again");
        await FinishAsync(solve, address);
    }

    [Fact]
    public async Task A_peer_can_neither_deploy_an_actor_nor_have_JSON_read_nor_stop_the_coordinator()
    {
        (Task<Result> solve, Address address) = await ListenAsync();
        ActorSystem stranger = ActorSystem.Create(
            "stranger",
            ConfigurationFactory.ParseString(
                $$"""
                akka.loglevel = OFF
                akka.stdout-loglevel = OFF
                akka.actor.provider = remote
                akka.actor.serializers.iabc = "{{typeof(WireSerializer).AssemblyQualifiedName}}"
                akka.actor.serialization-bindings { "{{typeof(IWireMessage).AssemblyQualifiedName}}" = iabc }
                akka.remote.dot-netty.tcp { hostname = "127.0.0.1", port = 0 }
                """
            )
        );
        _strangers.Add(stranger);
        ActorSelection coordinator = stranger.ActorSelection(
            new RootActorPath(address) / "user" / CampaignCoordinator.Name
        );
        IActorRef target = await coordinator.ResolveOne(TimeSpan.FromMinutes(1));
        stranger.ActorOf(Props.Create<Intruder>().WithDeploy(new(new RemoteScope(address))));
        target.Tell(new Payload(1));
        target.Tell(PoisonPill.Instance);

        // The same connection answers this only after those.
        Assert.IsType<JobPart>(await target.Ask(new Hello(Hello.CurrentProtocol, "", "stranger", 1), _stop.Token));
        await FinishAsync(solve, address);
        Assert.Equal((0, 1), (Intruder.Made, Payload.Made));
    }

    [Fact]
    public void A_node_sends_only_its_own_messages() =>
        Assert.Throws<SerializationException>(() => Peer().Serialization.Serialize(new Uri("urn:anything")));

    // These traps show only as delays, which a test must not time. So it checks that Akka itself took up each remedy.
    [Fact]
    public void Akka_runs_with_our_timings_and_without_batching()
    {
        ActorSystem node = Peer();
        ClusterSettings cluster = Cluster.Get(node).Settings;
        Assert.Equal((TimeSpan.FromSeconds(1), 0), (cluster.SeedNodeTimeout, cluster.SeedNodes.Count));
        Assert.Equal(TimeSpan.FromSeconds(3), Cluster.Get(node).DowningProvider.DownRemovalMargin);
        Assert.False(node.Settings.Config.GetBoolean("akka.remote.dot-netty.tcp.batching.enabled", @default: true));
    }

    [Theory]
    [InlineData("Node-1.example:4053", "node-1.example", 4053)]
    [InlineData("[::1]:80", "::1", 80)]
    [InlineData("2001:DB8::7", "2001:db8::7", 7)]
    [InlineData("[2001:db8::7]", "2001:db8::7", 7)]
    [InlineData("127.0.0.1", "127.0.0.1", 7)]
    public void An_address_is_a_host_and_a_port(string text, string host, int port) =>
        Assert.Equal(new(host, port), Endpoint.Parse("listen", text, fallbackPort: 7));

    [Fact]
    public void Where_a_port_is_needed_it_ends_a_bare_IPv6_address() =>
        Assert.Equal(new("2001:db8::7", 4053), Endpoint.Parse("join", "2001:db8::7:4053"));

    [Theory]
    [InlineData("host")]
    [InlineData("host:65536")]
    [InlineData("::1")]
    [InlineData("a\"\nakka.remote.untrusted-mode=off:80")]
    public void Anything_else_is_no_address(string text) =>
        Assert.Throws<InputException>(() => Endpoint.Parse("listen", text));

    private async Task<(Task<Result> Solve, Address Address)> ListenAsync(Problem problem = null)
    {
        var node = new NodeOptions { Listen = "127.0.0.1:0", Log = line => _log.Writer.TryWrite(line) };
        Task<Result> solve = Optimizer.SolveAsync(
            problem ?? Bowl,
            Jobs.Short with
            {
                Threads = 0,
            },
            node: node,
            cancellation: _stop.Token
        );
        return (
            solve,
            Address.Parse($"akka.tcp://{NodeSystem.Name}@{(await SaysAsync("listening on")).Split(' ')[^1]}")
        );
    }

    private async Task FinishAsync(Task<Result> solve, Address address, Problem problem = null)
    {
        Serve(address, new() { Name = "able", Problems = [problem ?? Bowl] });
        Assert.Equal(BareRun.Solve(problem ?? Bowl, Jobs.Short).Record.Bits(), (await solve).Record.Bits());
    }

    private void Serve(Address address, NodeOptions node) =>
        _ = Optimizer.ServeAsync($"{address.Host}:{address.Port}", 1, node, _stop.Token);

    private ActorSystem Peer()
    {
        _strangers.Add(
            NodeSystem.Clustered(Listener.ForCoordinator(new() { Listen = "127.0.0.1:0" }), NodeSystem.WorkerRole, 1)
        );
        return _strangers[^1];
    }

    private async Task<string> SaysAsync(string text)
    {
        while (true)
        {
            if (await _log.Reader.ReadAsync(_stop.Token) is var line && line.Contains(text, StringComparison.Ordinal))
            {
                return line;
            }
        }
    }

    public sealed class Intruder : ReceiveActor
    {
        public Intruder() => Made++;

        public static int Made { get; private set; }
    }

    public sealed class Payload
    {
        public Payload(int value)
        {
            Value = value;
            Made = Made + 1;
        }

        public static int Made { get; private set; }

        public int Value { get; }
    }
}
