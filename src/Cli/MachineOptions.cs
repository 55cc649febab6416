using System.CommandLine;

namespace IABC.Distributed.Cli;

/// <summary>
/// The options about this node and its cluster. Each can also be set in the environment: --min-workers as
/// IABC_MIN_WORKERS.
/// </summary>
internal sealed class MachineOptions
{
    private readonly Option<string> _threads = Text("--threads", "N", SettingTable.Threads.Help);
    private readonly Option<string> _listen = Text(
        "--listen",
        "HOST:PORT",
        "The address to bind, at which other nodes reach this one"
    );
    private readonly Option<string> _advertise = Text(
        "--advertise",
        "HOST[:PORT]",
        "The address that other nodes use, where it differs: containers, NAT"
    );
    private readonly Option<string> _minWorkers = Text(
        "--min-workers",
        "N",
        "Begin only when so many workers have joined"
    );
    private readonly Option<string> _tls = Text("--tls", "DIR", "Mutual TLS, with a folder from \"iabc certificates\"");
    private readonly Option<bool> _insecure = Flag.Named(
        "--insecure",
        "Go beyond loopback without TLS [env: IABC_INSECURE]"
    );
    private readonly Option<string> _name = Text("--node-name", "NAME", "This node's name in results and messages");
    private readonly Option<string> _allowPrograms = Text(
        "--allow-programs",
        "DIR",
        "Run the external programs of the models in this folder, and no others"
    );
    private readonly Option<string[]> _plugins = PluginOption();

    public MachineOptions(Command command, bool isWorker)
    {
        Option forRole = isWorker ? _allowPrograms : _minWorkers;
        Option[] options = [_threads, _listen, _advertise, forRole, _tls, _insecure, _name, _plugins];
        foreach (Option option in options)
        {
            command.Add(option);
        }

        if (isWorker)
        {
            // Taken and ignored, so that one set of options serves every node.
            _minWorkers.Hidden = true;
            command.Add(_minWorkers);
        }
    }

    public static Option<string> Text(string name, string value, string help) =>
        new(name) { Description = $"{help} [env: {VariableOf(name)}]", HelpName = value };

    public static Option<string[]> PluginOption() =>
        new("--plugin")
        {
            Description = "An assembly of problems and algorithms; may be repeated [env: IABC_PLUGIN]",
            HelpName = "FILE.dll",
        };

    public static string[] Plugins(ParseResult parsed, Option<string[]> option) =>
        parsed.GetResult(option) is { Implicit: false } given
            ? [.. given.Tokens.Select(token => token.Value)]
            : FromEnvironment(option)?.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries) ?? [];

    /// <summary>The command line wins over the environment.</summary>
    public static string? Value(ParseResult parsed, Option<string> option) =>
        parsed.GetResult(option) is { Tokens: [.., var last] } ? last.Value : FromEnvironment(option);

    public int? Threads(ParseResult parsed) =>
        Value(parsed, _threads) is { } text ? SettingsText.Small("threads", text) : null;

    public NodeOptions Read(ParseResult parsed, bool quiet) =>
        new()
        {
            Listen = Value(parsed, _listen),
            Advertise = Value(parsed, _advertise),
            MinWorkers = Value(parsed, _minWorkers) is { } count ? SettingsText.Small("min-workers", count) : 0,
            Tls = Value(parsed, _tls),
            Insecure =
                parsed.GetValue(_insecure)
                || (FromEnvironment(_insecure) is { } flag && SettingsText.Flag("IABC_INSECURE", flag)),
            Name = Value(parsed, _name),
            AllowPrograms = Value(parsed, _allowPrograms),
            Plugins = Plugins(parsed, _plugins),
            Log = quiet ? null : Terminal.Say,
        };

    private static string VariableOf(string name) => "IABC_" + name[2..].Replace('-', '_').ToUpperInvariant();

    private static string? FromEnvironment(Option option) =>
        Environment.GetEnvironmentVariable(VariableOf(option.Name)) is { Length: > 0 } value ? value : null;
}
