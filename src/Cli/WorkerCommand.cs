using System.CommandLine;

namespace IABC.Distributed.Cli;

internal static class WorkerCommand
{
    public static Command Create()
    {
        Option<string> join = MachineOptions.Text(
            "--join",
            "HOST:PORT",
            "The coordinator's address; it need not be there yet"
        );
        var command = new Command("worker", "Work for a coordinator, and for the next one, until stopped") { join };
        var machine = new MachineOptions(command, isWorker: true);
        Option<bool> quiet = Flag.Named("--quiet", "Say nothing of joining and leaving");
        command.Add(quiet);
        command.SetAction(
            async (parsed, _) =>
            {
                string coordinator = MachineOptions.Value(parsed, join)
                    ?? throw new InputException("a worker needs --join HOST:PORT, the address of its coordinator.");
                using var interruption = new Interruption();
                await Optimizer.ServeAsync(
                    coordinator,
                    machine.Threads(parsed),
                    machine.Read(parsed, parsed.GetValue(quiet)),
                    interruption.Token
                );

                // Being stopped is how a worker ends.
                return ExitCode.Done;
            }
        );
        return command.WithExamples(
            "worker --join 127.0.0.1:4053",
            "worker --join 192.0.2.7:4053 --tls certs --allow-programs models"
        );
    }
}
