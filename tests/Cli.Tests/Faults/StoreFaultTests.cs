using IABC.Distributed.Coordinator;
using Microsoft.Data.Sqlite;

namespace IABC.Distributed.Cli.Tests;

/// <summary>What a store goes on under, and what it survives.</summary>
public sealed class StoreFaultTests : IDisposable
{
    private const string Solve = "solve models/bowl.toml --store job.db --json";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_larger_budget_a_timeout_and_a_comment_pay_for_no_point_again(bool isKilled)
    {
        var simulator = new Simulator(_box, Simulator.WaitInThirdRound);
        simulator.Set(isKilled ? "closed" : "open");
        RunningProcess first = _box.Start($"{Solve} --evaluations 30 --threads 1");
        if (isKilled)
        {
            await simulator.WaitingAsync();
            first.Kill();
            await GatedJob.UntilAsync(() =>
                new FileInfo($"/proc/{simulator.Lines("waiting")[0]}/exe").LinkTarget is null
            );
        }

        await first.EndAsync();
        await GatedJob.EndedAsync(simulator.Lines("waiting"));
        simulator.Clear("closed");
        _box.Write("models/bowl.toml", $"# A bowl.\n{Simulator.Model}\ntimeout = '2h'\n[settings]\nevaluations = 70");
        ProcessResult ended = await _box.RunAsync(Solve);
        Assert.Equal(
            (70, 70, 70),
            ((int)ended.Json["evaluations"], simulator.Paid.Length, simulator.Paid.Distinct().Count())
        );
        Assert.Contains("went on under a raised limit", (await _box.RunAsync("report job.db")).Output);
        _box.Write("models/bowl.toml", Simulator.Model.Replace("0.3", "0.4"));
        Assert.Contains("holds another version of the problem", (await _box.RunAsync(Solve)).Error);
    }

    [Fact]
    public async Task A_modelling_tool_resumes_its_store_under_a_new_temporary_name()
    {
        string[] model = File.ReadAllLines(Path.Combine(Sandbox.Repository, "tests/Problems.Tests/Fixtures/mixed.nl"));
        foreach (string name in (string[])["tmpab12.pyomo", "tmpcd34.pyomo"])
        {
            _box.Write($"{name}.nl", string.Join('\n', [$"g3 1 1 0 # problem {name}", .. model[1..]]));
            ProcessResult ended = await _box.RunAsync($"{name}.nl -AMPL store=job.db evaluations=20000");
            Assert.True(ended.Exit == 0, ended.Error);
        }

        Assert.Equal(
            File.ReadAllText(_box.PathOf("tmpab12.pyomo.sol")),
            File.ReadAllText(_box.PathOf("tmpcd34.pyomo.sol"))
        );
    }

    [SkippableFact]
    public async Task A_finished_job_in_a_read_only_folder_prints_its_result()
    {
        Skip.IfNot(
            OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess,
            "A read-only mount needs root on Linux."
        );
        const string Job = "solve g06 --store disk/job.db --json --evaluations";
        Directory.CreateDirectory(_box.PathOf("disk"));
        ProcessResult first = await _box.RunAsync($"{Job} 20000");
        Task<ProcessResult> ReadOnlyAsync(int budget) =>
            _box.Launch([
                    "unshare",
                    "--mount",
                    "sh",
                    "-ec",
                    $"mount --bind -o ro disk disk; exec \"$0\" {Job} {budget}",
                    Sandbox.Iabc,
                ])
                .EndAsync();
        Assert.Equal(first, await ReadOnlyAsync(20_000) with { Error = first.Error });
        Assert.StartsWith("iabc: cannot write the store disk/job.db", (await ReadOnlyAsync(30_000)).Error);
    }

    [SkippableFact]
    public async Task A_kill_within_the_migration_of_a_format_1_store_loses_nothing()
    {
        const int Rows = 400_000;
        var simulator = new Simulator(_box);
        string path = _box.PathOf("job.db");
        File.Copy(Path.Combine(Sandbox.Repository, "tests/Coordinator.Tests/Fixtures/format-1-program.db"), path);
        (object, object) FormatAndRows(string sql = "SELECT 1")
        {
            using var database = new Database(path, SqliteOpenMode.ReadWrite, 10);
            database.Execute(sql);
            return (database.Scalar("PRAGMA user_version"), database.Scalar("SELECT count(*) FROM journal"));
        }

        // Rows of a run that the job lacks make the migration long, and too large to stay in memory.
        FormatAndRows(
            $"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {Rows}) "
                + "INSERT INTO journal SELECT 9, 0, i, zeroblob(160), 0, x'' FROM n"
        );
        RunningProcess first = _box.Start($"{Solve} --evaluations 90");
        var log = new FileInfo(path + "-wal");
        while (!log.Exists || log.Length < 1 << 20)
        {
            Assert.False(first.HasExited, first.Error);
            log.Refresh();
        }

        first.Kill();
        Assert.Equal((1L, Rows + 50L), FormatAndRows());
        Assert.Equal(0, (await _box.RunAsync($"{Solve} --evaluations 90")).Exit);
        Assert.Equal(
            ((object)(long)StoreFormat.Version, (object)(Rows + 90L), 40),
            (FormatAndRows().Item1, FormatAndRows().Item2, simulator.Paid.Length)
        );
    }

    [Fact]
    public async Task A_model_too_large_for_the_memory_gets_one_plain_line()
    {
        _box.Write(
            "sum.toml",
            $"minimize = 'x{string.Concat(Enumerable.Repeat("+x", 5_000_000))}'\n[variables]\nx = [0, 1]"
        );
        ProcessResult ended = await _box.RunAsync("evaluate sum.toml --x 1", ("DOTNET_GCHeapHardLimit", "4000000"));
        Assert.Equal(
            (2, "iabc: sum.toml: the model is too large to load. This process may use 64 MB of memory; give it more."),
            (ended.Exit, ended.Error.TrimEnd())
        );
        Assert.Contains(
            "objective 5000001",
            (await _box.RunAsync("evaluate sum.toml --x 1", ("DOTNET_GCHeapHardLimit", "10000000"))).Output
        );
    }
}
