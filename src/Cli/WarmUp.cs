using IABC.Distributed.Colonies;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Problems;
using IABC.Distributed.Reports;

namespace IABC.Distributed.Cli;

/// <summary>
/// A short solve is mostly the runtime loading code for the first time. This has a second core do some of that,
/// in the order in which it will be needed, while the first reads the command line and starts the actors.
/// </summary>
internal static class WarmUp
{
    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
        {
            new Thread(Run) { IsBackground = true, Name = "iabc warm-up" }.UnsafeStart();
        }
    }

    private static void Run()
    {
        NodeSystem.Preload();
        Answer.WriteText(
            BareRun.Solve(Suite.Problem("g24"), new() { Islands = 2, Evaluations = 1_200 }),
            TextWriter.Null
        );
    }
}
