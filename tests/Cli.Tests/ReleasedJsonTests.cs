using System.Text.Json;
using System.Text.Json.Nodes;

namespace IABC.Distributed.Cli.Tests;

/// <summary>
/// Every JSON field that a release has printed keeps its place and its type. The fixture lists them, each under a
/// command that prints it. A release adds its new fields there, and none is ever taken out.
/// </summary>
public sealed class ReleasedJsonTests : IDisposable
{
    private static readonly Dictionary<string, string[]> Released = File.ReadAllText("Fixtures/released-json.txt")
        .ReplaceLineEndings("\n")
        .Split("\n\n")
        .Select(block => block.Split('\n', 2))
        .ToDictionary(block => block[0], block => block[1].Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries));

    private readonly Sandbox _box = new();

    public static TheoryData<string> Commands => [.. Released.Keys];

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [MemberData(nameof(Commands))]
    public async Task A_command_still_prints_each_field(string commands)
    {
        Skip.If(commands.Contains("fields.toml") && Sandbox.Find("awk") is null, "The program needs awk.");
        File.Copy("Fixtures/fields.toml", _box.PathOf("fields.toml"));
        ProcessResult last = null;
        foreach (string command in commands.Split("; "))
        {
            last = await _box.RunAsync(command);
        }

        JsonNode printed = Directory.GetFiles(_box.Folder, "*.json", SearchOption.AllDirectories) is [var file]
            ? JsonNode.Parse(File.ReadAllText(file))
            : last.Json;
        Assert.Empty(Released[commands].Except(FieldsOf(printed, "")));
    }

    // A field that was null in the release may be of any type.
    private static IEnumerable<string> FieldsOf(JsonNode node, string path) =>
        (
            node switch
            {
                JsonObject members => members.SelectMany(m => FieldsOf(m.Value, $"{path}.{m.Key}".TrimStart('.'))),
                JsonArray items => items.SelectMany(item => FieldsOf(item, $"{path}[]")).Append($"{path}:array"),
                _ => node?.GetValueKind() switch
                {
                    JsonValueKind.Number => [$"{path}:number"],
                    JsonValueKind.String => [$"{path}:string"],
                    JsonValueKind.True or JsonValueKind.False => [$"{path}:boolean"],
                    _ => [],
                },
            }
        ).Append($"{path}:any");
}
