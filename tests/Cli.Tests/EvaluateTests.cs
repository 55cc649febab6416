using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace IABC.Distributed.Cli.Tests;

/// <summary>The command evaluate, on a model with a program.</summary>
public sealed class EvaluateTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [InlineData("", "$(cat \"$2\")")]
    [InlineData("copy = ['run.sh']", "$(cat \"$2\")")]
    [InlineData("protocol = 'lines'", "$(head -n 1)")]
    public async Task A_crash_leaves_the_known_constraints_and_a_command_to_paste(string keys, string point)
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        _box.Write("in it/run.sh", $"echo \"got $1 and {point}\" >&2; exit 7");
        _box.Write(
            "in it/m.toml",
            $$"""
            minimize = "f"
            variables = { x = [0, 9], y = [0, 9] }
            constraints = { gap = "x + 2 <= y", peak = "max(f, x) <= 5" }
            [program]
            command = ["sh", "run.sh", "it's $HOME; *"]
            outputs = ["f"]
            {{keys}}
            """
        );
        ProcessResult ended = await _box.Launch(
                [Sandbox.Iabc, "evaluate", "in it/m.toml", "--x", "1,4", "--json"],
                ("TMPDIR", _box.Folder)
            )
            .EndAsync();
        Assert.Equal([-1, null], ended.Json["constraints"].AsArray().Select(c => (double?)c["value"]));
        string command = Regex.Match(ended.Error, "  command: (.*)").Groups[1].Value;
        ProcessResult pasted = await _box.Launch(["sh", "-c", command]).EndAsync();
        Assert.Equal((7, "got it's $HOME; * and 1 4"), (pasted.Exit, pasted.Error.Trim()));
    }

    [SkippableFact]
    public async Task With_threads_points_run_at_once_and_keep_their_order()
    {
        // The first point ends only after the last.
        _ = new Simulator(_box, "while [ $x = 0.3 ] && [ $(wc -l < paid) -lt 2 ]; do sleep 0.05; done");
        RunningProcess evaluate = _box.Start("evaluate models/bowl.toml --threads 3 --json");
        await evaluate.Input.WriteAsync("0.3,0\n-0.7,1\n0.8,0.5\n");
        await evaluate.Input.FlushAsync();
        Assert.Equal(
            [0, 2, 0.5],
            (await evaluate.EndAsync()).Output.TrimEnd()
                .Split('\n')
                .Select(line => (double)JsonNode.Parse(line)["objective"])
        );
    }
}
