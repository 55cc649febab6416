using System.Globalization;
using System.Text.Json.Nodes;

namespace IABC.Distributed.Cli.Tests;

/// <summary>Cases and the answer's folder, in whole jobs.</summary>
public sealed class CaseTests : IDisposable
{
    private const string Solve = "solve m.toml --evaluations 12 --json";

    private const string Model = """
        minimize = "max(y)"
        variables.x = [-1, 1]
        define.gap = "y[2] - y[1]"
        constraints.low = "y[c] <= 9 for c in 1..size(shift)"
        [program]
        command = ["sh", "run.sh"]
        templates = ["deck"]
        cases = { file = "cases.csv" }
        read.y = { file = "out", column = 1 }
        keep = "best"
        """;

    // It logs each run that is no check. From the eighth, the third case waits while "closed" exists.
    private const string Script = """
        read x shift < deck
        touch "$HOME/at$shift"
        while [ -n "$TOGETHER" ] && [ $(ls "$HOME" | grep -c ^at) != 3 ]; do sleep 0.05; done
        if [ $shift = 0.5 ] && [ -e "$HOME/closed" ] && [ $(wc -l < "$HOME/paid") -ge 14 ]; then
          echo $$ >> "$HOME/waiting"; while [ -e "$HOME/closed" ]; do sleep 0.05; done
        fi
        [ $shift = "$BROKEN" ] && exit 1
        awk "BEGIN { printf \"%.17g\\n\", ($x - $shift)^2 + $shift + ${BIAS:-0} }" > out
        echo "$x $shift" >> "$HOME/${IABC_CHECK:+checked-}paid"
        """;

    private readonly Sandbox _box = new();

    public CaseTests()
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        _box.Write("paid", "");
        WriteModel("");
    }

    private string[] Paid => File.ReadAllLines(_box.PathOf("paid"));

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [InlineData("solve m.toml --evaluations 1 --threads 3")]
    [InlineData("evaluate m.toml --x 0 --threads 3")]
    public async Task A_points_cases_run_side_by_side(string job) =>
        Assert.Equal(0, (await Start(job, ("TOGETHER", "1")).EndAsync()).Exit);

    [SkippableFact]
    public async Task The_answer_its_report_and_the_export_have_every_case()
    {
        JsonNode json = (await Start($"{Solve} --store a.db").EndAsync()).Json;
        Assert.Equal((12, 36), ((int)json["evaluations"], Paid.Length));
        Assert.Equal((double)json["objective"], (double)json["outputs"]["y[3]"]);
        Assert.Equal(
            (double)json["outputs"]["y[2]"] - (double)json["outputs"]["y[1]"],
            (double)json["definitions"]["gap"]
        );
        Assert.Equal("[3]", json["worst_cases"]["low"].ToJsonString());
        AssertKept(json);
        Assert.Matches(@"low +3: shift = 0.5[\s\S]*y\[2\][\s\S]*gap", (await _box.RunAsync("report a.db")).Output);

        string[] table = (await _box.RunAsync("report a.db --per-evaluation")).Output.TrimEnd().Split('\n');
        Assert.Equal((13, true), (table.Length, table[0].Contains(",x,y[1],y[2],y[3],objective,")));
        ProcessResult next = await Start($"{Solve} --start-from a.db").EndAsync();
        Assert.Contains("12 known points", next.Error);
        Assert.Equal(Paid.Length, Paid.Distinct().Count());
    }

    [SkippableFact]
    public async Task A_kill_amid_a_points_cases_changes_no_bit_and_no_finished_case_runs_again()
    {
        const string Job = $"{Solve} --store a.db --parallel 1 --threads 3";
        _box.Write("closed", "");
        RunningProcess doomed = Start(Job);
        await GatedJob.UntilAsync(() =>
            File.Exists(_box.PathOf("waiting")) && Paid.Length % 3 == 2 && Journalled() == Paid.Length
        );
        doomed.Kill();
        await GatedJob.EndedAsync(File.ReadAllLines(_box.PathOf("waiting")));
        File.Delete(_box.PathOf("closed"));
        ProcessResult resumed = await Start(Job).EndAsync();
        Assert.Equal(Paid.Distinct(), Paid);
        AssertKept(resumed.Json);
        Assert.False(File.Exists(_box.PathOf("checked-paid")));
        Assert.Equal((await Start($"{Solve} --parallel 1").EndAsync()).Bits, resumed.Bits);
    }

    [SkippableFact]
    public async Task A_store_of_format_4_goes_on_amid_a_points_cases()
    {
        string fixture = Path.Combine(Sandbox.Repository, "tests/Coordinator.Tests/Fixtures/format-4-cases.db");
        File.Copy(fixture, _box.PathOf("a.db"));
        JsonNode json = (await Start($"{Solve} --store a.db --parallel 1").EndAsync()).Json;
        Assert.Equal((12, 36 - 14), ((int)json["evaluations"], Paid.Length));
        AssertKept(json);
    }

    [SkippableFact]
    public async Task The_folder_comes_from_the_workers_that_ran_it_and_none_stays_there()
    {
        string address = Sandbox.FreeAddress();
        foreach (string node in (string[])["one", "two"])
        {
            WriteModel($"{node}/");
            Start($"worker --join {address} --threads 2 --allow-programs {node}");
        }

        ProcessResult ended = await Start($"{Solve} --listen {address} --threads 0 --min-workers 2").EndAsync();
        AssertKept(ended.Json);
        Assert.Equal(36, Paid.Length);
        await GatedJob.UntilAsync(() => Directory.GetDirectories(_box.PathOf("one/m.kept")) is []);
        Assert.Equal((await Start(Solve).EndAsync()).Bits, ended.Bits);
    }

    [SkippableFact]
    public async Task A_folder_that_no_node_has_is_made_again_and_a_better_answer_replaces_it()
    {
        const string Job = "solve m.toml --json --store a.db --evaluations";
        _box.Write("m.toml", Model.Replace("keep = \"best\"", ""));
        await Start($"{Job} 40").EndAsync();
        WriteModel("");
        AssertKept((await Start($"{Job} 41").EndAsync()).Json);
        Assert.Equal(123, Paid.Length);
    }

    [SkippableFact]
    public async Task Each_point_of_a_front_has_its_folder()
    {
        _box.Write(
            "m.toml",
            Model.Replace("minimize = \"max(y)\"", "objectives = { a.minimize = 'y[1]', b.minimize = 'y[3]' }")
        );
        JsonNode json = (await Start($"{Solve} --front-size 3").EndAsync()).Json;
        AssertKept([.. json["front"].AsArray()]);
    }

    [SkippableFact]
    public async Task A_case_that_fails_at_every_point_stops_the_job_and_is_named()
    {
        ProcessResult ended = await Start("solve m.toml --evaluations 500", ("BROKEN", "0.25")).EndAsync();
        Assert.Equal(1, ended.Exit);
        Assert.Matches(@"each failed in some case[\s\S]*case 2: shift = 0.25", ended.Error);
    }

    [SkippableFact]
    public async Task The_cases_of_a_worker_with_other_numbers_are_struck_with_the_points_that_they_are_part_of()
    {
        string address = Sandbox.FreeAddress();
        string worker = $"worker --join {address} --threads 1 --allow-programs .";
        Start($"{worker} --node-name bad", ("BIAS", "-5"));
        Start($"{worker} --node-name good");
        ProcessResult ended = await Start($"{Solve} --listen {address} --threads 1 --min-workers 2 --store a.db")
            .EndAsync();
        Assert.Contains("struck", ended.Error);
        AssertKept(ended.Json);
        Assert.DoesNotContain("bad", (await _box.RunAsync("report a.db --per-evaluation")).Output);
        Assert.Equal((await Start(Solve).EndAsync()).Json["x"].ToJsonString(), ended.Json["x"].ToJsonString());
    }

    // The answers' folders, and no others, hold their numbers.
    private void AssertKept(params JsonNode[] answers)
    {
        Assert.NotEmpty(answers);
        Assert.Equal(
            answers.Select(answer => Path.GetFileName((string)answer["folder"])).Order(),
            Directory.GetDirectories(_box.PathOf("m.kept")).Select(Path.GetFileName).Order()
        );
        Assert.All(answers, answer =>
        {
            double Number(string file) =>
                double.Parse(
                    File.ReadAllText($"{answer["folder"]}/case-3/{file}").Split(' ')[0],
                    CultureInfo.InvariantCulture
                );
            Assert.Equal((double)answer["x"][0], Number("deck"));
            Assert.Equal(Math.Pow(Number("deck") - 0.5, 2) + 0.5, Number("out"), 1e-12);
        });
    }

    private long Journalled() =>
        (long)Coordinator.StoreFile.ReadExisting(_box.PathOf("a.db"), database =>
            database.Scalar("SELECT count(*) FROM journal WHERE case_number > 0")
        );

    private RunningProcess Start(string words, params (string, string)[] more) =>
        _box.Start(words, [("HOME", _box.Folder), .. more]);

    private void WriteModel(string folder)
    {
        _box.Write($"{folder}m.toml", Model);
        _box.Write($"{folder}run.sh", Script);
        _box.Write($"{folder}deck", "{{x}} {{shift}}\n");
        _box.Write($"{folder}cases.csv", "shift\n0\n0.25\n0.5\n");
    }
}
