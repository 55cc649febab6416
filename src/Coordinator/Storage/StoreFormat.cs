namespace IABC.Distributed.Coordinator;

/// <summary>The tables of a store, and the way from each format to the next. docs/formats.md describes them.</summary>
internal static class StoreFormat
{
    public const int Version = 5;

    // The journal's key gains the point: a run that is replayed or extended may have several under one number.
    private const string ToFormat2 = """
        ALTER TABLE job ADD COLUMN busy_seconds REAL NOT NULL DEFAULT 0;
        ALTER TABLE job ADD COLUMN slot_seconds REAL NOT NULL DEFAULT 0;
        ALTER TABLE job ADD COLUMN checks INTEGER NOT NULL DEFAULT 0;
        ALTER TABLE job ADD COLUMN id TEXT NOT NULL DEFAULT '';
        UPDATE job SET id = hex(randomblob(16));
        ALTER TABLE journal RENAME TO journal_1;
        CREATE TABLE journal (
          run INTEGER NOT NULL, island INTEGER NOT NULL, number INTEGER NOT NULL, point BLOB NOT NULL,
          failed INTEGER NOT NULL, outcome BLOB NOT NULL, node TEXT NOT NULL, seconds REAL,
          PRIMARY KEY (run, island, number, point));
        INSERT INTO journal SELECT *, '', NULL FROM journal_1 ORDER BY rowid;
        DROP TABLE journal_1;
        CREATE TABLE known (
          problem TEXT NOT NULL, point BLOB NOT NULL, outcome BLOB NOT NULL, PRIMARY KEY (problem, point));
        CREATE TABLE workers (name TEXT PRIMARY KEY);
        PRAGMA user_version = 2;
        """;

    private const string ToFormat3 = """
        ALTER TABLE journal ADD COLUMN witness INTEGER NOT NULL DEFAULT 0;
        CREATE INDEX journal_by_point ON journal (point);
        CREATE TABLE comparisons (
          problem TEXT NOT NULL, point BLOB NOT NULL, witness INTEGER NOT NULL, node TEXT NOT NULL,
          outcome BLOB NOT NULL, contested INTEGER NOT NULL);
        CREATE TABLE transients (
          problem TEXT NOT NULL, kind TEXT NOT NULL, count INTEGER NOT NULL, PRIMARY KEY (problem, kind));
        CREATE TABLE sources (
          problem TEXT PRIMARY KEY, hash TEXT NOT NULL, points INTEGER NOT NULL, unconfirmed INTEGER NOT NULL);
        CREATE TABLE arrivals (
          run INTEGER NOT NULL, round INTEGER NOT NULL, keys BLOB NOT NULL, PRIMARY KEY (run, round));
        CREATE TABLE timeline (
          node TEXT NOT NULL, slot INTEGER NOT NULL, start REAL NOT NULL, end REAL NOT NULL, kind INTEGER NOT NULL);
        PRAGMA user_version = 3;
        """;

    // Records and outcomes may now have several objectives, which an earlier release would read as one.
    private const string ToFormat4 = """
        ALTER TABLE runs ADD COLUMN front INTEGER;
        ALTER TABLE journal ADD COLUMN case_number INTEGER NOT NULL DEFAULT 0;
        ALTER TABLE job ADD COLUMN details BLOB;
        PRAGMA user_version = 4;
        """;

    // The journal may now have an explanation's rows, which an earlier release would count as the run's.
    private const string ToFormat5 = """
        ALTER TABLE job ADD COLUMN explanation BLOB;
        PRAGMA user_version = 5;
        """;

    /// <summary>Format 1. A new store is made in it, and migrated like any other.</summary>
    public static string Schema =>
        $"""
            PRAGMA application_id = {StoreFiles.ApplicationId};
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

    public static long Of(Database database) => (long)database.Scalar("PRAGMA user_version")!;

    /// <summary>Brings a store to the present format, within the caller's transaction.</summary>
    public static void Migrate(Database database)
    {
        foreach (string step in new[] { ToFormat2, ToFormat3, ToFormat4, ToFormat5 }.Skip((int)Of(database) - 1))
        {
            database.Execute(step);
        }
    }
}
