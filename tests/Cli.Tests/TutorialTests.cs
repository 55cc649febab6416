using System.Text.RegularExpressions;

namespace IABC.Distributed.Cli.Tests;

public sealed class TutorialTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task The_tutorials_commands_do_what_it_says()
    {
        Skip.If(Sandbox.Find("ngspice") is null || Sandbox.Find("bash") is null, "This needs ngspice and bash.");
        string page = File.ReadAllText(Path.Combine(Sandbox.Repository, "docs/tutorial.md")).ReplaceLineEndings("\n");
        foreach (Match file in Regex.Matches(page, @"as `([\w.]+)`:\s+```\w+\n([^`]*)```"))
        {
            _box.Write(file.Groups[1].Value, file.Groups[2].Value);
            string example = Path.Combine(Sandbox.Repository, "examples", "corners", file.Groups[1].Value);
            Assert.Contains(file.Groups[2].Value, File.ReadAllText(example).ReplaceLineEndings("\n"));
        }

        string commands = string.Concat(Regex.Matches(page, @"```sh\n([^`]*)```").Select(m => m.Groups[1].Value));

        // After a failure the workers must end too, or the output would stay open.
        const string Cleanup = "trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n";
        _box.Write("tutorial.sh", Cleanup + commands.Replace("127.0.0.1:4053", Sandbox.FreeAddress()));
        string path = $"{Path.GetDirectoryName(Sandbox.Iabc)}:{Environment.GetEnvironmentVariable("PATH")}";
        ProcessResult ended = await _box.Launch(["bash", "-e", "tutorial.sh"], ("PATH", path)).EndAsync();
        Assert.True(ended.Exit == 0, ended.Error);
        Assert.Matches(@"not feasible, objective 1\.70.*swing\[2\]\.upper = \S+ \(broken\)", ended.Output);
        Assert.Equal(2, Regex.Count(ended.Output, @"amp: feasible, objective 1\.31"));
        Assert.Contains("kept at every point: ratio.", ended.Output);
        Assert.Contains("resuming from amp.db: 60 evaluations", ended.Error);
        Assert.DoesNotContain("former worker", ended.Error);

        string[][] rows = [.. File.ReadLines(_box.PathOf("amp.csv")).Skip(1).Select(line => line.Split(','))];
        Assert.Equal(80, rows.Length);
        Assert.Equal(["one", "two"], rows.SelectMany(row => row[^2].Split('+')).Distinct().Order());
        Assert.Matches(@"swing\.upper +1: corner = cold", ended.Output);
        Assert.Equal(3, Directory.GetFiles(_box.PathOf("amp.kept"), "amp.cir", SearchOption.AllDirectories).Length);
        Assert.Contains("<svg", File.ReadAllText(_box.PathOf("amp.html")));
    }
}
