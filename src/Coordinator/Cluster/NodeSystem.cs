using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Starts and stops a node's actor system. docs/architecture.md gives the reason for each departure from Akka's
/// defaults.
/// </summary>
internal static class NodeSystem
{
    public const string Name = "iabc";
    public const string CoordinatorRole = "coordinator";
    public const string WorkerRole = "worker";

    // Only the coordinator judges who is alive, so workers need not reach each other. A worker goes by its pings.
    private const string WatchesAll = "monitored-by-nr-of-members = 1000000";
    private const string WatchesNone =
        "monitored-by-nr-of-members = 1, heartbeat-interval = 1h, acceptable-heartbeat-pause = 10000d";

    private static readonly string Common = $$"""
        akka {
          actor.serializers.json = "{{typeof(RefusingSerializer).AssemblyQualifiedName}}"
          loggers = []
          loglevel = OFF
          stdout-loglevel = OFF
          log-dead-letters = off
          coordinated-shutdown { run-by-clr-shutdown-hook = off, run-by-actor-system-terminate = off }
        }

        """;

    // A system whose actors are stuck in a user's function must not hold up the node.
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(3);

    /// <summary>
    /// Does the slow part of a first start ahead of it: Akka reads its defaults, compiles a regular expression, and
    /// loads OpenSSL for a seed.
    /// </summary>
    public static void Preload()
    {
        ConfigurationFactory.Default().GetTimeSpan("akka.actor.creation-timeout");
        _ = Akka.Util.ThreadLocalRandom.Current;
    }

    public static ActorSystem Local(int threads) =>
        ActorSystem.Create(Name, ConfigurationFactory.ParseString(Common + Dispatchers.Config(threads)));

    /// <exception cref="InputException">The address cannot be bound.</exception>
    public static ActorSystem Clustered(Listener listener, string role, int threads)
    {
        listener.Reserve();
        var setup = ActorSystemSetup.Create(
            BootstrapSetup
                .Create()
                .WithConfig(
                    ConfigurationFactory.ParseString(
                        Common + Dispatchers.Config(threads) + ClusterConfig(listener, role)
                    )
                )
        );
        try
        {
            ActorSystem system = ActorSystem.Create(Name, listener.Tls is { } tls ? setup.And(tls.ToSetup()) : setup);
            listener.Bound(((ExtendedActorSystem)system).Provider.DefaultAddress.Port!.Value);
            return system;
        }
        catch (Exception exception)
        {
            throw new InputException(
                $"cannot listen on {listener.Bind}: {exception.GetBaseException().Message}",
                exception
            );
        }
    }

    public static async Task StopAsync(ActorSystem system) =>
        await Task.WhenAny(system.Terminate(), Task.Delay(StopTimeout)).ConfigureAwait(false);

    private static string ClusterConfig(Listener listener, string role) =>
        $$"""
            akka.scheduler.tick-duration = 50ms
            akka.actor {
              provider = cluster
              serializers.iabc = "{{typeof(WireSerializer).AssemblyQualifiedName}}"
              serialization-bindings { "{{typeof(IWireMessage).AssemblyQualifiedName}}" = iabc }
              serialization-settings.allow-unregistered-types = false
            }
            akka.remote {
              untrusted-mode = on
              trusted-selection-paths = [
                "/system/cluster/core/daemon", "/system/cluster/heartbeatReceiver",
            "/user/{{CampaignCoordinator.Name}}", "/user/{{WorkerLink.Name}}"
              ]
              retry-gate-closed-for = 500ms
              flush-wait-on-shutdown = 500ms
              log-remote-lifecycle-events = off
              dot-netty.tcp {
                hostname = "{{listener.Bind.Host}}"
                port = {{listener.Bind.Port}}
                public-hostname = "{{listener.Advertised.AkkaHost}}"
                public-port = {{listener.Advertised.Port}}
                dns-use-ipv6 = {{(listener.Bind.Host.Contains(':') ? "true" : "false")}}
                maximum-frame-size = {{Limits.MessageBytes}}b
                connection-timeout = 5s
                # Without this, Akka ignores the certificate that it is given and speaks plain text.
                enable-ssl = {{(listener.Tls is null ? "false" : "true")}}
                tcp-reuse-addr = off
                batching.enabled = false
              }
            }
            akka.cluster {
              roles = [{{role}}]
              log-info = off
              unreachable-nodes-reaper-interval = 500ms
              failure-detector { {{(role == CoordinatorRole ? WatchesAll : WatchesNone)}} }
              seed-node-timeout = 1s
              retry-unsuccessful-join-after = 1s
              split-brain-resolver {
                active-strategy = keep-majority
                keep-majority.role = {{CoordinatorRole}}
                stable-after = 3s
                down-all-when-unstable = off
              }
            }
            """;
}
