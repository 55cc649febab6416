using System.Text.Json;
using System.Text.Json.Serialization;

namespace IABC.Distributed.Cli;

/// <summary>A variable whose bounds may be open.</summary>
internal sealed record ClientBounds(
    string Name,
    double? Min = null,
    double? Max = null,
    double? Start = null,
    bool Integer = false,
    double Spread = 0,
    bool RelativeSpread = false
);

internal sealed record ClientObjective(string Name, bool Maximize = false);

/// <summary>Limits on each value of a function. A null limit is open, and a single one holds for all values.</summary>
/// <param name="Name">Its members are named with an index from 0.</param>
/// <param name="Lower">The least that each may be.</param>
/// <param name="Upper">The most.</param>
/// <param name="Size">How many values it has. Null if only its first evaluation can tell.</param>
/// <param name="Matrix">If set, the function is this times the point.</param>
/// <param name="Known">Whether it is cheap, and is asked for apart from evaluations.</param>
internal sealed record ClientConstraint(
    string Name,
    double?[] Lower,
    double?[] Upper,
    int? Size = null,
    double[][]? Matrix = null,
    bool Known = false
)
{
    public bool IsCostly => Matrix is null && !Known;

    public string NameOf(int member) => Size == 1 ? Name : $"{Name}[{member}]";
}

/// <summary>The first line that a client sends. docs/protocol.md describes it.</summary>
internal sealed record ClientJob(int Protocol, string Job)
{
    public const int CurrentProtocol = 1;

    public string? Name { get; init; }

    public string? Model { get; init; }

    public int? Point { get; init; }

    public ClientBounds[]? Bounds { get; init; }

    public JsonElement? Variables { get; init; }

    public ClientObjective[]? Objectives { get; init; }

    /// <summary>Whether the function gives residuals in place of an objective.</summary>
    public bool LeastSquares { get; init; }

    /// <summary>How many. Null if only the first evaluation can tell.</summary>
    public int? Residuals { get; init; }

    public ClientConstraint[]? Constraints { get; init; }

    public Dictionary<string, string>? Settings { get; init; }

    public ClientNode? Node { get; init; }

    /// <summary>Whether the client makes one evaluation at a time.</summary>
    public bool Serial { get; init; }

    /// <summary>The optional kinds of message that it wants.</summary>
    public string[]? Events { get; init; }

    /// <exception cref="InputException">It is of another version, or is not as the protocol says.</exception>
    public static ClientJob Of(JsonElement line)
    {
        if (
            line.ValueKind != JsonValueKind.Object
            || !line.TryGetProperty("protocol", out JsonElement version)
            || version.GetRawText() != $"{CurrentProtocol}"
        )
        {
            throw new InputException($"this engine speaks protocol {CurrentProtocol}, and the job does not say so.");
        }

        try
        {
            return line.Deserialize(ClientJson.Default.ClientJob)!;
        }
        catch (JsonException exception)
        {
            throw new InputException($"the job is not as the protocol says, at {exception.Path}.", exception);
        }
    }

    public Settings ToSettings() =>
        (Settings ?? []).Aggregate(new Settings(), (all, each) => all.With(each.Key, each.Value ?? ""));

    public bool Wants(string type) => Events?.Contains(type) == true;
}

/// <summary>Those of <see cref="NodeOptions"/> that a client can give.</summary>
internal sealed record ClientNode(
    string? Listen = null,
    string? Advertise = null,
    int MinWorkers = 0,
    string? Tls = null,
    bool Insecure = false,
    string? NodeName = null,
    string[]? Plugins = null
)
{
    public NodeOptions ToOptions(Action<string> log) =>
        new()
        {
            Listen = Listen,
            Advertise = Advertise,
            MinWorkers = MinWorkers,
            Tls = Tls,
            Insecure = Insecure,
            Name = NodeName,
            Plugins = Plugins ?? [],
            Log = log,
        };
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(ClientJob))]
internal sealed partial class ClientJson : JsonSerializerContext;
