using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Google.Protobuf;
using IABC.Distributed.Problems;
using Microsoft.Data.Sqlite;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// The awaited evaluations in a store: the job's own, each under its run, island and number, and those
/// known from earlier work. Unless the job is noisy, either answers whoever asks a program for its point. Requests are
/// served in their order.
/// </summary>
/// <remarks>
/// Each case of a point has a row, whose point ends in the case's number. With the last of them comes a row for the
/// whole point, which is all that others than the broker see.
/// </remarks>
internal sealed class Journal(WriteQueue queue, Job job)
{
    /// <summary>A row's point without the number of its case, in SQL.</summary>
    public const string WholePoint = "substr(point, 1, length(point) - 8 * (case_number > 0))";

    private const string Insert = "INSERT OR IGNORE INTO journal VALUES ($0, $1, $2, $3, $4, $5, $6, $7, $8, $9)";

    /// <summary>By their names. Each is added before any of its cases is asked for.</summary>
    public ConcurrentDictionary<string, ProgramProblem> Models { get; } = [];

    /// <summary>A run's whole points, or those of all, in the order in which they were written.</summary>
    public static IEnumerable<JournalRow> Rows(Database database, int? run = null) =>
        database.Rows(
            $"SELECT run, island, number, point, outcome, "
                + $"{(StoreFormat.Of(database) == 1 ? "'', NULL" : "node, seconds")} "
                + $"FROM journal WHERE {(run is null ? "TRUE" : "run = $0")} "
                + $"{(StoreFormat.Of(database) < 4 ? "" : "AND case_number = 0")} ORDER BY rowid",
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

    /// <summary>The whole points that a run's search has paid for.</summary>
    public static KnownPoint[] PointsOf(Database database, int run) =>
        [
            .. Rows(database, run)
                .Where(row => row.Island != EvaluationBatch.Explaining)
                .Select(row => new KnownPoint(row.X, row.Outcome)),
        ];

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

    /// <summary>Looks for the outcomes of a batch. Under noise, another draw at a point is no answer.</summary>
    /// <param name="batch">With the points as the program is given them.</param>
    /// <param name="asked">The points before they were rounded, under which a store of format 1 or 2 has them.</param>
    /// <param name="found">Is told the outcomes, or null if any is missing.</param>
    public void Find(EvaluationBatch batch, double[][] asked, Action<Outcome[]?> found)
    {
        Outcome[] outcomes = [];
        (ProblemInfo problem, RunSettings settings) = job.EntryOf(batch.Run);

        // A function is called as often with a store as without, so also for a point that its search repeats.
        bool isByPoint =
            !settings.Noisy && (problem.Kind == SourceKind.Program || batch.Island == EvaluationBatch.Explaining);
        Outcome? OutcomeAt(Database database, int i) =>
            OutcomeOf(
                database.Scalar(
                    "SELECT outcome FROM journal WHERE run = $0 AND island = $1 AND number = $2 AND point IN ($3, $4)",
                    batch.Run,
                    batch.Island,
                    batch.First + i,
                    Bytes(batch.Points[i]),
                    Bytes(asked[i])
                )
            ) ?? (isByPoint ? Find(database, batch.Run, batch.Points[i])?.Outcome : null);
        queue.Post(
            database =>
            {
                outcomes = [.. asked.Select((_, i) => OutcomeAt(database, i)).OfType<Outcome>()];
                if (outcomes is not [] && job.Count > 1)
                {
                    Share(database, batch);
                }
            },
            () => found(outcomes.Length == asked.Length ? outcomes : null)
        );
    }

    /// <summary>Looks for what any run of this one's problem, or the earlier work, has at a point.</summary>
    public void Find(int run, double[] point, Action<Testimony?> found)
    {
        Testimony? testimony = null;
        queue.Post(database => testimony = Find(database, run, point), () => found(testimony));
    }

    /// <summary>Reads a run's whole points.</summary>
    public void Read(int run, Action<KnownPoint[]> found)
    {
        KnownPoint[] points = [];
        queue.Post(database => points = PointsOf(database, run), () => found(points));
    }

    /// <summary>The first outcome stands.</summary>
    /// <param name="rows">Of a batch's points, or of one case of a point.</param>
    /// <param name="committed">Runs once they are on disk, with the last point if that is now whole.</param>
    public void Add(JournalRow[] rows, Action<KnownPoint?> committed)
    {
        KnownPoint? whole = null;
        queue.Post(
            database =>
            {
                foreach (JournalRow row in rows)
                {
                    ProgramProblem? model = CasesOf(row.Run, row.X);
                    Write(database, row, model is null ? 0 : (int)row.X[^1]);
                    whole = model is null
                        ? new(row.X, row.Outcome)
                        : Join(database, model, new(row.Run, row.Island, row.Number, [row.X]));
                }
            },
            () => committed(whole)
        );
    }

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
            database.Execute(
                $"DELETE FROM journal WHERE +run BETWEEN $1 AND $2 AND witness = {Witness.Cases} "
                    + $"AND point IN (SELECT {WholePoint} {Rows})",
                values
            );
            database.Execute($"DELETE {Rows}", values);
        });

    private static double[] PointOf(SqliteDataReader row, int column) =>
        MemoryMarshal.Cast<byte, double>(((byte[])row[column]).AsSpan()).ToArray();

    private static Outcome? OutcomeOf(object? value) =>
        value is byte[] bytes ? Proto.Outcome.Parser.ParseFrom(bytes).FromProto() : null;

    private static void Write(Database database, JournalRow row, int caseNumber) =>
        database.Execute(
            Insert,
            row.Run,
            row.Island,
            row.Number,
            Bytes(row.X),
            row.Outcome.Failure is not null,
            row.Outcome.ToProto().ToByteArray(),
            row.Node,
            row.Seconds,
            row.Witness,
            caseNumber
        );

    // The model, if the point is one of its cases.
    private ProgramProblem? CasesOf(int run, double[] point) =>
        Models.GetValueOrDefault(job.EntryOf(run).Problem.Name) is { } model && model.IsPart(point) ? model : null;

    // Under noise, only the cases of one draw belong together.
    private KnownPoint? Join(Database database, ProgramProblem model, EvaluationBatch part)
    {
        const string Rows =
            "FROM journal WHERE point BETWEEN $0 AND $1 AND +run = $2 AND (NOT $3 OR (+island = $4 AND +number = $5))";
        double[] x = part.Points[0][..^1];
        byte[] beyond = [.. Bytes(x), .. Enumerable.Repeat(byte.MaxValue, sizeof(double))];
        object[] values = [Bytes(x), beyond, part.Run, job.EntryOf(part.Run).Settings.Noisy, part.Island, part.First];

        // The whole point's own row counts too, once it is there.
        string count = $"SELECT count(DISTINCT case_number) * (min(case_number) > 0) {Rows}";
        if (database.Scalar(count, values) as long? != model.Command.Cases!.Count)
        {
            return null;
        }

        (Outcome Outcome, string Node, double Seconds)[] cases =
        [
            .. database.Rows(
                $"SELECT outcome, node, seconds {Rows} GROUP BY case_number ORDER BY case_number",
                row => (OutcomeOf(row[0])!, row.GetString(1), row.GetDouble(2)),
                values
            ),
        ];
        Outcome whole = model.Join(x, [.. cases.Select(each => each.Outcome)]);
        string nodes = string.Join('+', cases.Select(each => each.Node).Distinct().Order(StringComparer.Ordinal));
        double seconds = cases.Sum(each => each.Seconds);
        Write(
            database,
            new(part.Run, part.Island, part.First, x, whole, nodes, seconds) { Witness = Witness.Cases },
            0
        );
        return new(x, whole);
    }

    private (int First, int Last) RunsOf(int run) => job.RunsOf(job.EntryOf(run).Problem);

    // The + keeps SQLite to the index of points.
    private Testimony? Find(Database database, int run, double[] point)
    {
        (int first, int last) = RunsOf(run);
        Testimony? own = database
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
        return own is null && CasesOf(run, point) is { } model && Find(database, run, point[..^1]) is { } whole
            ? new(whole.Witness, point, model.PartOf(whole.Outcome, point))
            : own;
    }

    private void Share(Database database, EvaluationBatch batch)
    {
        (int first, int last) = RunsOf(batch.Run);
        database.Execute(
            "INSERT INTO journal SELECT $0, $1, $2, point, failed, outcome, node, 0, witness, case_number "
                + "FROM journal WHERE point = $3 AND +run BETWEEN $4 AND $5 "
                + "AND NOT EXISTS (SELECT 1 FROM journal WHERE point = $3 AND +run = $0) LIMIT 1",
            batch.Run,
            batch.Island,
            batch.First,
            Bytes(batch.Points[0]),
            first,
            last
        );
        _ = CasesOf(batch.Run, batch.Points[0]) is { } model ? Join(database, model, batch) : null;
    }
}
