using Google.Protobuf;
using Microsoft.Data.Sqlite;

namespace IABC.Distributed.Coordinator;

/// <summary>What a store holds, but for its journal.</summary>
/// <param name="Record">The job and its results.</param>
/// <param name="Checkpoints">By run.</param>
/// <param name="Id">Tells the store from every other.</param>
/// <param name="Workers">Those that may hold evaluations.</param>
internal sealed record StoreContent(
    JobRecord Record,
    Dictionary<int, Checkpoint> Checkpoints,
    string Id,
    string[] Workers
)
{
    /// <summary>The earlier work that each problem began from, by its <see cref="Journal.KeyOf"/>.</summary>
    public Dictionary<string, EarlierSource> Sources { get; init; } = [];

    public IEnumerable<RunRecord> Finished => Record.Runs.Where(run => run.Stopped != StopReason.Interrupted);
}

/// <summary>Reads a store without changing it, and puts SQLite's errors in the user's terms.</summary>
internal static class StoreFile
{
    /// <summary>How long a store that another program has locked is waited for, before a job begins.</summary>
    public const int LockSeconds = 10;

    // SQLite takes a file of one byte for an empty database. A real one is a whole number of pages.
    private const int SmallestPageBytes = 512;

    /// <summary>Null if the file holds nothing yet.</summary>
    /// <inheritdoc cref="Read{T}" path="/exception"/>
    public static StoreContent? Read(string path) => Read(path, ReadTables);

    /// <summary>
    /// Reads from one consistent view of a store, which may be in the middle of being written. Null if the file holds
    /// nothing yet.
    /// </summary>
    /// <exception cref="InputException">The file is not a store that this version can read.</exception>
    public static T? Read<T>(string path, Func<Database, T> read)
        where T : class
    {
        try
        {
            // A job that was killed amid a commit may have left a rollback journal, which only a writer can undo.
            bool needsRollback = File.Exists(StoreFiles.Resolve(path) + "-journal");
            using var database = new Database(
                path,
                needsRollback ? SqliteOpenMode.ReadWrite : SqliteOpenMode.ReadOnly,
                LockSeconds
            );
            database.Execute("BEGIN");
            long application = (long)database.Scalar("PRAGMA application_id")!;
            long version = StoreFormat.Of(database);
            if (
                application == 0
                && database.Scalar("SELECT count(*) FROM sqlite_schema") is 0L
                && new FileInfo(path).Length % SmallestPageBytes == 0
            )
            {
                return null;
            }

            if (application != StoreFiles.ApplicationId)
            {
                throw NotOurs(path);
            }

            return version is < 1 or > StoreFormat.Version
                ? throw new InputException(
                    $"{path} has store format {version}, and this iabc reads up to "
                        + $"format {StoreFormat.Version}. Use a later iabc."
                )
                : read(database);
        }
        catch (SqliteException exception)
        {
            throw Refusal(path, exception);
        }
        catch (Exception exception)
            when (exception
                    is InvalidProtocolBufferException
                        or InvalidOperationException
                        or InvalidCastException
                        or ArgumentException
                        or IndexOutOfRangeException
                        or NullReferenceException
            )
        {
            throw Damaged(path, exception);
        }
    }

    /// <summary>The same, for a file that must be a store with a job in it.</summary>
    public static T ReadExisting<T>(string path, Func<Database, T> read)
        where T : class =>
        !File.Exists(path)
            ? throw new InputException($"there is no store {path}. \"solve\" and \"campaign\" write one with --store.")
            : Read(path, read) ?? throw new InputException($"{path} is empty: no job has been stored in it.");

    public static StoreContent ReadTables(Database database)
    {
        bool isFormat1 = StoreFormat.Of(database) == 1;
        (JobRecord record, string id) = database
            .Rows(
                $"SELECT definition, version, seconds, "
                    + $"{(isFormat1 ? "0, 0, 0, ''" : "busy_seconds, slot_seconds, checks, id")} FROM job",
                row =>
                    (
                        new JobRecord(
                            Proto.Job.Parser.ParseFrom((byte[])row[0]).FromProto(),
                            [],
                            [],
                            row.GetDouble(2),
                            row.GetString(1),
                            []
                        )
                        {
                            SlotUse = new(row.GetDouble(3), row.GetDouble(4)),
                            Checks = row.GetInt64(5),
                        },
                        row.GetString(6)
                    )
            )
            .Single();
        Job job = record.Job;

        // A job that has grown has other ids than those within its records.
        List<RunRecord> runs =
        [
            .. database.Rows("SELECT id, record FROM runs ORDER BY id", row =>
                Proto.Run.Parser.ParseFrom((byte[])row[1]).FromProto() with
                {
                    Id = row.GetInt32(0),
                }
            ),
        ];
        var checkpoints = database
            .Rows("SELECT id, checkpoint FROM checkpoints", row =>
                (row.GetInt32(0), Proto.Checkpoint.Parser.ParseFrom((byte[])row[1]).FromProto())
            )
            .ToDictionary();
        if (runs.Select(run => run.Id).Concat(checkpoints.Keys).Any(id => (uint)id >= job.Count))
        {
            throw new InvalidOperationException("it holds a run that is not part of its job");
        }

        if (job.IsSolve && runs.Count == 0 && checkpoints.Count + job.Extensions.Count > 0)
        {
            runs.Add(job.BestSoFar(0, checkpoints.GetValueOrDefault(0)));
        }

        record = record with
        {
            Runs = runs,
            Failures =
            [
                .. database.Rows("SELECT id, cause FROM failures ORDER BY id", row => new RunFailure(
                    row.GetInt32(0),
                    row.GetString(1)
                )),
            ],
            Details =
                StoreFormat.Of(database) >= 4 && database.Scalar("SELECT details FROM job") is byte[] details
                    ? Proto.AnswerDetails.Parser.ParseFrom(details).FromProto()
                    : null,
            Explanation =
                StoreFormat.Of(database) >= 5 && database.Scalar("SELECT explanation FROM job") is byte[] explanation
                    ? Proto.Explanation.Parser.ParseFrom(explanation).FromProto()
                    : null,
            Warnings = Texts("SELECT text FROM warnings"),
            Timeline =
                StoreFormat.Of(database) < 3 ? [] : [.. database.Rows("SELECT * FROM timeline ORDER BY rowid", SpanOf)],
        };
        return new(record, checkpoints, id, isFormat1 ? [] : Texts("SELECT name FROM workers"))
        {
            Sources =
                StoreFormat.Of(database) < 3
                    ? []
                    : database
                        .Rows("SELECT problem, hash, points FROM sources", row =>
                            (row.GetString(0), new EarlierSource(row.GetString(1), row.GetInt64(2)))
                        )
                        .ToDictionary(),
        };

        string[] Texts(string query) => [.. database.Rows(query, row => row.GetString(0))];
    }

    /// <summary>Whether a file is an SQLite database, by its first bytes.</summary>
    public static bool IsDatabase(FileInfo file)
    {
        ReadOnlySpan<byte> signature = "SQLite format 3\0"u8;
        if (!file.Exists || file.Length < signature.Length)
        {
            return false;
        }

        try
        {
            using FileStream stream = file.Open(FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            Span<byte> start = stackalloc byte[signature.Length];
            stream.ReadExactly(start);
            return start.SequenceEqual(signature);
        }
        catch (UnauthorizedAccessException exception)
        {
            throw new InputException(
                $"{Words.Printable(file.ToString())}: permission to read it is denied.",
                exception
            );
        }
    }

    /// <summary>SQLite's reason for not opening a file, in the user's terms.</summary>
    public static Exception Refusal(string path, SqliteException exception) =>
        exception.SqliteErrorCode switch
        {
            SQLitePCL.raw.SQLITE_NOTADB => NotOurs(path),
            SQLitePCL.raw.SQLITE_BUSY or SQLitePCL.raw.SQLITE_LOCKED => Locked(path),
            SQLitePCL.raw.SQLITE_CORRUPT or SQLitePCL.raw.SQLITE_ERROR => Damaged(path, exception),
            SQLitePCL.raw.SQLITE_FULL or SQLitePCL.raw.SQLITE_IOERR => Unwritable(path, exception),
            _ => new InputException($"cannot open the store {path}: {Cause(exception)}.", exception),
        };

    public static InputException Locked(string path) =>
        new($"the store {path} is locked by another process. Wait for it to end, or name another store.");

    public static OptimizationException Unwritable(string path, Exception exception) =>
        new(
            exception is SqliteException { SqliteErrorCode: SQLitePCL.raw.SQLITE_BUSY or SQLitePCL.raw.SQLITE_LOCKED }
                ? $"the store {path} is locked by another process. What it holds is safe: "
                    + "end that process's transaction, and the same command resumes."
                : $"cannot write the store {path}: {Cause(exception)}. What it holds is safe: "
                    + "make room on the disk, and the same command resumes.",
            exception
        );

    private static SlotSpan SpanOf(SqliteDataReader row) =>
        new(row.GetString(0), row.GetInt32(1), row.GetDouble(2), row.GetDouble(3), (SpanKind)row.GetInt32(4));

    private static string Cause(Exception exception) =>
        exception is SqliteException sqlite
            ? SQLitePCL.raw.sqlite3_errstr(sqlite.SqliteErrorCode).utf8_to_string()
            : exception.Message.TrimEnd('.');

    private static InputException NotOurs(string path) => new($"{path} is not an iabc store. Name another file.");

    private static InputException Damaged(string path, Exception exception) =>
        new($"the store {path} is damaged: {Cause(exception)}.", exception);
}
