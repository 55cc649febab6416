using System.Text.Json.Nodes;

namespace IABC.Distributed.Cli.Tests;

public sealed class ReportCommandTests : IDisposable
{
    private const string Campaign =
        "campaign g08 g11 --suite paper --algorithm iabc,abc --runs 3 --evaluations 3000 --seed 5 --store a.db --json";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_JSON_of_a_store_is_the_campaigns_and_the_printed_command_repeats_it()
    {
        string bits = (await _box.RunAsync(Campaign)).Bits;
        Assert.Equal(bits, (await _box.RunAsync("report a.db --format json")).Bits);
        string command = (await _box.RunAsync("report a.db"))
            .Output.Split('\n')
            .Single(line => line.StartsWith("  iabc campaign", StringComparison.Ordinal));
        Assert.Equal(bits, (await _box.RunAsync($"{command.Trim()["iabc".Length..]} --json")).Bits);
    }

    [Fact]
    public async Task The_ending_of_the_output_chooses_the_format_and_the_store_stays_as_it_was()
    {
        await _box.RunAsync(Campaign);
        byte[] store = File.ReadAllBytes(_box.PathOf("a.db"));
        (string Options, string File, string Start)[] cases =
        [
            ("--output r.md", "r.md", "# iabc and abc"),
            ("--output r.tex", "r.tex", "% Compile"),
            ("--output r.HTML", "r.HTML", "<!DOCTYPE html>"),
            ("--output r.csv", "r.csv", "problem,algorithm,runs,"),
            ("--output r.csv --per-run", "r.csv", "problem,algorithm,run,seed,"),
            ("--output r.txt --format json", "r.txt", "{\"runs\""),
            ("--output ioh --format ioh", "ioh/abc/data_f8_g08/IOHprofiler_f8_DIM2.dat", "evaluations raw_y"),
        ];
        foreach ((string options, string file, string start) in cases)
        {
            Assert.Equal(0, (await _box.RunAsync($"report a.db {options}")).Exit);
            Assert.StartsWith(start, File.ReadAllText(_box.PathOf(file)));
        }

        Assert.Equal(store, File.ReadAllBytes(_box.PathOf("a.db")));
    }

    [Fact]
    public async Task Bad_input_exits_with_2_and_never_replaces_the_store()
    {
        await _box.RunAsync(Campaign);
        byte[] store = File.ReadAllBytes(_box.PathOf("a.db"));
        _box.Write("notes.txt", "These notes are not a store.");
        File.Copy(_box.PathOf("a.db"), _box.PathOf("other.csv"));
        (string Words, string Cause)[] cases =
        [
            ("missing.db --output notes.txt", "there is no store missing.db"),
            ("notes.txt", "not an iabc store"),
            ("a.db --format htlm", "Did you mean \"html\"?"),
            ("a.db --output r.pdf", "no format has the ending \".pdf\""),
            ("a.db --format ioh", "Name a new one with --output"),
            ("a.db --format ioh --output a.db", "not an empty folder"),
            ("a.db --format html --per-run", "--per-run is for the format csv"),
            ("a.db --output nowhere/r.html", "its folder does not exist"),
            ("a.db --format csv --output ./a.db", "belongs to a store"),
            ("a.db --format csv --output a.db-wal", "belongs to a store"),
            ("a.db --output other.csv", "belongs to a store"),
        ];
        foreach ((string words, string cause) in cases)
        {
            ProcessResult ended = await _box.RunAsync($"report {words}");
            Assert.Contains(cause, Assert.Single(ended.Error.TrimEnd().Split('\n')));
            Assert.Equal((2, ""), (ended.Exit, ended.Output));
        }

        Assert.Equal(store, File.ReadAllBytes(_box.PathOf("a.db")));
        Assert.Equal("These notes are not a store.", File.ReadAllText(_box.PathOf("notes.txt")));
    }

    [SkippableFact]
    public async Task A_full_disk_leaves_every_file_as_it_was_and_no_litter()
    {
        Skip.IfNot(
            OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess,
            "Mounting a small disk needs root on Linux."
        );
        await _box.RunAsync(Campaign);
        const string Counts = "1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0";
        _box.Write("m.nl", $"g3 1 1 0\n{Counts}\nO0 0\nv0\nb\n0 0 9\n");
        const string Script = """
            mkdir disk && mount -t tmpfs -o size=64k tmpfs disk && cd disk || exit 99
            "$0" certificates tls >/dev/null && rm tls/node.key
            cp ../m.nl . && echo old >m.sol && echo old >r.html
            cat /dev/zero >rest 2>/dev/null
            state() { find . -type f -exec cksum {} + -o -print | sort; }
            before=$(state)
            "$0" report ../a.db -o r.html
            "$0" report ../a.db --format ioh -o ioh
            "$0" init
            "$0" certificates tls
            "$0" m.nl -AMPL evaluations=100
            [ "$before" = "$(state)" ] && echo same
            """;
        ProcessResult ended = await _box.Launch(["unshare", "--mount", "sh", "-c", Script, Sandbox.Iabc]).EndAsync();
        Assert.Equal("same\n", ended.Output);
        Assert.StartsWith("iabc: cannot write r.html: No space left on device.\n", ended.Error);
        Assert.Equal(5, ended.Error.Split('\n').Count(line => line.Contains("No space left on device")));
    }

    [Fact]
    public async Task A_store_that_is_being_written_gives_the_runs_so_far_and_the_campaign_goes_on()
    {
        RunningProcess campaign = _box.Start(
            "campaign gated --plugin PLUGIN --algorithm iabc --runs 5 --evaluations 1000 --threads 1 "
                + "--islands 1 --store a.db --json",
            ("GATE_AFTER", "3500"),
            ("GATE_FILE", _box.PathOf("gate"))
        );
        await campaign.SaysAsync("at the gate");
        JsonNode early;
        do
        {
            early = (await _box.RunAsync("report a.db --format json")).Json;
        } while (early["runs"].AsArray().Count == 0);

        Assert.False((bool)early["finished"]);
        Assert.Contains("The campaign is unfinished", (await _box.RunAsync("report a.db --format html")).Output);
        _box.Write("gate", "");
        JsonArray all = (await campaign.EndAsync()).Json["runs"].AsArray();
        Assert.Equal(5, all.Count);
        Assert.All(early["runs"].AsArray(), run => Assert.True(JsonNode.DeepEquals(all[(int)run["run"] - 1], run)));
    }
}
