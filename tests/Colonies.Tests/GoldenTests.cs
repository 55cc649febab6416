using System.Security.Cryptography;
using System.Text;
using IABC.Distributed.Numerics;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

/// <summary>
/// The bits of every kind of search, by its revision. A change that moves one is a mistake, or raises that search's
/// revision and its values here in the same commit. The revision of the paper's colonies is never raised.
/// </summary>
public class GoldenTests
{
    // An equality, a log scale, a grid, a list and the elementary functions.
    private const string Mixed = """
        minimize = "exp(x) + sin(3*y) + log(scale)^2 + n^1.5 + abs(size - 2)"
        [variables]
        x = [-2, 2]
        y = [-2, 2]
        scale = { min = 0.01, max = 100, log = true }
        n = { min = 1, max = 9, integer = true }
        size = { values = [1, 1.6, 2.5, 4] }
        [constraints]
        circle = "x^2 + y^2 == 2"
        room = "n * size >= 5 + x"
        """;

    // Known constraints, a kink, a cliff and an output of many decades.
    private const string Grey = """
        minimize = "abs(y[1] + 1) - x[1] * x[2] + n / 9"
        variables = { x = { min = 0, max = 2, size = 3 }, n = { min = 1, max = 9, integer = true } }
        constraints = { whole = "sum(x) == 3", room = "n >= 2 * x[1]", rare = "y[2] <= 1e5" }
        """;

    // A permutation and a conditional variable.
    private const string Twins = """
        minimize = "sum(abs(p[i] - p[i + 1] * x) * i for i in 1..11) + (y - 1)^2"
        variables = { p = { permutation = 12 }, x = [0, 2], y = { min = 0, max = 3, when = "p[1] > 4" } }
        """;

    private const string Chain = """
        minimize = "sum((x[i] - i/100)^2 for i in 1..300)"
        variables.x = { min = -5, max = 5, size = 300 }
        constraints.link = "x[i] * x[i + 1] <= 1 for i in 1..299"
        """;

    public static TheoryData<string, string> Colonies =>
        new()
        {
            { "iabc", "Bees 1 c4ea2f7347ea" },
            { "abc", "Bees 1 a58b5ccab10f" },
            { "mabc", "Bees 1 9c3936ca2642" },
            { "m-abc", "Bees 1 0d8aaeb202f5" },
            { "sf-abc", "Bees 1 669808c8a566" },
            { "mc-abc", "Bees 1 64cf00ad5988" },
            { "abc-original", "Bees 1 a130eedc7f09" },
            { "mo-abc", "Bees 1 8debe2eedd31" },
            { "gi-abc", "Bees 1 9c3936ca2642" },
            { "sb-abc", "Bees 1 28575d333210" },
            { "abc-ba", "Bees 1 bf067a50bdcf" },
            { "sc-abc", "Bees 1 9c3936ca2642" },
            { "uabc", "Bees 1 5cb91d53f62e" },
        };

    [Theory]
    [MemberData(nameof(Colonies))]
    public void Each_colony_keeps_its_bits(string algorithm, string golden) =>
        Assert.Equal(
            golden,
            Golden($"algorithm={algorithm} evaluations=12000 migration-interval=5", "g01 g05 speed-reducer mixed")
        );

    [Fact]
    public void Every_built_in_colony_is_pinned() =>
        Assert.Equal(
            Algorithms.BuiltIn.Select(algorithm => algorithm.Name).Except(["iabc-plus"]).Order(),
            Colonies.Select(row => (string)row[0]).Order()
        );

    [Theory]
    [InlineData("evaluations=12000 no-refine=", "g01 g05 gear-train mixed", "Adaptive 1 c80401958630")]
    [InlineData("evaluations=12000", "g01 g05 g13 speed-reducer gear-train mixed", "Refined 3 a4e674877f1e")]
    [InlineData("evaluations=30000 islands=1", "g02 g22", "Refined 3 c8255699da85")]
    [InlineData("evaluations=12000 output-digits=6", "g07 spring", "Refined 3 7f6b7cb20f9b")]
    [InlineData("evaluations=12000", "chain", "Refined 3 c4e2468eba2d")]
    [InlineData("evaluations=12000", "twins", "Refined 3 6d4d38b10d2a")]
    [InlineData("evaluations=300 parallel=1", "g07 spring mixed", "Rounds 7 0269a419bb2d")]
    [InlineData("evaluations=900 parallel=16", "g07 spring mixed", "Rounds 7 44d8d7d659c9")]
    [InlineData("evaluations=300 parallel=16 asynchronous=", "g07 spring", "Rounds 7 f608c8a5612c")]
    [InlineData("evaluations=200 parallel=16", "gear-train", "Rounds 7 4eed5524f671")]
    [InlineData("evaluations=90 parallel=4", "twins", "Rounds 7 a7614928b1bc")]
    [InlineData("evaluations=150 parallel=4", "g02 g22", "Rounds 7 ddca56f42204")]
    [InlineData("evaluations=600 noisy=", "spring", "Rounds 8 e94083b28234")]
    [InlineData("evaluations=12000 noisy=", "spring", "Refined 4 6b24d9de671f")]
    [InlineData("evaluations=150 parallel=4", "grey", "Rounds 9 8974d9fdfa00")]
    [InlineData("evaluations=150 no-refine=", "grey", "Adaptive 3 99ef2652e8c4")]
    [InlineData("evaluations=8000", "mw5 osy side-impact", "Refined 3 b510a0ad390c")]
    [InlineData("evaluations=6000 no-refine=", "tnk", "Adaptive 1 afd7c480d7ea")]
    [InlineData("evaluations=60 parallel=4", "osy side-impact", "Rounds 7 50ad32925a61")]
    public void Each_search_of_iabc_plus_keeps_its_bits(string options, string problems, string golden) =>
        Assert.Equal(golden, Golden(options, problems));

    [Theory]
    [InlineData("evaluations=6000 algorithm=iabc", "Bees 1 21dd4e38a421")]
    [InlineData("evaluations=12000", "Refined 3 85fccdc30e48")]
    [InlineData("evaluations=300 parallel=4", "Rounds 7 bfeb99156688")]
    [InlineData("evaluations=600 noisy=", "Rounds 8 ca34fbb84686")]
    public void Each_search_keeps_its_bits_from_a_warm_start(string options, string golden) =>
        Assert.Equal(golden, Golden(options, "g07 mixed", isWarm: true));

    private static string Golden(string options, string problems, bool isWarm = false)
    {
        Settings settings = Options.Of(options);
        (SearchId Search, string Bits)[] runs = [.. problems.Split(' ').Select(name => Run(name, settings, isWarm))];
        byte[] hash = SHA256.HashData(Encoding.UTF8.GetBytes(string.Concat(runs.Select(run => run.Bits))));
        SearchId search = Assert.Single(runs.Select(run => run.Search).Distinct());
        return $"{search.Kind} {search.Revision} {Convert.ToHexStringLower(hash)[..12]}";
    }

    private static (SearchId, string) Run(string name, Settings settings, bool isWarm)
    {
        Problem problem = name switch
        {
            "mixed" or "chain" => ModelFile.Read(new("m.toml", name == "mixed" ? Mixed : Chain), name),
            "twins" => ModelFile.Read(new("m.toml", Twins), name),
            "grey" => new SimulatedModel(Grey, 2, x => [x[0] > 1.5 ? 1e9 : x[0] - x[3], Elementary.Exp(9 * x[1])]),
            _ => Suite.Problem(name),
        };
        problem = settings.Noisy == true ? WithNoise(problem) : problem;
        Algorithm algorithm = Algorithms.Find(settings.Algorithm ?? "iabc-plus");
        var plan = new RunPlan(ProblemInfo.Of(problem), algorithm.SettingsFor(problem, settings), algorithm);
        if (isWarm)
        {
            Settings brief = settings with { Evaluations = 60, Algorithm = settings.Noisy == true ? null : "iabc" };
            RunRecord earlier = BareRun.Solve(problem, brief with { Parallel = null }).Record;
            double[][] points = [.. new Colony(problem, new() { Algorithm = "iabc" }).Ask()];
            KnownPoint[] known = [.. points[5..].Select(x => new KnownPoint(x, problem.OutcomeAt(x)))];
            WarmStart start = WarmStart.After(earlier, known, points[..5], plan.Problem, plan.Settings);
            plan = new(plan.Problem, plan.Settings, algorithm, start);
        }

        // Only what the search has done: a new field of the record moves no value.
        RunRecord run = BareRun.Solve(plan, problem);
        IEnumerable<double> numbers = run
            .Islands.SelectMany(island => island.Trace)
            .SelectMany(point => (double[])[point.Evaluations, point.Score.Objective, point.Score.Violation])
            .Concat([.. run.X, .. run.Constraints, run.Score.Objective, run.Evaluations])
            .Concat(run.Front?.Points.SelectMany(point => point.X) ?? []);
        return (plan.Search, string.Join(' ', numbers.Select(BitConverter.DoubleToInt64Bits)));
    }

    private static Problem WithNoise(Problem exact)
    {
        ulong draws = 0;
        return Problem.FromAsync(exact.Name, exact.Variables, exact.Constraints, (x, _) =>
        {
            Outcome outcome = exact.OutcomeAt(x);
            double error = 0.02 * (SplitMix.Mix(++draws) / (double)ulong.MaxValue - 0.5);
            return Task.FromResult(new Outcome(outcome.Objective * (1 + error), outcome.Values));
        });
    }
}
