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
        string cause = StrayOption(parsed) is { } stray
            ? command.Options.Any(option => option.Name == stray)
                ? $"the option before {stray} needs a value."
                : "unknown option "
                    + $"{Words.Quote(stray)}.{Words.DidYouMean(stray.Split('=')[0], command.Options.Select(option => option.Name))}"
            : parsed.UnmatchedTokens is not [var word, ..]
                ? Words.Printable(char.ToLowerInvariant(parsed.Errors[0].Message[0]) + parsed.Errors[0].Message[1..])
                : command is RootCommand
                    ? "unknown command "
                        + $"{Words.Quote(word)}.{Words.DidYouMean(word, command.Subcommands.Select(sub => sub.Name))}"
                    : $"unexpected argument {Words.Quote(word)}.";
        return new($"{cause} See \"iabc {(command is RootCommand ? "" : command.Name + " ")}--help\".");
    }
}
