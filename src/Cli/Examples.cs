using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace IABC.Distributed.Cli;

/// <summary>Ends each command's help with examples.</summary>
internal static class Examples
{
    private static readonly Dictionary<Command, string[]> ByCommand = [];

    /// <summary>Each example is what follows "iabc".</summary>
    public static T WithExamples<T>(this T command, params string[] examples)
        where T : Command
    {
        ByCommand[command] = examples;
        return command;
    }

    public static void ShowInHelp(RootCommand root)
    {
        HelpOption help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);
    }

    private sealed class HelpWithExamples(HelpAction help) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            help.Invoke(parseResult);
            if (ByCommand.TryGetValue(parseResult.CommandResult.Command, out string[]? examples))
            {
                Console.Out.WriteLine(
                    "Examples:" + string.Concat(examples.Select(example => $"{Environment.NewLine}  iabc {example}"))
                );
            }

            return ExitCode.Done;
        }
    }
}
