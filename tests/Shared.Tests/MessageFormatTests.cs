using System.Collections;
using System.Reflection;

namespace IABC.Distributed.Tests;

public class MessageFormatTests
{
    private static readonly EpochId EpochId = new(1, 2, 3, 4);
    private static readonly Migrant Migrant = new(
        2,
        MigrantKind.Infeasible,
        new([0.1, -0.0], new(-0.0, 3), [double.Epsilon])
    );
    private static readonly IslandRecord Island = new(
        9,
        new(1, 2),
        [new(1, new(4, 5), 2), new(5, Score.Failed, 0)],
        [new(1, MigrantKind.Infeasible, 6, 3)]
    );
    private static readonly IslandResult IslandResult = new(Island, [1], [2], 3, "timed out", 4);
    private static readonly Front Front = new(
        7,
        [new([1], [2, -0.0], 0, [-3]) { Off = [0], Outputs = [4], Sizes = [5], IsExact = true }],
        [new([2], [1, 1], 6, [6])]
    );
    private static readonly Checkpoint Checkpoint = new(
        5,
        [new([1, 2], [Migrant], IslandResult), new(null, [], IslandResult.None)],
        0.5
    );
    private static readonly Fault Fault = new(FaultKind.Objective, "why", [1, 2]);
    private static readonly RunRecord Run = IslandResult.Combine([IslandResult], StopReason.Target) with
    {
        Id = 3,
        Seconds = 2,
        Node = "n",
    };

    private static readonly ProblemInfo Problem = new(
        "p",
        SourceKind.Nl,
        "hash",
        Sense.Maximize,
        [
            new("a", 0, 1, 0.5) { UpperLimit = double.PositiveInfinity },
            Variable.Whole("b", 1, 4, 2),
            Variable.Stepped("c", 0, 1, 0.1),
            Variable.Listed("d", [1, 5]),
            Variable.Permutation("e", 1)[0].With(new("b > 1")),
        ],
        [new("h", ConstraintKind.Equality)],
        0,
        1e-6,
        ["note"]
    )
    {
        ContentHash = "content",
        Outputs = ["y"],
    };

    private static readonly RunSettings Settings = new(
        new Settings
        {
            Algorithm = "abc",
            Topology = Topology.Star,
            Time = TimeSpan.FromTicks(12_345),
            Target = 0,
            Parallel = 12,
            Patience = 500,
        }.Values
    );

    private static readonly WarmStart Start = new(
        [new([1], new(2, 3))],
        [
            [4],
        ],
        Run
    );

    private static readonly IWireMessage[] Samples =
    [
        new Hello(1, "1.2.3", "node", 2),
        new Goodbye(),
        new JobDescription(
            new(
                true,
                "paper",
                2,
                [
                    new(Problem, Settings) { AlgorithmHash = "x", Start = Start, Search = new(SearchKind.Rounds, 3) },
                    new(Problem, Settings with { Time = null }),
                    new(Problem with { Name = "q", Objectives = [new("a", Sense.Maximize), new("b")] }, Settings),
                ]
            ),
            [new(SourceKind.Nl, "p", "hash", ["g3", ""])],
            "id"
        ),
        new JobPart("hash", 9, 3, [1, 2]),
        new SendJobPart(0),
        new Suspend(),
        new Release(0),
        new Ready(["", "no"], [ulong.MaxValue]),
        new AssignRun(0, null),
        new AssignRun(3, Checkpoint),
        new TakeBack(),
        new TakenBack([1, 2]),
        new Piece(1, 2, 3, [4]),
        new PieceTaken(0),
        new HaltRuns(),
        new Ping(0),
        new Pong(1, [2, 3], 4, new(5, 6)),
        new Evaluate(
            1,
            new(
                2,
                3,
                4,
                [
                    [5, -0.0],
                ]
            )
        ),
        new Evaluated(
            1,
            [new(double.NaN, 2) { HasSentinel = true, Outputs = [1e20] }, Outcome.Failed("exit 1")],
            null,
            0.5
        ),
        new Evaluated(1, [], Fault),
        new RunUpdate(Run, Checkpoint),
        new RunFinished(Run with { EvaluationsToSuccess = null, FirstFailure = null }),
        new RunFinished(Run.With(Front)),
        new Evaluated(1, [Outcome.OfObjectives([1, -0.0, 3], 4)], null),
        new IslandReport(
            EpochId,
            EpochStatus.Done,
            null,
            [Migrant with { Bee = Migrant.Bee with { Objectives = [1, 2] } }],
            IslandResult with { Front = Front },
            []
        ),
        new RunFailed(Fault, Run),
        new RunEpoch(EpochId, EpochCommand.Halt, [Migrant], true, [7]),
        new IslandReport(EpochId, EpochStatus.Done, StopReason.Evaluations, [Migrant], IslandResult, []),
        new IslandReport(EpochId, EpochStatus.Running, null, [], null, null),
        new IslandFailed(EpochId, Fault, IslandResult),
        new StopIsland(0),
        new SendFolder(1, [-0.0], 2),
        new FolderPiece([1], -1),
        new DropFolders(1, [2]),
    ];

    [Fact]
    public void Every_kind_of_message_has_a_sample_here() =>
        Assert.Empty(
            typeof(IWireMessage)
                .Assembly.GetTypes()
                .Where(type => type.IsClass && type.IsAssignableTo(typeof(IWireMessage)))
                .Except(Samples.Select(m => m.GetType()))
        );

    [Fact]
    public void Every_field_of_every_message_arrives_with_its_bits() =>
        Assert.All(Samples, message =>
            Assert.Equal(Dump(message), Dump(MessageFormat.Decode(MessageFormat.Encode(message))))
        );

    [Fact]
    public void A_message_of_a_later_version_is_refused() =>
        Assert.Throws<InvalidDataException>(() => MessageFormat.Decode([0xF8, 0x07, 0x01]));

    private static string Dump(object value) =>
        value switch
        {
            null => "null",
            double number => $"{BitConverter.DoubleToInt64Bits(number):x}",
            string or Enum or TimeSpan or bool or byte or int or long or ulong => $"'{value}'",
            SettingValues values => Dump(values.Given.Select(given => (given.Setting.Name, given.Value))),
            IEnumerable items => $"[{string.Join(' ', items.Cast<object>().Select(Dump))}]",
            _ => $"{value.GetType().Name}({string.Join(' ', FieldsOf(value).Select(Dump))})",
        };

    private static IEnumerable<object> FieldsOf(object value) =>
        value
            .GetType()
            .GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
            .Select(field => field.GetValue(value));
}
