using System.Text.RegularExpressions;
using YamlDotNet.RepresentationModel;

namespace IABC.Distributed.Cli.Tests;

/// <summary>
/// Runs the very commands and environments that the files under deploy/ hold, each on a host of its own.
/// </summary>
public sealed class DeployTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task The_compose_services_run_the_papers_campaign()
    {
        await using Network network = await Network.CreateAsync(_box, "certificates", "coordinator", "worker");
        YamlNode services = Yaml("docker/compose.yaml")[0]["services"];
        RunningProcess Up(string name) =>
            network.Start(
                name,
                Items(services[name]["command"]).Select(word => $"{word}"),
                [
                    .. (Optional(services[name], "environment") as YamlMappingNode ?? []).Children.Select(pair =>
                        ($"{pair.Key}", $"{pair.Value}")
                    ),
                ]
            );
        Assert.Equal(0, (await Up("certificates").EndAsync()).Exit);
        Up("worker");
        await AssertCampaignAsync(Up("coordinator"), "srv/data/campaign.db");
    }

    [SkippableFact]
    public async Task The_Kubernetes_pods_run_the_papers_campaign()
    {
        YamlNode[] manifests = [.. Yaml("kubernetes/coordinator.yaml"), .. Yaml("kubernetes/workers.yaml")];
        YamlNode OfKind(string kind) => manifests.Single(manifest => $"{manifest["kind"]}" == kind);
        string service = $"{OfKind("Service")["metadata"]["name"]}";
        Assert.Equal(OfKind("Service")["spec"]["selector"], OfKind("Job")["spec"]["template"]["metadata"]["labels"]);
        await using Network network = await Network.CreateAsync(_box, service, "worker");
        await _box.RunAsync("certificates srv/certs");
        RunningProcess Pod(string kind, string host)
        {
            YamlNode container = OfKind(kind)["spec"]["template"]["spec"]["containers"][0];
            string Value(YamlNode variable) =>
                Optional(variable, "value")?.ToString()
                ?? new Dictionary<string, string> { ["status.podIP"] = network.AddressOf(host) }[
                    $"{variable["valueFrom"]["fieldRef"]["fieldPath"]}"
                ];
            return network.Start(
                host,
                Items(container["args"]).Select(word => $"{word}"),
                [.. Items(container["env"]).Select(variable => ($"{variable["name"]}", Value(variable)))]
            );
        }

        Pod("Deployment", "worker");
        await AssertCampaignAsync(Pod("Job", service), "srv/data/campaign.db");
    }

    [SkippableFact]
    public async Task The_systemd_units_are_valid_and_run_the_papers_campaign()
    {
        Skip.If(Sandbox.Find("systemd-analyze") is null, "This needs systemd-analyze.");
        await using Network network = await Network.CreateAsync(_box, "coordinator", "worker");
        await _box.RunAsync("certificates srv/certs");
        Directory.CreateDirectory(_box.PathOf("srv/iabc"));
        async Task<RunningProcess> StartAsync(string role, params (string, string)[] more)
        {
            string unit = File.ReadAllText(Path.Combine(Sandbox.Repository, $"deploy/systemd/iabc-{role}.service"));
            _box.Write($"{role}.service", unit.Replace("/usr/local/bin/iabc", $"\"{Sandbox.Iabc}\""));
            ProcessResult verified = await _box.Launch(["systemd-analyze", "verify", $"./{role}.service"]).EndAsync();
            Assert.Equal((0, ""), (verified.Exit, verified.Error));

            // Older versions lack some of the specifiers.
            Assert.DoesNotContain('%', unit);
            IEnumerable<string> Values(string key) =>
                Regex
                    .Matches(unit.Replace("/etc/iabc", "/srv/certs").Replace("/var/lib", "/srv"), $"(?m)^{key}=(.*)$")
                    .Select(match => match.Groups[1].Value);
            return network.Start(
                role,
                Values("ExecStart").Single().Split(' ')[1..],
                [.. Values("Environment").Select(line => (line.Split('=')[0], line.Split('=')[1])), .. more]
            );
        }

        await StartAsync("worker");

        // Alone, the coordinator could finish before the worker has joined.
        await AssertCampaignAsync(await StartAsync("coordinator", ("IABC_MIN_WORKERS", "1")), "srv/iabc/campaign.db");
    }

    [SkippableFact]
    public async Task The_local_script_runs_the_example_plug_in_on_two_nodes()
    {
        Skip.If(OperatingSystem.IsWindows() || Sandbox.Find("bash") is null, "This needs bash.");
        string[] campaign = Sandbox.Split(
            "campaign cantilever --algorithm guided-abc,iabc-plus --runs 3 --evaluations 40000 --json"
        );
        (string, string)[] environment =
        [
            ("IABC", Sandbox.Iabc),
            ("PORT", Sandbox.FreeAddress().Split(':')[1]),
            ("IABC_PLUGIN", Path.Combine(AppContext.BaseDirectory, "PluginExample.dll")),
        ];
        ProcessResult spread = await _box.Launch(
                [Path.Combine(Sandbox.Repository, "deploy/local-cluster.sh"), "2", .. campaign],
                environment
            )
            .EndAsync();
        Assert.Equal(["worker-1", "worker-2"], spread.Nodes());
        Assert.Equal((await _box.Launch([Sandbox.Iabc, .. campaign], environment).EndAsync()).Bits, spread.Bits);
        Assert.Equal(
            ["guided-abc", "iabc-plus"],
            spread.Json["summary"].AsArray().Select(row => (string)row["algorithm"])
        );
        Assert.All(spread.Json["runs"].AsArray(), run => Assert.InRange((double)run["objective"], 1.3399, 1.35));
    }

    [Fact]
    public async Task The_C_sharp_example_finds_its_can()
    {
        string built = Path.GetRelativePath(
            Path.Combine(Sandbox.Repository, "tests", "Cli.Tests"),
            AppContext.BaseDirectory
        );
        ProcessResult ended = await _box.Launch([
                "dotnet",
                Path.Combine(Sandbox.Repository, "examples", "csharp", built, "CSharpExample.dll"),
            ])
            .EndAsync();

        // Radius 5, and so 50π + 400.
        Assert.StartsWith("feasible, objective 557.0796", ended.Output);
    }

    private static YamlNode[] Yaml(string file)
    {
        var stream = new YamlStream();
        stream.Load(new StringReader(File.ReadAllText(Path.Combine(Sandbox.Repository, "deploy", file))));
        return [.. stream.Documents.Select(document => document.RootNode)];
    }

    private static IList<YamlNode> Items(YamlNode node) => ((YamlSequenceNode)node).Children;

    private static YamlNode Optional(YamlNode node, string key) =>
        ((YamlMappingNode)node).Children.TryGetValue(key, out YamlNode value) ? value : null;

    private async Task AssertCampaignAsync(RunningProcess coordinator, string store)
    {
        ProcessResult ended = await coordinator.EndAsync();
        Assert.True(ended.Exit == 0, ended.Error);
        Assert.Matches("worker .* joined", ended.Error);
        await _box.Start($"report {store} --format json").EndsAsLocalAsync("campaign --json");
    }
}
