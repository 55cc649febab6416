using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Benchmarks.Simulators;

/// <summary>A peer's runs on a model, by seed. They hold for one budget and one text of the model's file.</summary>
internal sealed class KeptTraces(DirectoryInfo folder, string modelFile, int budget, string solver)
{
    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    private readonly string _path = Path.Combine(
        folder.FullName,
        $"{Path.GetFileNameWithoutExtension(modelFile)}-{solver}-{budget}-"
            + $"{Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(modelFile)))[..8]}.json"
    );

    public Dictionary<int, Trace> Read() =>
        File.Exists(_path)
            ? JsonSerializer.Deserialize<Dictionary<int, Trace>>(File.ReadAllText(_path), Json) ?? []
            : [];

    public void Write(Dictionary<int, Trace> traces)
    {
        folder.Create();
        File.WriteAllText(_path, JsonSerializer.Serialize(traces, Json));
    }
}
