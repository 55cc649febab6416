using System.Text;
using Google.Protobuf;

namespace IABC.Distributed.Colonies;

/// <summary>What <see cref="Colony.Save"/> gives, in each version of its format.</summary>
/// <param name="Settings">Those that it runs with, whose defaults may be an earlier version's.</param>
/// <param name="Search">Null before version 3.</param>
/// <param name="Start">What it had done when its search changed, if that has.</param>
/// <param name="Island">The island's state.</param>
internal sealed record SavedColony(RunSettings Settings, SearchId? Search, WarmStart? Start, byte[] Island)
{
    // Versions 1 and 2 began with a hash of these settings' values, and of the others' where they had one.
    private static readonly string[] AlwaysSigned =
    [
        .. "algorithm seed islands colony-size topology migration-interval migrants no-refine evaluations".Split(' '),
        .. "time target stop-at-success equality-tolerance inequality-tolerance output-digits".Split(' '),
    ];

    /// <summary>Where points have a lag: all that wait, which another search could not read from the island.</summary>
    public (long Number, double[] Position)[] Waiting { get; init; } = [];

    /// <summary>The outcomes that some of those have already, by their numbers.</summary>
    public Dictionary<long, Outcome> Early { get; init; } = [];

    // In version 2, this ended the state of a colony that was begun in version 1.
    private static ReadOnlySpan<byte> EarlierMark => "begun by iabc 0.1.0"u8;

    /// <param name="bytes">In any version.</param>
    /// <param name="problem">That of the colony which is to go on.</param>
    /// <param name="meanings">What that colony's settings mean today, and what they have meant before.</param>
    /// <exception cref="InputException">It was saved with another problem or other settings, or is damaged.</exception>
    public static SavedColony Read(byte[] bytes, ProblemInfo problem, RunSettings[] meanings) =>
        (bytes is [var first, ..] && char.IsAsciiHexDigit((char)first)
            ? ReadReleased(bytes, problem, meanings)
            : ReadCurrent(bytes, problem, meanings))
        ?? throw new InputException("this state was not saved by a colony with the same problem and settings.");

    public byte[] ToBytes(ProblemInfo problem) =>
        new Proto.SavedColony
        {
            ProblemHash = problem.Hash,
            Settings = Settings.ToProto(),
            Search = Search?.ToProto(),
            Start = Start?.ToProto(),
            Island = UnsafeByteOperations.UnsafeWrap(Island),
            Waiting =
            {
                Waiting.Select(point => new Proto.WaitingPoint
                {
                    Number = point.Number,
                    Position = { point.Position },
                    Outcome = Early.GetValueOrDefault(point.Number)?.ToProto(),
                }),
            },
        }.ToByteArray();

    private static SavedColony? ReadCurrent(byte[] bytes, ProblemInfo problem, RunSettings[] meanings)
    {
        try
        {
            Proto.SavedColony saved = Proto.SavedColony.Parser.ParseFrom(bytes);
            return
                saved.ProblemHash == problem.Hash
                && saved.Settings?.FromProto() is { } settings
                && Array.Exists(meanings, meaning => meaning.WithScalingOf(settings) == settings)
                ? new(settings, saved.Search?.FromProto(), saved.Start?.FromProto(), saved.Island.ToByteArray())
                {
                    Waiting = [.. saved.Waiting.Select(point => (point.Number, point.Position.ToArray()))],
                    Early = saved
                        .Waiting.Where(point => point.Outcome is not null)
                        .ToDictionary(point => point.Number, point => point.Outcome.FromProto()),
                }
                : null;
        }
        catch (InvalidProtocolBufferException)
        {
            throw StateStream.Damaged();
        }
    }

    private static SavedColony? ReadReleased(byte[] bytes, ProblemInfo problem, RunSettings[] meanings)
    {
        if (Array.Find(meanings, meaning => bytes.AsSpan().StartsWith(SignatureOf(problem, meaning))) is not { } held)
        {
            return null;
        }

        byte[] island = bytes[SignatureOf(problem, held).Length..];
        bool isMarked = island.AsSpan().EndsWith(EarlierMark);
        return new(
            isMarked || StateStream.VersionOf(island) == 1
                ? held.WithScalingOf(null)
                : held with { JudgesAtPoint = false },
            null,
            null,
            isMarked ? island[..^EarlierMark.Length] : island
        );
    }

    private static byte[] SignatureOf(ProblemInfo problem, RunSettings settings) =>
        Encoding.ASCII.GetBytes(
            ProblemSource.HashOf([
                problem.Hash,
                .. AlwaysSigned.Select(name => settings.TextOf(SettingTable.Find(name)) ?? "-"),
                .. settings.AsOptions().ExceptBy(AlwaysSigned, option => option.Name).Select(option => option.Value),
            ])
        );
}
