using System.CommandLine;

namespace IABC.Distributed.Cli;

internal static class Flag
{
    /// <summary>An option that takes no value, and so never swallows the word after it.</summary>
    public static Option<bool> Named(string name, string help) =>
        new(name) { Description = help, Arity = ArgumentArity.Zero };
}
