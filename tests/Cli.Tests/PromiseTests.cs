using System.Text.Json.Nodes;
using IABC.Distributed.Coordinator;

namespace IABC.Distributed.Cli.Tests;

/// <summary>The same seed gives the same bits, nothing finished is lost, and the answer is honest.</summary>
public sealed class PromiseTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_papers_campaign_matches_its_table_on_at_least_17_problems()
    {
        ProcessResult ended = await _box.RunAsync("campaign");
        Assert.Equal(0, ended.Exit);
        Assert.Matches("matches the paper on (1[7-9]|2[01]) of 21 problems", ended.Output.ReplaceLineEndings(" "));
    }

    [Theory]
    [InlineData("--suite cec2006 --algorithm iabc,iabc-plus,m-abc --evaluations 10001 --migration-interval 4")]
    [InlineData("g05 g07 speed-reducer --parallel 28 --evaluations 701")]
    public async Task Threads_and_vector_widths_change_no_bit(string job)
    {
        string campaign = $"campaign {job} --runs 1 --json --threads";
        string expected = (await _box.RunAsync($"{campaign} 1")).Bits;
        Assert.Equal(expected, (await _box.RunAsync($"{campaign} 3", ("DOTNET_EnableAVX512", "0"))).Bits);
        Assert.Equal(expected, (await _box.RunAsync($"{campaign} 2", ("DOTNET_EnableHWIntrinsic", "0"))).Bits);
    }

    [Theory]
    [InlineData("chain")]
    [InlineData("shipping")]
    public async Task Vector_widths_change_no_bit_of_the_sparse_algebra(string model)
    {
        string text = File.ReadAllText(Path.Combine(Sandbox.Repository, $"tests/Colonies.Tests/Fixtures/{model}.toml"));
        _box.Write("model.toml", text.Replace("[0, 60]", "{ min = 0, max = 60, step = 1 }"));
        const string Solve = "solve model.toml --evaluations 10001 --islands 2 --json";
        ProcessResult expected = await _box.RunAsync(Solve);
        Assert.Equal(0, expected.Exit);
        Assert.Equal(expected.Bits, (await _box.RunAsync(Solve, ("DOTNET_EnableHWIntrinsic", "0"))).Bits);
    }

    [Theory]
    [InlineData("{ size = 12, min = 0.5, max = 9 }")]
    [InlineData("{ size = 22, min = 1, max = 9, step = 0.5 }")]
    public async Task Vector_widths_change_no_bit_of_the_stencils_or_the_steps_on_grids(string sizes)
    {
        _box.Write(
            "model.toml",
            $$"""
            minimize = "sum(x) * (1 + abs(n - 3)) + sum(p[i] * x[i] for i in 1..4)"
            variables = { x = {{sizes}}, n = { min = 1, max = 9, integer = true }, p = { permutation = 4 } }
            constraints.stiff = "sum(i / x[i] for i in 1..12) <= 20"
            """
        );
        const string Solve = "solve model.toml --evaluations 90 --json";
        ProcessResult expected = await _box.RunAsync(Solve);
        Assert.Equal(0, expected.Exit);
        Assert.Equal(expected.Bits, (await _box.RunAsync(Solve, ("DOTNET_EnableHWIntrinsic", "0"))).Bits);
    }

    [Fact]
    public async Task A_campaign_resumes_after_kill_9_without_making_a_stored_run_again()
    {
        RunningProcess first = _box.Start(
            $"{GatedJob.Campaign} --store job.db --threads 1 --node-name first",
            _box.Gate(3 * GatedJob.RunLength + 500)
        );
        await first.AtGateAsync();
        await _box.StoredAsync("job.db", record => record.Runs.Count == 3);
        ProcessResult locked = await _box.RunAsync($"{GatedJob.Campaign} --store job.db");
        Assert.Equal(2, locked.Exit);
        Assert.Contains("is locked by another process", locked.Error);
        first.Kill();
        ProcessResult ended = await _box.Start($"{GatedJob.Campaign} --store job.db --node-name second")
            .EndsAsLocalAsync(GatedJob.Campaign);
        Assert.Equal(3, ended.Json["runs"].AsArray().Count(run => (string)run["node"] == "first"));
    }

    [Fact]
    public async Task A_solve_resumes_from_its_checkpoint_after_kill_9()
    {
        string solve = $"{GatedJob.Solve} --store job.db";
        RunningProcess first = _box.Start(solve, [.. _box.Gate(5_000), ("GATE_CRAWL", "1")]);
        await first.AtGateAsync();
        await _box.StoredAsync("job.db", record => record.Runs is [{ Evaluations: > 0 }]);
        first.Kill();

        // It would stop at this gate if it made every evaluation again.
        await _box.Start(solve, _box.Gate(20_002)).EndsAsLocalAsync(GatedJob.Solve);
    }

    [SkippableTheory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public async Task A_signal_prints_and_stores_the_best_so_far_and_the_rest_follows_to_the_same_bits(string signal)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no signals.");

        // A shell's background job inherits an ignored SIGINT; env undoes that.
        string[] restored = OperatingSystem.IsLinux() ? ["env", "--default-signal=INT"] : [];
        RunningProcess first = _box.Launch(
            [.. restored, Sandbox.Iabc, .. Sandbox.Split($"{GatedJob.Solve} --store job.db")],
            [.. _box.Gate(10_000), ("GATE_CRAWL", "1")]
        );
        await first.AtGateAsync();
        first.Signal(signal);
        ProcessResult ended = await first.EndAsync();
        Assert.Equal((130, "interrupted"), (ended.Exit, (string)ended.Json["stopped"]));
        Assert.Contains("Repeat the command to go on", ended.Error);
        RunRecord stored = Store.Read(_box.PathOf("job.db")).Runs[0];
        Assert.Equal(
            ((long)ended.Json["evaluations"], (double)ended.Json["objective"]),
            (stored.Evaluations, stored.Score.Objective)
        );
        await _box.Start($"{GatedJob.Solve} --store job.db", _box.Gate(20_003 - stored.Evaluations))
            .EndsAsLocalAsync(GatedJob.Solve);
    }

    [SkippableFact]
    public async Task A_signal_ends_a_campaign_even_when_the_function_never_returns()
    {
        RunningProcess campaign = _box.Start(
            $"{GatedJob.Campaign} --threads 1",
            _box.Gate(2 * GatedJob.RunLength + 500)
        );
        await campaign.AtGateAsync();
        campaign.Signal("TERM");
        ProcessResult ended = await campaign.EndAsync();
        Assert.Equal((130, 2), (ended.Exit, ended.Json["runs"].AsArray().Count));
    }

    [SkippableFact]
    public async Task A_full_disk_exits_with_1_and_what_was_stored_still_opens()
    {
        Skip.IfNot(
            OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess,
            "Mounting a small disk needs root on Linux."
        );
        const string Script = """
            mkdir disk && mount -t tmpfs -o size=400k tmpfs disk || exit 99
            "$0" campaign g06 --algorithm iabc --runs 20000 --evaluations 20000 --islands 1 --store disk/job.db --quiet
            code=$?
            "$0" report disk/job.db --format json; exit $code
            """;
        ProcessResult ended = await _box.Launch(["unshare", "--mount", "sh", "-c", Script, Sandbox.Iabc]).EndAsync();
        Assert.Equal(1, ended.Exit);
        Assert.StartsWith(
            "iabc: cannot write the store disk/job.db: database or disk is full.",
            Assert.Single(ended.Error.TrimEnd().Split('\n'))
        );
        Assert.NotEmpty(ended.Json["runs"].AsArray());
    }

    [Fact]
    public async Task A_solve_with_no_feasible_point_exits_with_3()
    {
        ProcessResult ended = await _box.RunAsync("solve g20 --evaluations 500 --json");
        Assert.Equal((3, false, 500), (ended.Exit, (bool)ended.Json["feasible"], (int)ended.Json["evaluations"]));
        Assert.Contains(ended.Json["constraints"].AsArray(), constraint => !(bool)constraint["satisfied"]);
    }

    [Fact]
    public async Task Evaluate_confirms_the_answer_of_a_solve()
    {
        JsonNode answer = (await _box.RunAsync("solve speed-reducer --evaluations 5000 --json")).Json;
        JsonNode check = (await _box.RunAsync($"evaluate speed-reducer --json --x {answer["x"].ToJsonString()}")).Json;
        Assert.All(["feasible", "objective", "violation", "constraints"], field =>
            Assert.Equal(answer[field].ToJsonString(), check[field].ToJsonString())
        );
    }

    [Fact]
    public async Task A_function_that_throws_ends_a_solve_with_one_line()
    {
        ProcessResult ended = await _box.RunAsync("solve broken --plugin PLUGIN");
        Assert.Equal(1, ended.Exit);
        Assert.Matches(
            @"^iabc: the problem's function threw at x = \S+ InvalidOperationException: the mesh is inverted\s*$",
            ended.Error
        );
    }
}
