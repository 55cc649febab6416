using System.CommandLine;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Reports;

namespace IABC.Distributed.Cli;

internal static class ExplainCommand
{
    public static Command Create()
    {
        var store = new Argument<string>("STORE") { Description = "A file that solve wrote with --store" };
        var model = new Option<string>("--model")
        {
            Description = "The store's model, whose program is run [default: where it was, or beside the store]",
            HelpName = "FILE",
        };
        var point = new Option<string>("--point")
        {
            Description = "The point of a front, as the report numbers them [default: the compromise]",
            HelpName = "N",
        };
        Option<bool> json = Flag.Named("--json", "Print the answer and its explanation as JSON");
        Option<bool> quiet = Flag.Named("--quiet", "Show no progress");
        var command = new Command(
            "explain",
            "Say what matters at an answer, what each limit costs, or which ones conflict"
        )
        {
            store,
            model,
            point,
            json,
            quiet,
        };
        var settings = new SettingsOptions(command, SettingTable.ExplainEvaluations);
        var machine = new MachineOptions(command, isWorker: false);
        command.SetAction(
            async (parsed, _) =>
            {
                using var interruption = new Interruption();
                NodeOptions node = machine.Read(parsed, parsed.GetValue(quiet));
                Result result = await Optimizer.ExplainStoreAsync(
                    parsed.GetRequiredValue(store),
                    parsed.GetValue(model) is { } path ? new Catalog(node).FindProblem(path) : null,
                    parsed.GetValue(point) is { } number ? SettingsText.Small("point", number) : null,
                    settings.Read(parsed) with
                    {
                        Threads = machine.Threads(parsed),
                    },
                    node,
                    interruption.Token
                );
                if (result.Explanation is null)
                {
                    Terminal.Say("interrupted. Repeat the command to go on");
                    return ExitCode.Interrupted;
                }

                using StreamWriter output = Terminal.OpenOutput();
                (parsed.GetValue(json) ? Answer.WriteJson : (Action<Result, TextWriter>)Answer.WriteExplanation)(
                    result,
                    output
                );
                return ExitCode.Done;
            }
        );
        return command.WithExamples(
            "explain run.db",
            "explain run.db --json --explain-evaluations 60",
            "explain trade-off.db --point 12",
            "explain run.db --listen 0.0.0.0:4053 --tls certs"
        );
    }
}
