using Google.Protobuf;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// What a job has learnt of one external program, mirrored into its store: which of its errors pass, and what its nodes
/// gave at the same points. It outlives the actor system. One coordinator at a time uses it.
/// </summary>
internal sealed class ProgramEvidence
{
    // Of a witness's first rows, some will have values.
    private const int RowsToFindASample = 64;

    private readonly Dictionary<string, long> _transients;
    private readonly string _key;
    private readonly Action<Action<Database>, Action?> _post;

    /// <param name="database">The store, which is read now.</param>
    /// <param name="job">The store's.</param>
    /// <param name="problem">The program's model.</param>
    /// <param name="post">Queues a change to the store, and what is to run once that is on disk.</param>
    public ProgramEvidence(Database database, Job job, ProblemInfo problem, Action<Action<Database>, Action?> post)
    {
        _post = post;
        Problem = problem;
        _key = Journal.KeyOf(job, problem);
        _transients = database
            .Rows("SELECT kind, count FROM transients WHERE problem = $0", r => (r.GetString(0), r.GetInt64(1)), _key)
            .ToDictionary();
        Votes =
        [
            .. database.Rows(
                "SELECT witness, node, point, outcome, contested FROM comparisons WHERE problem = $0 ORDER BY rowid",
                row => Journal.TestimonyOf(row) with { IsContested = row.GetBoolean(4) },
                _key
            ),
        ];
        (int first, int last) = job.RunsOf(problem);
        foreach (
            Testimony sample in database.Rows(
                "SELECT witness, node, point, outcome FROM journal WHERE rowid IN (SELECT id FROM (SELECT rowid AS id, "
                    + "row_number() OVER (PARTITION BY witness, node ORDER BY rowid DESC) AS place FROM journal "
                    + "WHERE run BETWEEN $0 AND $1 AND NOT failed AND witness != $3) WHERE place <= $2)",
                Journal.TestimonyOf,
                first,
                last,
                RowsToFindASample,
                Witness.Cases
            ).Where(sample => sample.CanBeCompared)
        )
        {
            Samples[sample.Witness] = sample;
        }

        IsStartUnconfirmed =
            database.Scalar("SELECT 1 FROM sources WHERE problem = $0 AND unconfirmed", _key) is not null;
    }

    /// <summary>Is told when the note on transient errors has changed, with the one before it.</summary>
    public event Action<string?, string>? NoteChanged;

    public ProblemInfo Problem { get; }

    /// <summary>How often each kind of error has gone away.</summary>
    public IReadOnlyDictionary<string, long> Transients => _transients;

    /// <summary>What nodes gave where they were compared, in its order.</summary>
    public List<Testimony> Votes { get; }

    /// <summary>One result of each witness whose results are in use.</summary>
    public Dictionary<Witness, Testimony> Samples { get; } = [];

    /// <summary>Whether the best point of the earlier work has outputs that nothing vouches for.</summary>
    public bool IsStartUnconfirmed { get; set; }

    private string? Note =>
        _transients.Count == 0
            ? null
            : $"{Words.Count(_transients.Values.Sum(), "run")} of {Words.Quote(Problem.Name)} met a transient error, "
                + "which went away when the point was retried. None of them is in the result. Most often, "
                + $"{_transients.OrderBy(kind => kind.Key, StringComparer.Ordinal).MaxBy(kind => kind.Value).Key}.";

    public void CountTransient(string kind)
    {
        string? before = Note;
        long count = _transients[kind] = _transients.GetValueOrDefault(kind) + 1;
        Post(database => database.Execute("INSERT OR REPLACE INTO transients VALUES ($0, $1, $2)", _key, kind, count));
        NoteChanged?.Invoke(before, Note!);
    }

    public void Add(Testimony vote)
    {
        Votes.Add(vote);
        Post(database =>
            database.Execute(
                "INSERT INTO comparisons VALUES ($0, $1, $2, $3, $4, 0)",
                _key,
                Journal.Bytes(vote.X),
                vote.Witness.Id,
                vote.Witness.Name,
                vote.Outcome.ToProto().ToByteArray()
            )
        );
    }

    /// <summary>The job stops because these differ at a point.</summary>
    public void Contest(double[] x, Witness[] witnesses) =>
        Post(database =>
        {
            foreach ((long id, string name) in witnesses)
            {
                database.Execute(
                    "UPDATE comparisons SET contested = 1 WHERE point = $0 AND witness = $1 AND node = $2",
                    Journal.Bytes(x),
                    id,
                    name
                );
            }
        });

    /// <summary>Removes all that a witness has given, in one transaction with the runs that rest on it.</summary>
    public void Strike(Witness witness, Action<Revision> done)
    {
        Votes.RemoveAll(vote => vote.Witness == witness);
        Revise(database => Revision.Strike(database, Problem, witness), done);
    }

    /// <summary>Corrects the earlier work by what the program now gives at its best point.</summary>
    public void Confirm(KnownPoint best, bool agrees, Action<Revision> done) =>
        Revise(database => Revision.Confirm(database, Problem, best, agrees), done);

    private void Post(Action<Database> change) => _post(change, null);

    private void Revise(Func<Database, Revision> change, Action<Revision> done)
    {
        Revision? revision = null;
        _post(database => revision = change(database), () => done(revision!));
    }
}
