using System.Text.RegularExpressions;

namespace IABC.Distributed.Problems;

/// <summary>A solver's options as AMPL's clients give them: key=value, key value, or a flag's key alone.</summary>
/// <param name="Settings">Those that are options of a solve.</param>
/// <param name="IsQuiet">Whether outlev is 0.</param>
internal sealed record AmplOptions(Settings Settings, bool IsQuiet)
{
    public const string EnvironmentVariable = "iabc_options";

    /// <summary>
    /// Whether multiobj is set. A client takes one point, and by AMPL's custom that of the first objective.
    /// </summary>
    public bool TakesAllObjectives { get; private init; }

    private static readonly string Flags = string.Join(
        '|',
        SettingTable
            .All.Where(setting => setting.Placeholder is null)
            .Select(setting => setting.Name.Replace("no-", "(?:no-)?").Replace("-", "[-_]"))
    );

    private static readonly Regex Option = new(
        $"""
        (?:--)?
        (?: (?<key> {Flags} ) (?! [^\s=] | \s*= | \s+(?:[01]|true|false|yes|no|on|off)(?!\S) )
          | (?<key> [^\s=]+ | = ) \s* =? \s* (?: "(?<value>[^"]*)" | '(?<value>[^']*)' | (?<value>\S*) ) )
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    );

    /// <summary>Reads the environment variable's text and then the arguments, which win.</summary>
    public static AmplOptions Read(string? environment, IEnumerable<string> arguments)
    {
        // A shell has already taken the quotes off store="my run.db".
        IEnumerable<string> phrases = arguments.Select(word =>
            word.Split('=', 2) is [var key, [not ('"' or '\''), ..] value] ? $"{key}=\"{value}\"" : word
        );
        return new AmplOptions(new(), false)
            .With(environment ?? "", $"{EnvironmentVariable}: ")
            .With(string.Join(' ', phrases), "");
    }

    private AmplOptions With(string text, string origin)
    {
        try
        {
            return Option
                .Matches(text)
                .Aggregate(this, (options, match) =>
                    options.Set(match.Groups["key"].Value, match.Groups["value"].Value)
                );
        }
        catch (InputException e)
        {
            throw new InputException(origin + e.Message, e);
        }
    }

    // Every solver takes wantsol. With -AMPL the .sol is written whatever it says.
    private AmplOptions Set(string key, string value) =>
        key.ToLowerInvariant() switch
        {
            "wantsol" => this,
            "multiobj" => this with { TakesAllObjectives = SettingsText.Whole(key, value) != 0 },
            "outlev" => this with { IsQuiet = SettingsText.Whole(key, value) == 0 },
            _ => this with { Settings = Settings.With(key, value) },
        };
}
