using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.Xunit2;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

/// <summary>
/// The coordinator's account of a job with an external program that is never started. Each node is a probe, the test
/// gives the outcomes, and time passes only by its ticks. The journal is a real one, in memory.
/// </summary>
public abstract class ProgramRig : TestKit
{
    internal const string Model = """
        minimize = "y"
        variables.x = [0, 1000]
        program = { command = ["none"], outputs = ["y"] }
        """;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("iabc");
    private readonly Dictionary<Node, TestProbe> _probes = [];

    protected ProgramRig()
        : base(Jobs.Config)
    {
        string path = Path.Combine(_folder.FullName, "m.toml");
        File.WriteAllText(path, Model);
        Request = JobRequest.Solve(ProblemFiles.Load(path), null, new(null));
        Results = new(Request.Job, Store.InMemory(Request));
        Nodes = new(Results, Said.Add, listens: true);
    }

    internal JobRequest Request { get; }

    internal JobResults Results { get; }

    internal NodeRegistry Nodes { get; }

    /// <summary>The lines for the user.</summary>
    protected List<string> Said { get; } = [];

    protected static Outcome Error(string said) =>
        Outcome.Failed($"the program exited with code 1.\n  output: (nothing)\n  standard error: {said}");

    internal static EvaluationBatch At(double x, int island = 0) => new(0, island, (long)x, [[x]]);

    /// <summary>What the model makes of a program that prints y.</summary>
    protected static Outcome Value(double y) => new(y) { Outputs = [y] };

    internal Node Join(string name, int threads = 1, params ulong[] kept)
    {
        TestProbe probe = CreateTestProbe();
        Nodes.Greet(probe, new(Hello.CurrentProtocol, Product.Version, name, threads));
        Node node = Nodes.Admit(probe, new([""], kept));
        _probes[node] = probe;
        return node;
    }

    // All probes have one address, by which the registry would drop them all.
    internal void Lose(Node node) => (node.Health, node.LostAt) = (NodeHealth.Lost, Nodes.Now);

    /// <summary>Takes all that a node has been sent, which its probe has at once, and gives one type.</summary>
    internal T[] SentTo<T>(Node node) => [.. Drain(_probes[node]).OfType<T>()];

    protected static IEnumerable<object> Drain(TestProbe probe)
    {
        while (probe.HasMessages)
        {
            yield return probe.ReceiveOne();
        }
    }

    protected override void AfterAll()
    {
        Results.Store.Dispose();
        _folder.Delete(recursive: true);
    }
}
