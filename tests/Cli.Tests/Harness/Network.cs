namespace IABC.Distributed.Cli.Tests;

/// <summary>
/// Hosts in network namespaces of the test's own, joined by a bridge in one more. Nothing leads out of it.
/// </summary>
internal sealed class Network : IAsyncDisposable
{
    private readonly Sandbox _box;
    private readonly string _prefix = $"iabc-{Guid.NewGuid():N}"[..13];
    private readonly string[] _hosts;

    private Network(Sandbox box, string[] hosts)
    {
        _box = box;
        _hosts = hosts;
    }

    public static async Task<Network> CreateAsync(Sandbox box, params string[] hosts)
    {
        Skip.IfNot(
            OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess,
            "Network namespaces need root on Linux."
        );
        Skip.If(Sandbox.Find("ip") is null || Sandbox.Find("nft") is null, "This needs iproute2 and nftables.");
        var network = new Network(box, hosts);
        string hub = network.Namespace("hub");
        ProcessResult probe = await box.Launch([Sandbox.Find("ip"), "netns", "add", hub]).EndAsync();
        Skip.If(probe.Exit != 0, $"Network namespaces cannot be made here: {probe.Error}");
        await network.ShellAsync($"ip -n {hub} link add lan type bridge; ip -n {hub} link set lan up");
        foreach ((int i, string host) in hosts.Index())
        {
            string space = network.Namespace(host);
            await network.ShellAsync(
                $"""
                ip netns add {space}
                ip -n {hub} link add port{i} type veth peer name eth0 netns {space}
                ip -n {hub} link set port{i} master lan up
                ip -n {space} address add {network.AddressOf(host)}/24 dev eth0
                ip -n {space} link set eth0 up
                ip -n {space} link set lo up
                """
            );
        }

        box.Write(
            "hosts",
            string.Concat(hosts.Select(host => $"{network.AddressOf(host)} {host}\n")) + "127.0.0.1 localhost\n"
        );
        Directory.CreateDirectory(box.PathOf("srv/data"));
        return network;
    }

    public string AddressOf(string host) => $"10.53.0.{Array.IndexOf(_hosts, host) + 1}";

    /// <summary>
    /// Starts iabc on a host. There, the hosts have their names, and /srv is the sandbox's folder "srv".
    /// </summary>
    public RunningProcess Start(string host, IEnumerable<string> arguments, params (string, string)[] environment) =>
        _box.Launch(
            [
                Sandbox.Find("ip"),
                "netns",
                "exec",
                Namespace(host),
                "sh",
                "-ec",
                "mount --bind hosts /etc/hosts; mount --bind srv /srv; exec \"$@\"",
                "sh",
                Sandbox.Iabc,
                .. arguments,
            ],
            environment
        );

    /// <summary>Runs nftables commands on a host.</summary>
    public Task FilterAsync(string host, string commands) =>
        ShellAsync($"ip netns exec {Namespace(host)} nft '{commands}'");

    /// <summary>Limits the rate at which a host sends.</summary>
    public Task LimitAsync(string host, string rate) =>
        ShellAsync($"tc -n {Namespace(host)} qdisc add dev eth0 root tbf rate {rate} burst 32kb latency 400ms");

    public async ValueTask DisposeAsync() =>
        await ShellAsync(string.Join('\n', _hosts.Append("hub").Select(host => $"ip netns delete {Namespace(host)}")));

    private string Namespace(string host) => $"{_prefix}-{host}";

    private async Task ShellAsync(string script)
    {
        ProcessResult ended = await _box.Launch(["sh", "-ec", $"PATH=$PATH:/usr/sbin\n{script}"]).EndAsync();
        Assert.True(ended.Exit == 0, ended.Error);
    }
}
