using System.CommandLine;

namespace IABC.Distributed.Cli;

/// <summary>
/// The options that become <see cref="Settings"/>. They are taken as text, so that one reader gives the same messages
/// everywhere.
/// </summary>
internal sealed class SettingsOptions
{
    private readonly List<Option> _options = [];

    /// <summary>Adds some options to a command, or all but the one that is among the machine's.</summary>
    public SettingsOptions(Command command, params Setting[] only)
    {
        foreach (Setting setting in only is [] ? SettingTable.All.Except([SettingTable.Threads]) : only)
        {
            _options.Add(
                setting.Placeholder is { } value
                    ? new Option<string>($"--{setting.Name}") { Description = setting.Help, HelpName = value }
                    : Flag.Named($"--{setting.Name}", setting.Help)
            );
            command.Add(_options[^1]);
        }
    }

    public Settings Read(ParseResult parsed)
    {
        var settings = new Settings();
        foreach (Option option in _options)
        {
            if (parsed.GetResult(option) is { Implicit: false } given)
            {
                settings = settings.With(option.Name[2..], given.Tokens.Count > 0 ? given.Tokens[^1].Value : "");
            }
        }

        return settings;
    }
}
