namespace IABC.Distributed;

/// <summary>A message that may cross the network. Nothing else of ours can: see messages.proto.</summary>
internal interface IWireMessage;

/// <summary>Part of a large message. The next is sent once this one has been taken.</summary>
/// <param name="Parcel">Tells the message from its sender's others.</param>
/// <param name="Length">Of all its bytes.</param>
/// <param name="Offset">Where this piece begins.</param>
/// <param name="Bytes">The piece.</param>
internal sealed record Piece(int Parcel, int Length, int Offset, byte[] Bytes) : IWireMessage;

internal sealed record PieceTaken(int Parcel) : IWireMessage;

// Between a run coordinator and its islands.

internal enum EpochCommand
{
    /// <summary>Run the epoch.</summary>
    Run = 0,

    /// <summary>Run it, and send the state with the report.</summary>
    RunAndSave = 1,

    /// <summary>
    /// The run ends with this epoch: wait for the lookahead too, which has been paid for, and count it.
    /// </summary>
    Finish = 2,

    /// <summary>Stop where you are, and send the state.</summary>
    Halt = 3,
}

/// <summary>Names one island in one epoch. Each replay of the island is a new attempt.</summary>
internal readonly record struct EpochId(int Run, int Island, long Epoch, int Attempt);

/// <summary>
/// Asks for an epoch. Sending it again is harmless, and repeats the report.
/// The first of an attempt has <c>Restart</c> set, and the state to start from unless the island is new.
/// </summary>
internal sealed record RunEpoch(
    EpochId Id,
    EpochCommand Command,
    Migrant[] Migrants,
    bool Restart = false,
    byte[]? State = null
) : IWireMessage;

internal enum EpochStatus
{
    Running = 0,
    Done = 1,
    Halted = 2,
    Finished = 3,
}

/// <summary>
/// Where an island is. Only the report of a finished epoch has emigrants, and only that one may lack a result.
/// </summary>
internal sealed record IslandReport(
    EpochId Id,
    EpochStatus Status,
    StopReason? Stopped,
    Migrant[] Emigrants,
    IslandResult? Result,
    byte[]? State
) : IWireMessage;

internal enum FaultKind
{
    /// <summary>The island itself threw. It is replayed.</summary>
    Crash = 0,

    /// <summary>The node does not hold the island's state. It is replayed.</summary>
    Lost = 1,

    /// <summary>The user's function threw.</summary>
    Objective = 2,

    /// <summary>An external program fails on every node, whatever the point.</summary>
    Program = 3,

    /// <summary>The work ended the process of each node that took it.</summary>
    Death = 4,
}

internal sealed record Fault(FaultKind Kind, string Cause, double[] Point)
{
    /// <summary>The exception itself, which never leaves its process.</summary>
    public Exception? Exception { get; init; }

    public static Fault OfObjective(Exception thrown, double[] point) =>
        new(FaultKind.Objective, $"{thrown.GetType().Name}: {thrown.Message}", point) { Exception = thrown };
}

internal sealed record IslandFailed(EpochId Id, Fault Fault, IslandResult? Result = null) : IWireMessage;

/// <summary>The island has moved to another node.</summary>
internal sealed record StopIsland(int Island) : IWireMessage;

// From a run coordinator to the job.

internal sealed record RunUpdate(RunRecord Best, Checkpoint? Checkpoint) : IWireMessage;

/// <summary>The run has ended, or was halted: its record then says interrupted.</summary>
internal sealed record RunFinished(RunRecord Record) : IWireMessage;

internal sealed record RunFailed(Fault Fault, RunRecord Best) : IWireMessage;

// Between the job's coordinator and a worker.

internal sealed record Hello(int Protocol, string Version, string Node, int Threads) : IWireMessage
{
    /// <summary>Raised when nodes of two versions would misread each other, or give a model other values.</summary>
    public const int CurrentProtocol = 6;
}

/// <summary>
/// A piece of a <see cref="JobDescription"/>'s bytes. The worker asks for one after another, because one large message
/// on a slow link would hold up the heartbeats.
/// </summary>
/// <param name="Hash">Of all the bytes.</param>
/// <param name="Length">Of all the bytes.</param>
/// <param name="Offset">Where this piece begins.</param>
/// <param name="Bytes">The piece.</param>
internal sealed record JobPart(string Hash, int Length, int Offset, byte[] Bytes) : IWireMessage;

internal sealed record SendJobPart(int Offset) : IWireMessage;

/// <summary>The job, with the texts from which each entry's problem is rebuilt.</summary>
/// <param name="Job">What is asked for.</param>
/// <param name="Sources">Each problem once.</param>
/// <param name="Id">Tells this job from an equal one with another store, and so perhaps another program.</param>
internal sealed record JobDescription(Job Job, IReadOnlyList<ProblemSource> Sources, string Id = "") : IWireMessage;

/// <param name="Refusals">For each entry, why the worker cannot do it, or "" if it can.</param>
/// <param name="Kept">The keys of the evaluations that it has gone on with while the coordinator was away.</param>
/// <param name="Threads">How many it has for this job, if its limit on open files leaves it fewer; else 0.</param>
internal sealed record Ready(IReadOnlyList<string> Refusals, IReadOnlyList<ulong> Kept, int Threads = 0) : IWireMessage;

internal sealed record AssignRun(int Run, Checkpoint? Checkpoint) : IWireMessage;

/// <summary>Another node is free: the worker is to give up the runs that it has not begun.</summary>
internal sealed record TakeBack : IWireMessage;

internal sealed record TakenBack(IReadOnlyList<int> Runs) : IWireMessage;

/// <summary>Every run is to stop where it is and report.</summary>
internal sealed record HaltRuns : IWireMessage;

internal sealed record Ping(long Number) : IWireMessage;

/// <summary>
/// Messages keep their order, so a run or a ticket that was assigned before the ping and is not held now went missing.
/// </summary>
internal sealed record Pong(long Number, IReadOnlyList<int> Held, long Evaluations, SlotUse SlotUse = default)
    : IWireMessage;

/// <summary>
/// Either side is done with the other. From the coordinator, a cause says why the worker is turned away.
/// </summary>
internal sealed record Goodbye(string Cause = "") : IWireMessage;

/// <summary>In place of <see cref="Goodbye"/>: the job may be resumed, so its evaluations are to run on.</summary>
internal sealed record Suspend : IWireMessage;

/// <summary>Points of one island, of which the first is its evaluation number <c>First</c>.</summary>
internal sealed record EvaluationBatch(int Run, int Island, long First, double[][] Points)
{
    /// <summary>
    /// In place of an island: a point that has answered before, to see whether the program still works.
    /// </summary>
    public const int Check = -1;

    /// <summary>Likewise: an answer whose folder is wanted, and is nowhere to be had.</summary>
    public const int CheckForFolder = -2;

    /// <summary>Likewise: a point of an explanation, which is journalled but is no part of its run.</summary>
    public const int Explaining = Limits.Islands;

    /// <summary>Names it within its job, also to a coordinator that has been restarted.</summary>
    public ulong Key => SharedKey ?? KeyOf(Run, Island, First);

    /// <summary>Its key, if that is the same whoever asks for its point.</summary>
    public ulong? SharedKey { get; init; }

    /// <summary>The same, under a key that only its point and its problem's first run decide.</summary>
    public EvaluationBatch Shared(int firstRun) => this with { SharedKey = KeyOf(firstRun) };

    private ulong KeyOf(params long[] place) =>
        Points
            .SelectMany(point => point.Select(BitConverter.DoubleToInt64Bits))
            .Concat(place)
            .Aggregate(0UL, (key, part) => SplitMix.Mix(key + (ulong)part));
}

/// <summary>Gives one of a worker's slots work for an island elsewhere. Tickets count on from the runs' ids.</summary>
internal sealed record Evaluate(int Ticket, EvaluationBatch Batch) : IWireMessage;

/// <summary>
/// Has an outcome for each point, or a fault, or neither if it was cut short. The worker repeats it at every ping until
/// the ticket is released.
/// </summary>
internal sealed record Evaluated(int Ticket, Outcome[] Outcomes, Fault? Fault = null, double Seconds = 0)
    : IWireMessage;

/// <summary>The outcome is safe, or is no longer wanted: the worker ends the evaluation and forgets it.</summary>
internal sealed record Release(int Ticket) : IWireMessage;

/// <summary>Asks a worker for a piece of the folder that a point, or one of its cases, has left there.</summary>
internal sealed record SendFolder(int Run, double[] Point, long Offset) : IWireMessage;

/// <summary>A piece of an archive of this length. -1 if the worker has no such folder.</summary>
internal sealed record FolderPiece(byte[] Bytes, long Length) : IWireMessage;

/// <summary>The folders of a point are no longer wanted.</summary>
internal sealed record DropFolders(int Run, double[] Point) : IWireMessage;
