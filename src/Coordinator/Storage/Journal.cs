using System.Runtime.InteropServices;
using Google.Protobuf;
using Microsoft.Data.Sqlite;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// The evaluations of external programs in a store: the job's own, each under its run, island and number, and those
/// known from earlier work. Unless the job is noisy, either answers whoever asks for its point. Requests are served in
/// their order.
/// </summary>
internal sealed class Journal(WriteQueue queue, Job job)
{
    /// <summary>A run's rows, or all, in the order in which they were written.</summary>
    public static IEnumerable<JournalRow> Rows(Database database, int? run = null) =>
        database.Rows(
            $"SELECT run, island, number, point, outcome, "
                + $"{(StoreFormat.Of(database) == 1 ? "'', NULL" : "node, seconds")} "
                + $"FROM journal {(run is null ? "" : "WHERE run = $0")} ORDER BY rowid",
            row => new JournalRow(
                row.GetInt32(0),
                row.GetInt32(1),
                row.GetInt64(2),
                PointOf(row, 3),
                OutcomeOf(row[4])!,
                row.GetString(5),
                row.IsDBNull(6) ? null : row.GetDouble(6)
            ),
            run is null ? [] : [run]
        );

    public static IEnumerable<KnownPoint> Known(Database database, Job job, ProblemInfo problem) =>
        StoreFormat.Of(database) == 1
            ? []
            : database.Rows(
                "SELECT point, outcome FROM known WHERE problem = $0",
                row => new KnownPoint(PointOf(row, 0), OutcomeOf(row[1])!),
                KeyOf(job, problem)
            );

    public static void AddKnown(Database database, Job job, ProblemInfo problem, IEnumerable<KnownPoint> points)
    {
        foreach ((double[] x, Outcome outcome) in points)
        {
            database.Execute(
                "INSERT OR IGNORE INTO known VALUES ($0, $1, $2)",
                KeyOf(job, problem),
                Bytes(x),
                outcome.ToProto().ToByteArray()
            );
        }
    }

    /// <summary>A solve's problem may be renamed.</summary>
    public static string KeyOf(Job job, ProblemInfo problem) => job.IsSolve ? "" : problem.Name;

    public static byte[] Bytes(double[] point) => MemoryMarshal.AsBytes(point.AsSpan()).ToArray();

    /// <summary>Reads the columns witness, node, point and outcome.</summary>
    public static Testimony TestimonyOf(SqliteDataReader row) =>
        new(new(row.GetInt64(0), row.GetString(1)), PointOf(row, 2), OutcomeOf(row[3])!);

    /// <summary>Looks for the outcome of a batch of one point. Under noise, another draw there is no answer.</summary>
    /// <param name="batch">With the point as the program is given it.</param>
    /// <param name="asked">The point before it was rounded, under which a store of format 1 or 2 has it.</param>
    /// <param name="found">Is told the outcome, or null.</param>
    public void Find(EvaluationBatch batch, double[] asked, Action<Outcome?> found)
    {
        Outcome? outcome = null;
        bool isNoisy = job.EntryOf(batch.Run).Settings.Noisy;
        queue.Post(
            database =>
            {
                outcome =
                    OutcomeOf(
                        database.Scalar(
                            "SELECT outcome FROM journal WHERE run = $0 AND island = $1 AND number = $2 "
                                + "AND point IN ($3, $4)",
                            batch.Run,
                            batch.Island,
                            batch.First,
                            Bytes(batch.Points[0]),
                            Bytes(asked)
                        )
                    )
                    ?? (isNoisy ? null : Find(database, batch.Run, batch.Points[0])?.Outcome);
                if (outcome is not null && job.Count > 1)
                {
                    Share(database, batch);
                }
            },
            () => found(outcome)
        );
    }

    /// <summary>Looks for what any run of this one's problem, or the earlier work, has at a point.</summary>
    public void Find(int run, double[] point, Action<Testimony?> found)
    {
        Testimony? testimony = null;
        queue.Post(database => testimony = Find(database, run, point), () => found(testimony));
    }

    /// <summary>The first outcome stands. <paramref name="committed"/> runs once it is on disk.</summary>
    public void Add(JournalRow row, Action committed) =>
        queue.Post(
            database =>
                database.Execute(
                    "INSERT OR IGNORE INTO journal VALUES ($0, $1, $2, $3, $4, $5, $6, $7, $8)",
                    row.Run,
                    row.Island,
                    row.Number,
                    Bytes(row.X),
                    row.Outcome.Failure is not null,
                    row.Outcome.ToProto().ToByteArray(),
                    row.Node,
                    row.Seconds,
                    row.Witness
                ),
            committed
        );

    /// <summary>Gives a run that has no row for a point a copy of another run's, which has taken no time.</summary>
    public void Share(EvaluationBatch batch) => queue.Post(database => Share(database, batch));

    /// <summary>Takes its copies and their runs' checkpoints with it, in the same transaction.</summary>
    public void Remove(JournalRow row) =>
        queue.Post(database =>
        {
            const string Rows = "FROM journal WHERE point = $0 AND +run BETWEEN $1 AND $2 AND outcome = $3";
            (int first, int last) = RunsOf(row.Run);
            object[] values = [Bytes(row.X), first, last, row.Outcome.ToProto().ToByteArray()];
            database.Execute($"DELETE FROM checkpoints WHERE id IN (SELECT run {Rows})", values);
            database.Execute($"DELETE {Rows}", values);
        });

    private static double[] PointOf(SqliteDataReader row, int column) =>
        MemoryMarshal.Cast<byte, double>(((byte[])row[column]).AsSpan()).ToArray();

    private static Outcome? OutcomeOf(object? value) =>
        value is byte[] bytes ? Proto.Outcome.Parser.ParseFrom(bytes).FromProto() : null;

    private (int First, int Last) RunsOf(int run) => job.RunsOf(job.EntryOf(run).Problem);

    // The + keeps SQLite to the index of points.
    private Testimony? Find(Database database, int run, double[] point)
    {
        (int first, int last) = RunsOf(run);
        return database
            .Rows(
                "SELECT witness, node, point, outcome FROM journal WHERE point = $0 AND +run BETWEEN $1 AND $2 "
                    + "UNION ALL SELECT $4, $5, point, outcome FROM known WHERE problem = $3 AND point = $0",
                TestimonyOf,
                Bytes(point),
                first,
                last,
                KeyOf(job, job.EntryOf(run).Problem),
                Witness.EarlierWork.Id,
                Witness.EarlierWork.Name
            )
            .FirstOrDefault();
    }

    private void Share(Database database, EvaluationBatch batch)
    {
        (int first, int last) = RunsOf(batch.Run);
        database.Execute(
            "INSERT INTO journal SELECT $0, $1, $2, point, failed, outcome, node, 0, witness FROM journal "
                + "WHERE point = $3 AND +run BETWEEN $4 AND $5 "
                + "AND NOT EXISTS (SELECT 1 FROM journal WHERE point = $3 AND +run = $0) LIMIT 1",
            batch.Run,
            batch.Island,
            batch.First,
            Bytes(batch.Points[0]),
            first,
            last
        );
    }
}
