using System.CommandLine;
using System.CommandLine.Parsing;

namespace IABC.Distributed.Cli;

/// <summary>Puts what is wrong with a command line into one line.</summary>
internal static class UsageError
{
    /// <summary>An unknown option, which the parser would take for an argument.</summary>
    public static string? StrayOption(ParseResult parsed) =>
        parsed.Action is { ClearsParseErrors: true }
            ? null
            : parsed
                .Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash)
                .FirstOrDefault(token =>
                    token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal)
                )
                ?.Value;

    public static InputException Of(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string help = command is RootCommand ? "iabc --help" : $"iabc {command.Name} --help";
        return new($"{Cause(parsed, command)} See \"{help}\".");
    }

    private static string Cause(ParseResult parsed, Command command)
    {
        if (StrayOption(parsed) is { } stray)
        {
            string[] options = [.. command.Options.Select(option => option.Name)];
            return options.Contains(stray)
                ? $"the option before {stray} needs a value."
                : $"unknown option {Words.Quote(stray)}.{Words.DidYouMean(stray.Split('=')[0], options)}";
        }

        if (parsed.UnmatchedTokens is [var word, ..])
        {
            IEnumerable<string> commands = command.Subcommands.Select(sub => sub.Name);
            return command is RootCommand
                ? $"unknown command {Words.Quote(word)}.{Words.DidYouMean(word, commands)}"
                : $"unexpected argument {Words.Quote(word)}.";
        }

        string message = parsed.Errors[0].Message;
        return Words.Printable(char.ToLowerInvariant(message[0]) + message[1..]);
    }
}
