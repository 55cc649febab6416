using Akka.Actor;

namespace IABC.Distributed.Coordinator.Tests;

public class ParcelsTests
{
    private readonly Peer _from = new("from");
    private readonly Peer _to = new("to");

    [Fact]
    public void A_large_message_comes_whole_ahead_of_its_own_topic_and_behind_others()
    {
        _from.Parcels.Send(_to, 1, WithState(1, 300_000));
        _from.Parcels.Send(_to, 1, new StopIsland(1));
        _from.Parcels.Send(_to, 2, WithState(2, 70_000));
        _from.Parcels.Send(_to, 3, WithState(3, 100));
        Assert.Equal([1, 1, 2], _from.Parcels.TopicsFor(_to));
        IWireMessage[] order = [WithState(3, 100), WithState(1, 300_000), new StopIsland(1), WithState(2, 70_000)];
        Assert.Equal(order.Select(Bytes), Exchange().Select(Bytes));
        Assert.False(_from.Parcels.IsBusy || _to.Parcels.IsBusy);
    }

    [Fact]
    public void A_message_that_is_given_up_on_its_way_does_not_spoil_the_next()
    {
        _from.Parcels.Send(_to, 1, WithState(1, 300_000));
        _from.Parcels.Cancel(_to, 1);
        _from.Parcels.Send(_to, 1, WithState(2, 200_000));
        Assert.Equal([Bytes(WithState(2, 200_000))], Exchange().Select(Bytes));
    }

    private static string Bytes(IWireMessage message) => Convert.ToHexString(MessageFormat.Encode(message));

    private static RunEpoch WithState(int seed, int length)
    {
        var state = new byte[length];
        new Random(seed).NextBytes(state);
        return new(new(0, seed, 1, 1), EpochCommand.Run, [], Restart: true, state);
    }

    private List<IWireMessage> Exchange()
    {
        List<IWireMessage> received = [];
        while (_to.Mail.TryDequeue(out object message))
        {
            Assert.InRange(MessageFormat.Encode((IWireMessage)message).Length, 0, Parcels.PieceBytes + 100);
            received.AddRange(_to.Parcels.Unwrap(message, _from) is IWireMessage whole ? [whole] : []);
            while (_from.Mail.TryDequeue(out object answer))
            {
                Assert.Null(_from.Parcels.Unwrap(answer, _to));
            }
        }

        return received;
    }

    // An actor on a node of its own.
    private sealed class Peer : MinimalActorRef
    {
        public Peer(string host)
        {
            Path = new RootActorPath(new("akka.tcp", NodeSystem.Name, host, 1));
            Parcels = new(this);
        }

        public override ActorPath Path { get; }

        public override IActorRefProvider Provider => null;

        public Parcels Parcels { get; }

        public Queue<object> Mail { get; } = [];

        protected override void TellInternal(object message, IActorRef sender) => Mail.Enqueue(message);
    }
}
