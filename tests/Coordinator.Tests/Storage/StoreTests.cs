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
        using (var store = Store.Open(File1, _request.Job))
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
        using var store = Store.Open(File1, _request.Job);
        store.Add(new Result(_request.Job, _request.Bare(2)), 1);
        await AskAsync(store, new ReadJournal(0, 0, 0, []));
        Assert.Equal(2, Assert.Single(Store.Read(File1).Runs).Id);
    }

    [Fact]
    public async Task The_journal_keeps_the_first_outcome_and_only_for_the_same_point()
    {
        using var store = Store.Open(File1, _request.Job);
        await AskAsync(store, new WriteJournal(0, 1, 7, [0.5], new(1, 2)));
        await AskAsync(store, new WriteJournal(0, 1, 7, [0.5], new(9, 9)));
        await AskAsync(store, new WriteJournal(0, 1, 8, [0.6], new(3, 4)));
        var entries = (JournalEntries)
            await AskAsync(
                store,
                new ReadJournal(
                    0,
                    1,
                    6,
                    [
                        [0.5],
                        [0.5],
                        [0.7],
                    ]
                )
            );
        Assert.Equal([null, 1, null], entries.Outcomes.Select(outcome => outcome?.Objective));
    }

    [Theory]
    [InlineData("seed", "2", "holds --seed 1, not --seed 2")]
    [InlineData("target", "5", "holds no --target, not --target 5")]
    [InlineData("algorithm", "abc", "holds --algorithm iabc, not --algorithm abc")]
    public void Other_settings_are_refused_by_name(string option, string value, string difference)
    {
        Store.Open(File1, _request.Job).Dispose();
        AssertRefused(
            difference,
            JobRequest
                .Of(new(Suite.Problem("g06")) { Runs = 3, Settings = Jobs.Short.With(option, value) }, new(null))
                .Job
        );
    }

    [Fact]
    public void Another_kind_of_job_or_a_changed_problem_is_refused()
    {
        static Job Bounded(double max) =>
            Jobs.Solve(problem: Problem.Minimize(x => x[0], new Variable("x", 0, max))).Job;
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
        Store.Open(File1, _request.Job).Dispose();
        Execute(change).Dispose();
        AssertRefused(cause);
    }

    [Fact]
    public void A_store_has_one_writer_at_a_time()
    {
        using (Store.Open(File1, _request.Job))
        {
            Assert.Contains(
                "is locked by another process",
                Assert.Throws<InputException>(() => Store.Open(File1, _request.Job)).Message
            );
        }

        using SqliteConnection other = Execute("BEGIN EXCLUSIVE");
        Assert.Contains(
            "is locked by another process",
            Assert.Throws<InputException>(() => Store.Open(File1, _request.Job)).Message
        );
    }

    [Fact]
    public void An_empty_file_becomes_a_store()
    {
        File.WriteAllBytes(File1, []);
        Store.Open(File1, _request.Job).Dispose();
        Assert.Equal(3, Store.Read(File1).Job.Runs);
    }

    private static Task<IWireMessage> AskAsync(Store store, IWireMessage request)
    {
        var answer = new TaskCompletionSource<IWireMessage>(TaskCreationOptions.RunContinuationsAsynchronously);
        store.Answer(request, answer.SetResult);
        return answer.Task;
    }

    private SqliteConnection Execute(string sql)
    {
        SqliteConnection connection = StoreFile.Connect(File1, SqliteOpenMode.ReadWriteCreate);
        using var command = new SqliteCommand(sql, connection);
        command.ExecuteNonQuery();
        return connection;
    }

    private void AssertRefused(string cause, Job job = null)
    {
        byte[] before = File.ReadAllBytes(File1);
        Assert.Contains(cause, Assert.Throws<InputException>(() => Store.Open(File1, job ?? _request.Job)).Message);
        Assert.Equal(before, File.ReadAllBytes(File1));
        Assert.Single(_folder.GetFiles());
    }
}
