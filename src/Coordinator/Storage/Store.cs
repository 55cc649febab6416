using System.Runtime.InteropServices;
using Google.Protobuf;
using IABC.Distributed.Islands;
using Microsoft.Data.Sqlite;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// The one writer of a job's SQLite file. Writes are queued; <see cref="Failure"/> tells if one went wrong.
/// Thread-safe.
/// </summary>
internal sealed class Store : IDisposable
{
    // A job waits longer for a lock than its start does, since more is at stake.
    private const int LockSecondsOfAJob = 3 * StoreFile.LockSeconds;

    private readonly string? _path;
    private readonly FileStream? _lock;
    private readonly Dictionary<int, ArrivalLog> _arrivals = [];

    // Null for a job that was complete when it was opened, and is only read: a warning is then not kept.
    private readonly WriteQueue? _queue;

    private Store(string? path, FileStream? held, Database? database, StoreContent content)
    {
        _path = path;
        _lock = held;
        Content = content;
        if (database is null)
        {
            return;
        }

        Evidence = Job
            .Entries.Select(entry => entry.Problem)
            .Where(problem => problem.Kind == SourceKind.Program)
            .DistinctBy(problem => problem.Name)
            .ToDictionary(problem => problem.Name, problem => new ProgramEvidence(database, Job, problem, Post));
        _arrivals = Enumerable
            .Range(0, Job.Count)
            .Where(run => Job.EntryOf(run).Settings.Asynchronous && Job.MayBeJournalled(run))
            .ToDictionary(run => run, run => ReadArrivals(database, run));
        _queue = new(database);
    }

    /// <summary>What it held once it had been opened for its job.</summary>
    public StoreContent Content { get; }

    /// <summary>The job that it was opened for, with what the store adds to that.</summary>
    public Job Job => Content.Record.Job;

    /// <summary>Of each external program, by its problem's name.</summary>
    public IReadOnlyDictionary<string, ProgramEvidence> Evidence { get; } = new Dictionary<string, ProgramEvidence>();

    public bool CanWrite => _queue is not null;

    public bool IsFile => _path is not null;

    /// <summary>Whether the job had been begun before.</summary>
    public bool IsResumed { get; private init; }

    public Journal Journal => field ??= new(_queue!, Job);

    /// <summary>Completes when a write fails.</summary>
    public Task Failed => _queue!.Failed;

    public OptimizationException? Failure =>
        _queue is { Failed.IsCompleted: true }
            ? StoreFile.Unwritable(_path ?? "in memory", _queue.Failed.Result)
            : null;

    /// <summary>Opens a store for a job, or makes it. A store that is refused, or complete, is not changed.</summary>
    /// <exception cref="InputException">The file is not a store, is locked, or holds another job.</exception>
    public static Store Open(string path, JobRequest request)
    {
        FileStream? held = TryLock(path, out InputException? unwritable);
        try
        {
            if ((File.Exists(path) ? StoreFile.Read(path) : null) is not { } content)
            {
                return Write(path, held ?? throw unwritable!, isResumed: false, database =>
                    StoreUpdate.Create(database, request)
                );
            }

            if (request.Answer is { } answer)
            {
                return Finished(path, held, content, request, request.Job, [answer]);
            }

            var match = new JobMatch(path, content, request);
            if (content.Finished.Count(run => !match.Extends(run)) < match.Job.Count)
            {
                return Write(path, held ?? throw unwritable!, isResumed: true, database =>
                    StoreUpdate.Resume(database, content, match, request)
                );
            }

            RunRecord[] runs = [.. content.Finished.Select(run => run with { Id = match.IdOf(run.Id) })];
            return Finished(path, held, content, request, match.Job, runs);
        }
        catch (Exception exception)
        {
            held?.Dispose();
            throw exception is SqliteException sqlite ? StoreFile.Refusal(path, sqlite) : exception;
        }
    }

    /// <summary>
    /// For the journal of a job with external programs and no file: a lost island is still replayed from it.
    /// </summary>
    public static Store InMemory(JobRequest request) =>
        Write(null, null, isResumed: false, database => StoreUpdate.Create(database, request));

    /// <summary>Reads a store, finished or not, without changing it.</summary>
    /// <exception cref="InputException">There is no such file, or it is not a store.</exception>
    public static JobRecord Read(string path) => StoreFile.ReadExisting(path, StoreFile.ReadTables).Record;

    /// <summary>The same for its journal, whose rows are read as they are asked for.</summary>
    public static void ReadJournal(string path, Action<Job, IEnumerable<JournalRow>> read) =>
        StoreFile.ReadExisting(path, database =>
        {
            Job job = StoreFile.ReadTables(database).Record.Job;
            read(job, Journal.Rows(database));
            return job;
        });

    /// <summary>What the journal of a solve has at a point. Empty if nothing, or if the store is only read.</summary>
    public async Task<double[]> OutputsAtAsync(double[] x) =>
        _queue is null
            ? []
            : (await AwaitAsync<Testimony?>(found => Journal.Find(0, x, found)).ConfigureAwait(false))?.Outcome.Outputs
                ?? [];

    /// <summary>All that a solve's search has paid for, or has taken from earlier work.</summary>
    public async Task<KnownPoint[]> SeenAsync()
    {
        KnownPoint[] Read(Database database) =>
            [.. Journal.PointsOf(database, 0), .. Journal.Known(database, Job, Job.Entries[0].Problem)];
        KnownPoint[] seen = [];
        return _queue is null
            ? StoreFile.ReadExisting(_path!, Read)
            : await AwaitAsync<KnownPoint[]>(found => Post(database => seen = Read(database), () => found(seen)))
                .ConfigureAwait(false)
                ?? [];
    }

    public void Add(Result run, double seconds) =>
        Post(database =>
        {
            database.Execute(
                "INSERT INTO runs VALUES ($0, $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)",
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
                run.Record.ToProto().ToByteArray(),
                run.Record.Front?.Points.Length
            );
            database.Execute("DELETE FROM checkpoints WHERE id = $0", run.Record.Id);
            database.Execute("UPDATE job SET seconds = $0", seconds);
        });

    /// <summary>Null unless the run is asynchronous, and its evaluations are journalled.</summary>
    public ArrivalLog? ArrivalsOf(int run) => _arrivals.GetValueOrDefault(run);

    public void Add(SlotSpan span) =>
        Post(database =>
        {
            (string node, int slot, double start, double end, SpanKind kind) = span;
            database.Execute("INSERT INTO timeline VALUES ($0, $1, $2, $3, $4)", node, slot, start, end, (int)kind);
            database.Execute("DELETE FROM timeline WHERE rowid <= last_insert_rowid() - $0", SlotSpan.MostKept);
        });

    public void Add(RunFailure failure) => Post("INSERT INTO failures VALUES ($0, $1)", failure.Id, failure.Cause);

    public void Save(int run, Checkpoint checkpoint, double seconds) =>
        Post(database =>
        {
            database.Execute(
                "INSERT OR REPLACE INTO checkpoints VALUES ($0, $1)",
                run,
                checkpoint.ToProto().ToByteArray()
            );
            database.Execute("UPDATE job SET seconds = $0", seconds);
        });

    public void ForgetCheckpoint(int run) => Post("DELETE FROM checkpoints WHERE id = $0", run);

    public void Save(SlotUse use) =>
        Post("UPDATE job SET busy_seconds = $0, slot_seconds = $1", use.BusySeconds, use.Seconds);

    public void Save(AnswerDetails details) => Post("UPDATE job SET details = $0", details.ToProto().ToByteArray());

    public void Save(Explanation explanation) =>
        Post("UPDATE job SET explanation = $0", explanation.ToProto().ToByteArray());

    public void SaveChecks(long checks) => Post("UPDATE job SET checks = $0", checks);

    public void SaveWorkers(IReadOnlyCollection<string> names) =>
        Post(database =>
        {
            database.Execute("DELETE FROM workers");
            foreach (string name in names)
            {
                database.Execute("INSERT INTO workers VALUES ($0)", name);
            }
        });

    public void Warn(string warning) => Post("INSERT INTO warnings VALUES ($0)", warning);

    public void ForgetWarning(string warning) => Post("DELETE FROM warnings WHERE text = $0", warning);

    /// <summary>Commits what is queued and lets go of the file.</summary>
    public void Dispose()
    {
        _queue?.Dispose();
        _lock?.Dispose();
    }

    /// <summary>
    /// A connection whose commits outlast a power cut. On macOS only fullfsync reaches the disk itself.
    /// </summary>
    internal static Database Connect(string? path)
    {
        var database = new Database(path, SqliteOpenMode.ReadWriteCreate, StoreFile.LockSeconds);
        database.Execute("PRAGMA fullfsync = ON");
        return database;
    }

    // No run goes on. It is written to only for an explanation, and only if it can be.
    private static Store Finished(
        string path,
        FileStream? held,
        StoreContent content,
        JobRequest request,
        Job job,
        RunRecord[] runs
    )
    {
        content = content with { Record = content.Record with { Job = job, Runs = runs }, Checkpoints = [] };
        return request.Explains && held is not null && !File.GetAttributes(path).HasFlag(FileAttributes.ReadOnly)
            ? Write(path, held, isResumed: true, StoreFormat.Migrate, content)
            : new(path, held, null, content) { IsResumed = true };
    }

    private static Store Write(
        string? path,
        FileStream? held,
        bool isResumed,
        Action<Database> update,
        StoreContent? content = null
    )
    {
        Database database = Connect(path);
        try
        {
            database.Execute($"{JournalMode.For(path)}; BEGIN IMMEDIATE");
            update(database);
            content ??= StoreFile.ReadTables(database);
            database.Execute("COMMIT");
            database.LockSeconds = LockSecondsOfAJob;
            return new(path, held, database, content) { IsResumed = isResumed };
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    // The lock is a file of its own, because closing any second handle on a database drops SQLite's locks on it.
    // The system releases it when its process dies.
    private static FileStream? TryLock(string path, out InputException? unwritable)
    {
        unwritable = null;
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new InputException(
                $"cannot keep a store at {path}: "
                    + $"{(Directory.Exists(path) ? "it is a folder" : "its folder does not exist")}."
            );
        }

        string name = StoreFiles.Resolve(path) + StoreFiles.LockEnding;
        try
        {
            return new(name, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            unwritable = new($"cannot write the store {path}: {exception.Message}", exception);
            return exception is IOException && File.Exists(name) ? throw StoreFile.Locked(path) : null;
        }
    }

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;

    // The default if the store fails first.
    private async Task<T?> AwaitAsync<T>(Action<Action<T>> ask)
    {
        var found = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        ask(found.SetResult);
        return await Task.WhenAny(found.Task, Failed).ConfigureAwait(false) == found.Task
            ? await found.Task.ConfigureAwait(false)
            : default;
    }

    private ArrivalLog ReadArrivals(Database database, int run)
    {
        IEnumerable<(long, ulong[])> rounds = database.Rows(
            "SELECT round, keys FROM arrivals WHERE run = $0",
            row => (row.GetInt64(0), MemoryMarshal.Cast<byte, ulong>(((byte[])row[1]).AsSpan()).ToArray()),
            run
        );
        return new(new(rounds.ToDictionary()), (round, keys) =>
            Post(database =>
            {
                byte[] bytes = MemoryMarshal.AsBytes(keys.AsSpan()).ToArray();
                database.Execute("DELETE FROM arrivals WHERE run = $0 AND round >= $1", run, round);
                database.Execute("INSERT INTO arrivals VALUES ($0, $1, $2)", run, round, bytes);
            })
        );
    }

    private void Post(Action<Database> work, Action? committed = null) => _queue?.Post(work, committed);

    private void Post(string sql, params object?[] values) => Post(database => database.Execute(sql, values));
}
