using System.Runtime.InteropServices;
using Google.Protobuf;
using Microsoft.Data.Sqlite;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// The one writer of a job's SQLite file. Writes are queued; <see cref="Failure"/> tells if one went wrong.
/// Thread-safe.
/// </summary>
internal sealed class Store : IDisposable
{
    private readonly string _name;
    private readonly FileStream? _lock;
    private readonly WriteQueue _queue;

    private Store(
        string? path,
        Job job,
        FileStream? held,
        (JobRecord Record, Dictionary<int, Checkpoint> Checkpoints)? content
    )
    {
        _name = path ?? "in memory";
        _lock = held;
        Job = job;
        Before = content?.Record;
        Checkpoints = content?.Checkpoints ?? [];
        _queue = new(StoreFile.Connect(path, SqliteOpenMode.ReadWriteCreate));
        try
        {
            // Runs that failed get another chance.
            _queue.Execute(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; BEGIN IMMEDIATE; "
                    + $"{(content is null ? StoreFile.Schema : "DELETE FROM failures")}"
            );
            foreach (string statement in StoreFile.Migration((long)_queue.Execute("PRAGMA user_version")!))
            {
                _queue.Execute(statement);
            }

            if (content is null)
            {
                _queue.Execute(
                    "INSERT INTO job (definition, version, seconds) VALUES ($0, $1, 0)",
                    job.ToProto().ToByteArray(),
                    Product.Version
                );
            }

            _queue.Execute("COMMIT");
        }
        catch
        {
            _queue.Dispose();
            throw;
        }
    }

    /// <summary>The job that it was opened for, or that job's earlier form if it holds that.</summary>
    public Job Job { get; }

    /// <summary>What the store held when it was opened; null for a new one.</summary>
    public JobRecord? Before { get; }

    /// <summary>Those that it held when it was opened, by run.</summary>
    public Dictionary<int, Checkpoint> Checkpoints { get; }

    /// <summary>Completes when a write fails.</summary>
    public Task Failed => _queue.Failed;

    public OptimizationException? Failure =>
        _queue.Failed.IsCompleted ? StoreFile.Unwritable(_name, _queue.Failed.Result) : null;

    /// <summary>Opens a store for a job, or makes it. A store that is refused is not changed.</summary>
    /// <exception cref="InputException">The file is not a store, is locked, or holds another job.</exception>
    public static Store Open(string path, Job job, Job? earlierJob = null)
    {
        FileStream held = Lock(path);
        try
        {
            (JobRecord Record, Dictionary<int, Checkpoint> Checkpoints)? content = File.Exists(path)
                ? StoreFile.Read(path)
                : null;
            if (content?.Record.Job is not { } stored || JobDifference.Between(stored, job) is not { } difference)
            {
                return new(path, job, held, content);
            }

            // A store of an earlier version is told how it differs from what that version would have been asked.
            if (earlierJob is not null && stored.Entries.All(entry => entry.Settings.Parallel is null))
            {
                if (JobDifference.Between(stored, earlierJob) is not { } earlierDifference)
                {
                    return new(path, earlierJob, held, content);
                }

                difference = earlierDifference;
            }

            throw new InputException(
                $"the store {path} holds {difference}. Repeat its settings, or name another store."
            );
        }
        catch (Exception exception)
        {
            held.Dispose();
            throw exception is SqliteException sqlite ? StoreFile.Refusal(path, sqlite) : exception;
        }
    }

    /// <summary>
    /// For the journal of a job with external programs and no file: a lost island is still replayed from it.
    /// </summary>
    public static Store InMemory(Job job) => new(null, job, null, null);

    /// <summary>Reads a store, finished or not, without changing it.</summary>
    /// <exception cref="InputException">There is no such file, or it is not a store.</exception>
    public static JobRecord Read(string path) =>
        !File.Exists(path)
            ? throw new InputException($"there is no store {path}. \"solve\" and \"campaign\" write one with --store.")
            : StoreFile.Read(path)?.Record
                ?? throw new InputException($"{path} is empty: no job has been stored in it.");

    public void Add(Result run, double seconds) =>
        _queue.Post(() =>
        {
            _queue.Execute(
                "INSERT INTO runs VALUES ($0, $1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
                run.Record.Id,
                run.Problem,
                run.Algorithm,
                run.Run,
                run.Seed,
                run.Feasible,
                Finite(run.Objective),
                Finite(run.Violation),
                run.Evaluations,
                run.Record.Node,
                run.Record.ToProto().ToByteArray()
            );
            _queue.Execute("DELETE FROM checkpoints WHERE id = $0", run.Record.Id);
            _queue.Execute("UPDATE job SET seconds = $0", seconds);
        });

    public void Add(RunFailure failure) =>
        _queue.Post(() => _queue.Execute("INSERT INTO failures VALUES ($0, $1)", failure.Id, failure.Cause));

    public void Save(int run, Checkpoint checkpoint, double seconds) =>
        _queue.Post(() =>
        {
            _queue.Execute(
                "INSERT OR REPLACE INTO checkpoints VALUES ($0, $1)",
                run,
                checkpoint.ToProto().ToByteArray()
            );
            _queue.Execute("UPDATE job SET seconds = $0", seconds);
        });

    public void Save(SlotUse use) =>
        _queue.Post(() =>
            _queue.Execute("UPDATE job SET busy_seconds = $0, slot_seconds = $1", use.BusySeconds, use.Seconds)
        );

    public void Warn(string warning) => _queue.Post(() => _queue.Execute("INSERT INTO warnings VALUES ($0)", warning));

    /// <summary>Answers a <see cref="ReadJournal"/>, or a <see cref="WriteJournal"/> once it is on disk.</summary>
    public void Answer(IWireMessage request, Action<IWireMessage> reply)
    {
        IWireMessage answer = new JournalWritten();
        _queue.Post(
            () =>
            {
                if (request is ReadJournal read)
                {
                    answer = new JournalEntries([
                        .. read.Points.Select((point, i) => Find(read.Run, read.Island, read.First + i, point)),
                    ]);
                }
                else if (
                    request is WriteJournal entry
                    && Find(entry.Run, entry.Island, entry.Number, entry.Point) is null
                )
                {
                    _queue.Execute(
                        "INSERT OR REPLACE INTO journal VALUES ($0, $1, $2, $3, $4, $5)",
                        entry.Run,
                        entry.Island,
                        entry.Number,
                        Bytes(entry.Point),
                        entry.Outcome.Failure is not null,
                        entry.Outcome.ToProto().ToByteArray()
                    );
                }
            },
            () => reply(answer)
        );
    }

    /// <summary>After a program that never worked: once it is mended, its failures must not be replayed.</summary>
    public void ForgetFailedEvaluations() =>
        _queue.Post(() =>
            _queue.Execute(
                """
                DELETE FROM checkpoints WHERE id IN (SELECT run FROM journal WHERE failed);
                DELETE FROM journal WHERE failed AND run NOT IN (SELECT id FROM runs)
                """
            )
        );

    /// <summary>Commits what is queued and lets go of the file.</summary>
    public void Dispose()
    {
        _queue.Dispose();
        _lock?.Dispose();
    }

    // The lock is a file of its own, because closing any second handle on a database drops SQLite's locks on it.
    // The system releases it when its process dies.
    private static FileStream Lock(string path)
    {
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new InputException(
                $"cannot keep a store at {path}: "
                    + $"{(Directory.Exists(path) ? "it is a folder" : "its folder does not exist")}."
            );
        }

        string name =
            (
                (
                    File.Exists(path)
                        ? File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName
                        : null
                ) ?? path
            ) + "-lock";
        try
        {
            return new(name, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw exception is IOException && File.Exists(name)
                ? StoreFile.Locked(path)
                : new InputException($"cannot write the store {path}: {exception.Message}", exception);
        }
    }

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;

    private static byte[] Bytes(double[] point) => MemoryMarshal.AsBytes(point.AsSpan()).ToArray();

    private Outcome? Find(int run, int island, long number, double[] point) =>
        _queue.Execute(
            "SELECT outcome FROM journal WHERE run = $0 AND island = $1 AND number = $2 AND point = $3",
            run,
            island,
            number,
            Bytes(point)
        )
            is byte[] outcome
            ? Proto.Outcome.Parser.ParseFrom(outcome).FromProto()
            : null;
}
