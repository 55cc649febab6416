using Google.Protobuf;
using Body = IABC.Distributed.Proto.Envelope.BodyOneofCase;

namespace IABC.Distributed;

/// <summary>
/// Messages to and from bytes. No type name travels, so bytes can never make a node build anything but these.
/// </summary>
internal static class MessageFormat
{
    public static byte[] Encode(IWireMessage message) => Wrap(message).ToByteArray();

    public static IWireMessage Decode(byte[] bytes) => Unwrap(Proto.Envelope.Parser.ParseFrom(bytes));

    private static Proto.Envelope Wrap(IWireMessage message) =>
        message switch
        {
            Hello m => new()
            {
                Hello = new()
                {
                    Protocol = m.Protocol,
                    Version = m.Version,
                    Node = m.Node,
                    Threads = m.Threads,
                },
            },
            Goodbye m => new() { Goodbye = m.Cause },
            JobDescription m => new()
            {
                JobDescription = new()
                {
                    Job = m.Job.ToProto(),
                    Sources = { m.Sources.Select(ToProto) },
                    Id = m.Id,
                },
            },
            JobPart m => new()
            {
                JobPart = new()
                {
                    Hash = m.Hash,
                    Length = m.Length,
                    Offset = m.Offset,
                    Bytes = UnsafeByteOperations.UnsafeWrap(m.Bytes),
                },
            },
            SendJobPart m => new() { SendJobPart = m.Offset },
            Ready m => new()
            {
                Ready = new()
                {
                    Refusals = { m.Refusals },
                    Kept = { m.Kept },
                    Threads = m.Threads,
                },
            },
            AssignRun m => new()
            {
                AssignRun = new() { Run = m.Run, Checkpoint = m.Checkpoint?.ToProto() },
            },
            TakeBack => new() { TakeBack = true },
            TakenBack m => new() { TakenBack = new() { Runs = { m.Runs } } },
            Piece m => new()
            {
                Piece = new()
                {
                    Parcel = m.Parcel,
                    Length = m.Length,
                    Offset = m.Offset,
                    Bytes = UnsafeByteOperations.UnsafeWrap(m.Bytes),
                },
            },
            PieceTaken m => new() { PieceTaken = m.Parcel },
            HaltRuns => new() { HaltRuns = true },
            Ping m => new() { Ping = m.Number },
            Pong m => new()
            {
                Pong = new()
                {
                    Number = m.Number,
                    Held = { m.Held },
                    Evaluations = m.Evaluations,
                    BusySeconds = m.SlotUse.BusySeconds,
                    SlotSeconds = m.SlotUse.Seconds,
                },
            },
            RunUpdate m => new()
            {
                RunUpdate = new() { Best = m.Best.ToProto(), Checkpoint = m.Checkpoint?.ToProto() },
            },
            RunFinished m => new() { RunFinished = m.Record.ToProto() },
            RunFailed m => new()
            {
                RunFailed = new() { Fault = ToProto(m.Fault), Best = m.Best.ToProto() },
            },
            RunEpoch m => new() { RunEpoch = ToProto(m) },
            IslandReport m => new() { IslandReport = ToProto(m) },
            IslandFailed m => new()
            {
                IslandFailed = new()
                {
                    Id = ToProto(m.Id),
                    Fault = ToProto(m.Fault),
                    Result = m.Result?.ToProto(),
                },
            },
            Evaluate m => new() { Evaluate = ToProto(m) },
            Evaluated m => new() { Evaluated = ToProto(m) },
            StopIsland m => new() { StopIsland = m.Island },
            SendFolder m => new() { SendFolder = new() { Run = m.Run, Point = { m.Point }, Offset = m.Offset } },
            FolderPiece m => new() { FolderPiece = new() { Bytes = ByteString.CopyFrom(m.Bytes), Length = m.Length } },
            DropFolders m => new() { DropFolders = new() { Run = m.Run, Point = { m.Point } } },
            Suspend => new() { Suspend = true },
            Release m => new() { Release = m.Ticket },
            _ => throw new ArgumentException($"{message.GetType().Name} has no wire form.", nameof(message)),
        };

    private static IWireMessage Unwrap(Proto.Envelope e) =>
        e.BodyCase switch
        {
            Body.Hello => new Hello(e.Hello.Protocol, e.Hello.Version, e.Hello.Node, e.Hello.Threads),
            Body.Goodbye => new Goodbye(e.Goodbye),
            Body.JobDescription => new JobDescription(
                e.JobDescription.Job.FromProto(),
                [
                    .. e.JobDescription.Sources.Select(s => new ProblemSource(
                        (SourceKind)s.Kind,
                        s.Name,
                        s.Hash,
                        [.. s.Texts]
                    )),
                ],
                e.JobDescription.Id
            ),
            Body.JobPart => new JobPart(
                e.JobPart.Hash,
                e.JobPart.Length,
                e.JobPart.Offset,
                e.JobPart.Bytes.ToByteArray()
            ),
            Body.SendJobPart => new SendJobPart(e.SendJobPart),
            Body.Ready => new Ready([.. e.Ready.Refusals], [.. e.Ready.Kept], e.Ready.Threads),
            Body.AssignRun => new AssignRun(e.AssignRun.Run, e.AssignRun.Checkpoint?.FromProto()),
            Body.TakeBack => new TakeBack(),
            Body.TakenBack => new TakenBack([.. e.TakenBack.Runs]),
            Body.Piece => new Piece(e.Piece.Parcel, e.Piece.Length, e.Piece.Offset, e.Piece.Bytes.ToByteArray()),
            Body.PieceTaken => new PieceTaken(e.PieceTaken),
            Body.HaltRuns => new HaltRuns(),
            Body.Ping => new Ping(e.Ping),
            Body.Pong => new Pong(
                e.Pong.Number,
                [.. e.Pong.Held],
                e.Pong.Evaluations,
                new(e.Pong.BusySeconds, e.Pong.SlotSeconds)
            ),
            Body.RunUpdate => new RunUpdate(e.RunUpdate.Best.FromProto(), e.RunUpdate.Checkpoint?.FromProto()),
            Body.RunFinished => new RunFinished(e.RunFinished.FromProto()),
            Body.RunFailed => new RunFailed(FromProto(e.RunFailed.Fault), e.RunFailed.Best.FromProto()),
            Body.RunEpoch => FromProto(e.RunEpoch),
            Body.IslandReport => FromProto(e.IslandReport),
            Body.IslandFailed => new IslandFailed(
                FromProto(e.IslandFailed.Id),
                FromProto(e.IslandFailed.Fault),
                e.IslandFailed.Result?.FromProto()
            ),
            Body.Evaluate => FromProto(e.Evaluate),
            Body.Evaluated => FromProto(e.Evaluated),
            Body.StopIsland => new StopIsland(e.StopIsland),
            Body.SendFolder => new SendFolder(e.SendFolder.Run, [.. e.SendFolder.Point], e.SendFolder.Offset),
            Body.FolderPiece => new FolderPiece(e.FolderPiece.Bytes.ToByteArray(), e.FolderPiece.Length),
            Body.DropFolders => new DropFolders(e.DropFolders.Run, [.. e.DropFolders.Point]),
            Body.Suspend => new Suspend(),
            Body.Release => new Release(e.Release),
            _ => throw new InvalidDataException("The message is of a kind that this version does not know."),
        };

    private static Proto.Evaluate ToProto(Evaluate m) =>
        new()
        {
            Ticket = m.Ticket,
            Run = m.Batch.Run,
            Island = m.Batch.Island,
            First = m.Batch.First,
            Points = { m.Batch.Points.Select(RunFormat.ToProto) },
            SharedKey = { m.Batch.SharedKey is { } key ? [key] : Array.Empty<ulong>() },
        };

    private static Evaluate FromProto(Proto.Evaluate m) =>
        new(
            m.Ticket,
            new(m.Run, m.Island, m.First, [.. m.Points.Select(RunFormat.FromProto)])
            {
                SharedKey = m.SharedKey is [var key] ? key : null,
            }
        );

    private static Proto.Evaluated ToProto(Evaluated m) =>
        new()
        {
            Ticket = m.Ticket,
            Outcomes = { m.Outcomes.Select(RunFormat.ToProto) },
            Fault = m.Fault is null ? null : ToProto(m.Fault),
            Seconds = m.Seconds,
        };

    private static Evaluated FromProto(Proto.Evaluated m) =>
        new(
            m.Ticket,
            [.. m.Outcomes.Select(RunFormat.FromProto)],
            m.Fault is null ? null : FromProto(m.Fault),
            m.Seconds
        );

    private static Proto.Source ToProto(ProblemSource s) =>
        new()
        {
            Kind = (int)s.Kind,
            Name = s.Name,
            Hash = s.Hash,
            Texts = { s.Texts },
        };

    private static Proto.EpochId ToProto(EpochId t) =>
        new()
        {
            Run = t.Run,
            Island = t.Island,
            Epoch = t.Epoch,
            Attempt = t.Attempt,
        };

    private static EpochId FromProto(Proto.EpochId t) => new(t.Run, t.Island, t.Epoch, t.Attempt);

    private static Proto.Fault ToProto(Fault f) =>
        new()
        {
            Kind = (int)f.Kind,
            Cause = f.Cause,
            Point = { f.Point },
        };

    private static Fault FromProto(Proto.Fault f) => new((FaultKind)f.Kind, f.Cause, [.. f.Point]);

    private static Proto.RunEpoch ToProto(RunEpoch m)
    {
        var proto = new Proto.RunEpoch
        {
            Id = ToProto(m.Id),
            Command = (int)m.Command,
            Migrants = { m.Migrants.Select(RunFormat.ToProto) },
            Restart = m.Restart,
        };
        m.State.IfSet(state => proto.State = UnsafeByteOperations.UnsafeWrap(state));
        return proto;
    }

    private static RunEpoch FromProto(Proto.RunEpoch m) =>
        new(
            FromProto(m.Id),
            (EpochCommand)m.Command,
            [.. m.Migrants.Select(RunFormat.FromProto)],
            m.Restart,
            m.HasState ? m.State.ToByteArray() : null
        );

    private static Proto.IslandReport ToProto(IslandReport m)
    {
        var proto = new Proto.IslandReport
        {
            Id = ToProto(m.Id),
            Status = (int)m.Status,
            Emigrants = { m.Emigrants.Select(RunFormat.ToProto) },
            Result = m.Result?.ToProto(),
        };
        m.Stopped.IfSet(reason => proto.Stopped = (int)reason);
        m.State.IfSet(state => proto.State = UnsafeByteOperations.UnsafeWrap(state));
        return proto;
    }

    private static IslandReport FromProto(Proto.IslandReport m) =>
        new(
            FromProto(m.Id),
            (EpochStatus)m.Status,
            m.HasStopped ? (StopReason)m.Stopped : null,
            [.. m.Emigrants.Select(RunFormat.FromProto)],
            m.Result?.FromProto(),
            m.HasState ? m.State.ToByteArray() : null
        );
}
