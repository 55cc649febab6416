using IABC.Distributed.Problems;
using Microsoft.Data.Sqlite;

namespace IABC.Distributed.Coordinator.Tests;

public sealed class StoreTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc störe; '");
    private readonly JobRequest _request = Jobs.Campaign(3);

    private string File1 => Path.Combine(_folder.FullName, "job.db");

    public void Dispose() => _folder.Delete(recursive: true);

    [Fact]
    public async Task A_stored_run_is_not_made_again()
    {
        using (var store = Store.Open(File1, _request))
        {
            store.Add(new Result(_request.Job, _request.Bare(1) with { Node = "earlier" }), 100);
        }

        JobRecord record = await JobHost.RunAsync(_request with { Store = File1 }, null, null, default);
        Assert.Equal([false, true, false], record.Runs.Select(run => run.Node == "earlier"));
        Assert.InRange(record.Seconds, 100, double.MaxValue);
        Assert.Equal(record.Runs.Select(Jobs.Bits), Store.Read(File1).Runs.Select(Jobs.Bits));
        Assert.Equal(["job.db"], _folder.GetFiles().Select(file => file.Name));
    }

    [Fact]
    public async Task A_store_can_be_read_while_it_is_written()
    {
        using var store = Store.Open(File1, _request);
        store.Add(new Result(_request.Job, _request.Bare(2)), 1);
        await FindAsync(store, 0, 0);
        Assert.Equal(2, Assert.Single(Store.Read(File1).Runs).Id);
    }

    [Theory]
    [InlineData(true, 1.0)]
    [InlineData(false, null)]
    public async Task The_journal_keeps_the_first_outcome_and_a_programs_for_whoever_asks_for_its_point(
        bool isProgram,
        double? underAnotherNumber
    )
    {
        string model = Path.Combine(_folder.FullName, "m.toml");
        File.WriteAllText(model, ProgramRig.Model);
        using var store = Store.Open(
            File1,
            isProgram ? JobRequest.Solve(ProblemFiles.Load(model), null, new(null)) : _request
        );
        store.Journal.Add([new(0, 1, 7, [0.5], new(1, 2))], _ => { });
        store.Journal.Add([new(0, 1, 7, [0.5], new(9, 9))], _ => { });
        store.Journal.Add([new(0, 1, 8, [0.6], new(3, 4))], _ => { });
        Outcome[] found = await Task.WhenAll(
            FindAsync(store, 6, 0.5),
            FindAsync(store, 7, 0.5),
            FindAsync(store, 8, 0.7)
        );
        Assert.Equal([underAnotherNumber, 1, null], found.Select(outcome => outcome?.Objective));
    }

    [Theory]
    [InlineData("seed", "2", "holds --seed 1, not --seed 2")]
    [InlineData("evaluations", "2399", "holds --evaluations 2400, not --evaluations 2399")]
    [InlineData("time", "1h", "holds no --time, not --time 3600s")]
    [InlineData("target", "5", "holds no --target, not --target 5")]
    [InlineData("algorithm", "abc", "holds --algorithm iabc, not --algorithm abc")]
    public void Other_settings_are_refused_by_name(string option, string value, string difference)
    {
        Store.Open(File1, _request).Dispose();
        AssertRefused(
            difference,
            JobRequest.Of(new(Suite.Problem("g06")) { Runs = 3, Settings = Jobs.Short.With(option, value) }, new(null))
        );
    }

    [Fact]
    public void Another_kind_of_job_or_a_changed_problem_is_refused()
    {
        static JobRequest Bounded(double max) =>
            Jobs.Solve(problem: Problem.Minimize(x => x[0], new Variable("x", 0, max)));
        Store.Open(File1, Bounded(1)).Dispose();
        AssertRefused("holds a solve, not a campaign");
        AssertRefused("holds another version of the problem \"problem\"", Bounded(2));
    }

    [Theory]
    [InlineData("x")]
    [InlineData("problem,objective\ng06,-6961.81\n")]
    public void A_file_that_is_no_database_is_refused(string text)
    {
        File.WriteAllText(File1, text);
        AssertRefused("is not an iabc store");
    }

    [Fact]
    public void Another_programs_database_is_refused()
    {
        Execute("CREATE TABLE runs (id)").Dispose();
        AssertRefused("is not an iabc store");
    }

    [Theory]
    [InlineData("PRAGMA user_version = 99", "has store format 99")]
    [InlineData("UPDATE job SET definition = x'ffff'", "is damaged")]
    [InlineData("DROP TABLE runs", "is damaged")]
    public void A_later_or_damaged_store_is_refused(string change, string cause)
    {
        Store.Open(File1, _request).Dispose();
        Execute(change).Dispose();
        AssertRefused(cause);
    }

    [Fact]
    public void A_store_has_one_writer_at_a_time()
    {
        using var first = Store.Open(File1, _request);
        Assert.Contains(
            "is locked by another process",
            Assert.Throws<InputException>(() => Store.Open(File1, _request)).Message
        );
    }

    [Fact]
    public void A_store_in_another_programs_transaction_is_called_locked()
    {
        Store.Open(File1, _request).Dispose();
        using Database other = Execute("BEGIN IMMEDIATE");

        // SQLite's own call gives up at once, where ours would wait first.
        using var connection = new SqliteConnection($"Data Source=\"{File1}\";Pooling=false");
        connection.Open();
        var busy = new SqliteException("busy", SQLitePCL.raw.sqlite3_exec(connection.Handle, "BEGIN IMMEDIATE"));
        Assert.Contains("is locked by another process", StoreFile.Refusal(File1, busy).Message);
    }

    [Fact]
    public async Task A_job_waits_for_another_programs_transaction()
    {
        using var store = Store.Open(File1, _request);
        Task<Outcome> found;
        using (Database other = Execute("BEGIN IMMEDIATE"))
        {
            store.Journal.Add([new(0, 1, 7, [0.5], new(1, 2))], _ => { });
            found = FindAsync(store, 7, 0.5);
            other.Execute(
                "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300000) "
                    + "INSERT INTO warnings SELECT i FROM n"
            );
            Assert.False(found.IsCompleted);
        }

        Assert.Same(found, await Task.WhenAny(found, store.Failed));
        Assert.Equal(1, (await found).Objective);
    }

    [Fact]
    public void Commits_ask_macOS_to_reach_the_disk()
    {
        using Database database = Store.Connect(File1);
        Assert.Equal(1L, database.Scalar("PRAGMA fullfsync"));
    }

    [Fact]
    public void An_empty_file_becomes_a_store()
    {
        File.WriteAllBytes(File1, []);
        Store.Open(File1, _request).Dispose();
        Assert.Equal(3, Store.Read(File1).Job.Runs);
    }

    private static Task<Outcome> FindAsync(Store store, long number, double x)
    {
        var found = new TaskCompletionSource<Outcome>(TaskCreationOptions.RunContinuationsAsynchronously);
        store.Journal.Find(
            new(
                0,
                1,
                number,
                [
                    [x],
                ]
            ),
            [
                [x],
            ],
            outcomes => found.SetResult(outcomes?[0])
        );
        return found.Task;
    }

    private Database Execute(string sql)
    {
        Database database = Store.Connect(File1);
        database.Execute(sql);
        return database;
    }

    private void AssertRefused(string cause, JobRequest request = null)
    {
        byte[] before = File.ReadAllBytes(File1);
        Assert.Contains(cause, Assert.Throws<InputException>(() => Store.Open(File1, request ?? _request)).Message);
        Assert.Equal(before, File.ReadAllBytes(File1));
        Assert.Single(_folder.GetFiles());
    }
}
