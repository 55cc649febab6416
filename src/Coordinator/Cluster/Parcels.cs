using System.Diagnostics;
using Akka.Actor;
using Google.Protobuf;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// An actor's messages that hold a large state, to and from other nodes. One frame would hold up the heartbeats on a
/// slow link, so they travel in pieces, one at a time to each peer. Those on one topic, a run or an island, keep their
/// order, and all others overtake.
/// </summary>
internal sealed class Parcels(IActorRef self)
{
    /// <summary>Half a second at 1 Mbit/s, and so far within what the failure detector allows.</summary>
    public const int PieceBytes = 1 << 16;

    // After a parcel has come, its link is left to other work for so many times as long.
    private const int RestFactor = 4;

    // A piece has been lost. The sender finds that out as it does for any lost message.
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(20);

    private readonly Dictionary<IActorRef, List<Outgoing>> _outgoing = [];
    private readonly Dictionary<IActorRef, Incoming> _incoming = [];
    private long _restsUntil;
    private int _parcels;

    public bool IsBusy => _outgoing.Count + _incoming.Count > 0;

    /// <summary>Whether it is too soon to ask for another large message.</summary>
    public bool IsResting => _incoming.Count > 0 || Stopwatch.GetTimestamp() < _restsUntil;

    /// <summary>The topics on which a peer has yet to get something.</summary>
    public IEnumerable<int> TopicsFor(IActorRef peer) =>
        _outgoing.GetValueOrDefault(peer)?.Select(waiting => waiting.Topic) ?? [];

    public void Send(IActorRef peer, int topic, IWireMessage message)
    {
        bool isLarge = StateBytes(message) > PieceBytes && peer.Path.Address.HasGlobalScope;
        if (!isLarge && !TopicsFor(peer).Contains(topic))
        {
            peer.Tell(message, self);
            return;
        }

        _outgoing.TryAdd(peer, []);
        _outgoing[peer].Add(new(topic, message, isLarge ? ++_parcels : null));
        Begin(peer);
    }

    /// <summary>Gives up what a peer has yet to get on a topic.</summary>
    public void Cancel(IActorRef peer, int topic)
    {
        if (_outgoing.GetValueOrDefault(peer)?.RemoveAll(waiting => waiting.Topic == topic) > 0)
        {
            Begin(peer);
        }
    }

    /// <returns>The message itself, unless it concerns a parcel: then the whole, once that has come, or null.</returns>
    public object? Unwrap(object message, IActorRef peer)
    {
        if (
            message is PieceTaken taken
            && _outgoing.GetValueOrDefault(peer) is [var head, ..]
            && head.Parcel == taken.Parcel
        )
        {
            SendPiece(peer, head);
        }

        return message switch
        {
            Piece piece => Take(piece, peer),
            PieceTaken => null,
            _ => message,
        };
    }

    /// <summary>Forgets the parcels that have stalled. To be called now and then.</summary>
    public void Expire()
    {
        static bool HasStalled(long movedAt) => Stopwatch.GetElapsedTime(movedAt) > LongestPause;
        _outgoing.Keys.Where(peer => HasStalled(_outgoing[peer][0].MovedAt)).ToList().ForEach(p => _outgoing.Remove(p));
        _incoming.Keys.Where(peer => HasStalled(_incoming[peer].MovedAt)).ToList().ForEach(p => _incoming.Remove(p));
    }

    private static long StateBytes(IWireMessage message) =>
        message switch
        {
            AssignRun assign => assign.Checkpoint?.Bytes,
            RunUpdate update => update.Checkpoint?.Bytes,
            RunEpoch request => request.State?.Length,
            IslandReport report => report.State?.Length,
            _ => null,
        } ?? 0;

    // Sends the small messages at the head of a peer's queue, and then the first piece of a large one.
    private void Begin(IActorRef peer)
    {
        List<Outgoing> queue = _outgoing[peer];
        for (; queue is [{ Parcel: null } small, ..]; queue.RemoveAt(0))
        {
            peer.Tell(small.Message, self);
        }

        if (queue is [{ Bytes: null } head, ..])
        {
            head.Bytes = MessageFormat.Encode(head.Message);
            SendPiece(peer, head);
        }
        else if (queue is [])
        {
            _outgoing.Remove(peer);
        }
    }

    private void SendPiece(IActorRef peer, Outgoing head)
    {
        byte[] bytes = head.Bytes!;
        if (head.Sent == bytes.Length)
        {
            _outgoing[peer].RemoveAt(0);
            Begin(peer);
            return;
        }

        int end = Math.Min(bytes.Length, head.Sent + PieceBytes);
        peer.Tell(new Piece(head.Parcel!.Value, bytes.Length, head.Sent, bytes[head.Sent..end]), self);
        (head.Sent, head.MovedAt) = (end, Stopwatch.GetTimestamp());
    }

    private IWireMessage? Take(Piece piece, IActorRef peer)
    {
        long now = Stopwatch.GetTimestamp();
        if (piece is { Offset: 0, Length: < Limits.MessageBytes })
        {
            _incoming[peer] = new(piece.Parcel, now);
        }

        if (_incoming.GetValueOrDefault(peer) is not { } parcel || parcel.Parcel != piece.Parcel)
        {
            return null;
        }

        parcel.Bytes.AddRange(piece.Bytes);
        parcel.MovedAt = now;
        peer.Tell(new PieceTaken(piece.Parcel), self);
        if (parcel.Bytes.Count < Math.Min(piece.Length, Limits.MessageBytes))
        {
            return null;
        }

        _incoming.Remove(peer);
        _restsUntil = Math.Max(_restsUntil, now) + RestFactor * (now - parcel.BegunAt);
        try
        {
            return MessageFormat.Decode([.. parcel.Bytes]);
        }
        catch (Exception exception) when (exception is InvalidProtocolBufferException or InvalidDataException)
        {
            // As any message that cannot be read, it is dropped.
            return null;
        }
    }

    /// <param name="Topic">Its run or island.</param>
    /// <param name="Message">What the peer is to get.</param>
    /// <param name="Parcel">Null for a small one that only waits for its turn.</param>
    private sealed record Outgoing(int Topic, IWireMessage Message, int? Parcel)
    {
        public byte[]? Bytes { get; set; }

        public int Sent { get; set; }

        public long MovedAt { get; set; }
    }

    private sealed record Incoming(int Parcel, long BegunAt)
    {
        public List<byte> Bytes { get; } = [];

        public long MovedAt { get; set; }
    }
}
