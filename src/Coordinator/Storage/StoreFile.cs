using Google.Protobuf;
using Microsoft.Data.Sqlite;

namespace IABC.Distributed.Coordinator;

/// <summary>The layout of a store, and reading one without changing it. docs/store.md describes the tables.</summary>
internal static class StoreFile
{
    public const int FormatVersion = 2;

    // "iABC", in the header field that SQLite keeps for telling applications' files apart.
    private const int ApplicationId = 0x69414243;

    // SQLite takes a file of one byte for an empty database. A real one is a whole number of pages.
    private const int SmallestPageBytes = 512;

    /// <summary>Format 1. A new store is made in it, and migrated like any other.</summary>
    public static string Schema =>
        $"""
            PRAGMA application_id = {ApplicationId};
            PRAGMA user_version = 1;
            CREATE TABLE job (definition BLOB NOT NULL, version TEXT NOT NULL, seconds REAL NOT NULL);
            CREATE TABLE runs (
              id INTEGER PRIMARY KEY, problem TEXT NOT NULL, algorithm TEXT NOT NULL, run INTEGER NOT NULL, seed INTEGER NOT NULL,
              feasible INTEGER NOT NULL, objective REAL, violation REAL, evaluations INTEGER NOT NULL, node TEXT NOT NULL, record BLOB NOT NULL);
            CREATE TABLE failures (id INTEGER PRIMARY KEY, cause TEXT NOT NULL);
            CREATE TABLE checkpoints (id INTEGER PRIMARY KEY, checkpoint BLOB NOT NULL);
            CREATE TABLE warnings (text TEXT NOT NULL);
            CREATE TABLE journal (
              run INTEGER NOT NULL, island INTEGER NOT NULL, number INTEGER NOT NULL, point BLOB NOT NULL, failed INTEGER NOT NULL, outcome BLOB NOT NULL,
              PRIMARY KEY (run, island, number));
            """;

    /// <summary>The statements that bring a store from a format to the present one.</summary>
    public static string[] Migration(long format) =>
        format == 1
            ?
            [
                "ALTER TABLE job ADD COLUMN busy_seconds REAL NOT NULL DEFAULT 0",
                "ALTER TABLE job ADD COLUMN slot_seconds REAL NOT NULL DEFAULT 0",
                "PRAGMA user_version = 2",
            ]
            : [];

    public static SqliteConnection Connect(string? path, SqliteOpenMode mode)
    {
        var connection = new SqliteConnection(
            new SqliteConnectionStringBuilder
            {
                DataSource = path is null ? ":memory:" : Path.GetFullPath(path),
                Mode = mode,
                Pooling = false,
                DefaultTimeout = 2,
            }.ToString()
        );
        connection.Open();
        return connection;
    }

    /// <summary>
    /// One consistent view of a store, which may be in the middle of being written. Null if the file holds nothing yet.
    /// </summary>
    /// <exception cref="InputException">The file is not a store that this version can read.</exception>
    public static (JobRecord Record, Dictionary<int, Checkpoint> Checkpoints)? Read(string path)
    {
        try
        {
            using SqliteConnection connection = Connect(path, SqliteOpenMode.ReadOnly);
            using SqliteTransaction snapshot = connection.BeginTransaction(deferred: true);
            long application = Scalar(connection, "PRAGMA application_id");
            long version = Scalar(connection, "PRAGMA user_version");
            if (
                application == 0
                && Scalar(connection, "SELECT count(*) FROM sqlite_schema") == 0
                && new FileInfo(path).Length % SmallestPageBytes == 0
            )
            {
                return null;
            }

            if (application != ApplicationId)
            {
                throw NotOurs(path);
            }

            return version is < 1 or > FormatVersion
                ? throw new InputException(
                    $"{path} has store format {version}, and this iabc reads up to format {FormatVersion}. Use a "
                        + "later iabc."
                )
                : ReadTables(connection, version);
        }
        catch (SqliteException exception)
        {
            throw Refusal(path, exception);
        }
        catch (Exception exception)
            when (exception
                    is InvalidProtocolBufferException
                        or InvalidOperationException
                        or ArgumentException
                        or IndexOutOfRangeException
                        or NullReferenceException
            )
        {
            throw Damaged(path, exception);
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
            $"cannot write the store {path}: {Cause(exception)}. What it holds is safe: make room on "
                + "the disk, and the same command resumes.",
            exception
        );

    private static string Cause(Exception exception) =>
        exception is SqliteException sqlite
            ? SQLitePCL.raw.sqlite3_errstr(sqlite.SqliteErrorCode).utf8_to_string()
            : exception.Message.TrimEnd('.');

    private static InputException NotOurs(string path) => new($"{path} is not an iabc store. Name another file.");

    private static InputException Damaged(string path, Exception exception) =>
        new($"the store {path} is damaged: {Cause(exception)}.", exception);

    private static (JobRecord, Dictionary<int, Checkpoint>) ReadTables(SqliteConnection connection, long format)
    {
        (Job job, string version, double seconds) = Rows(
                connection,
                "SELECT definition, version, seconds FROM job",
                row => (Proto.Job.Parser.ParseFrom((byte[])row[0]).FromProto(), row.GetString(1), row.GetDouble(2))
            )
            .Single();
        List<RunRecord> runs = Rows(connection, "SELECT record FROM runs ORDER BY id", row =>
            Proto.Run.Parser.ParseFrom((byte[])row[0]).FromProto()
        );
        var checkpoints = Rows(connection, "SELECT id, checkpoint FROM checkpoints", row =>
                (row.GetInt32(0), Proto.Checkpoint.Parser.ParseFrom((byte[])row[1]).FromProto())
            )
            .ToDictionary();
        if (runs.Select(run => run.Id).Concat(checkpoints.Keys).Any(id => (uint)id >= job.Count))
        {
            throw new InvalidOperationException("it holds a run that is not part of its job");
        }

        if (job.IsSolve && runs.Count == 0 && checkpoints.TryGetValue(0, out Checkpoint? unfinished))
        {
            runs.Add(unfinished.BestSoFar(0));
        }

        List<RunFailure> failures = Rows(
            connection,
            "SELECT id, cause FROM failures ORDER BY id",
            row => new RunFailure(row.GetInt32(0), row.GetString(1))
        );
        List<string> warnings = Rows(connection, "SELECT text FROM warnings", row => row.GetString(0));
        SlotUse use =
            format == 1
                ? default
                : Rows(connection, "SELECT busy_seconds, slot_seconds FROM job", row => new SlotUse(
                        row.GetDouble(0),
                        row.GetDouble(1)
                    ))
                    .Single();
        return (new(job, runs, failures, seconds, version, warnings) { SlotUse = use }, checkpoints);
    }

    private static long Scalar(SqliteConnection connection, string query) =>
        Rows(connection, query, row => row.GetInt64(0))[0];

    private static List<T> Rows<T>(SqliteConnection connection, string query, Func<SqliteDataReader, T> read)
    {
        using SqliteCommand command = connection.CreateCommand();
        command.CommandText = query;
        using SqliteDataReader reader = command.ExecuteReader();
        var rows = new List<T>();
        while (reader.Read())
        {
            rows.Add(read(reader));
        }

        return rows;
    }
}
