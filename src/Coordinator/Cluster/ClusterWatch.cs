using Akka.Actor;
using Akka.Cluster;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>This node is a member of the cluster, and so its loss would be noticed.</summary>
internal sealed record Joined;

/// <summary>
/// Tells an actor when its own node has joined, and of each node that the cluster stops reaching.
/// It does not wait for the node's removal: should the node come back, work done twice gives the same bits.
/// </summary>
internal sealed class ClusterWatch(Address? coordinator, IActorRef listener) : UntypedActor
{
    private bool _joined;

    /// <summary>
    /// Joins the cluster of the coordinator at an address. With none, this node founds its own, and so waits for
    /// nobody.
    /// </summary>
    public static Props Joining(Address? coordinator, IActorRef listener) =>
        ActorProps.Of(() => new ClusterWatch(coordinator, listener));

    protected override void PreStart()
    {
        var cluster = Cluster.Get(Context.System);
        cluster.Subscribe(
            Self,
            ClusterEvent.InitialStateAsEvents,
            typeof(ClusterEvent.UnreachableMember),
            typeof(ClusterEvent.IMemberEvent)
        );
        cluster.JoinSeedNodes([coordinator ?? cluster.SelfAddress]);
    }

    protected override void OnReceive(object message)
    {
        if (
            ((message as ClusterEvent.UnreachableMember)?.Member ?? (message as ClusterEvent.MemberDowned)?.Member) is
            { } member
        )
        {
            listener.Tell(new NodeLost(member.Address));
        }
        else if (
            !_joined
            && message is ClusterEvent.IMemberEvent news
            && news.Member.UniqueAddress == Cluster.Get(Context.System).SelfUniqueAddress
        )
        {
            _joined = true;
            listener.Tell(new Joined());
        }
    }
}
