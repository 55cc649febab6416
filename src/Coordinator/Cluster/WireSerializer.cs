using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Gives Akka our protobuf format, which is versioned by its manifest and by <see cref="Hello.CurrentProtocol"/>.
/// </summary>
internal sealed class WireSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    private const string Envelope = "1";

    public override int Identifier => 4053;

    public override string Manifest(object o) => Envelope;

    // Akka would drop an oversized frame without a word. Senders keep within the limit; this is the last check.
    public override byte[] ToBinary(object obj) =>
        MessageFormat.Encode((IWireMessage)obj) is { Length: < Limits.MessageBytes } bytes
            ? bytes
            : throw new SerializationException($"A {obj.GetType().Name} is larger than a frame.");

    public override object FromBinary(byte[] bytes, string manifest)
    {
        try
        {
            return manifest == Envelope
                ? MessageFormat.Decode(bytes)
                : throw new InvalidDataException($"Unknown manifest {manifest}.");
        }
        catch (Exception exception)
        {
            // On this exception Akka drops the one message; on any other, the connection.
            throw new SerializationException("The message cannot be read.", exception);
        }
    }
}

/// <summary>Stands in for Akka's JSON serializer, which would build any type that a peer names.</summary>
internal sealed class RefusingSerializer : Serializer
{
    // Akka hands the settings of "json" to whatever bears that name.
    public RefusingSerializer(ExtendedActorSystem system, Config settings)
        : base(system) => _ = settings;

    public override int Identifier => 1;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) =>
        throw new SerializationException($"{obj.GetType().Name} is not a message of this cluster.");

    public override object FromBinary(byte[] bytes, Type type) =>
        throw new SerializationException("This cluster takes no JSON.");
}
