using System.Text.Json.Nodes;

namespace IABC.Distributed.Reports.Tests;

/// <summary>The values that Fixtures/scipy-values.py computed.</summary>
internal static class SciPy
{
    public static JsonArray Cases(string kind)
    {
        JsonArray cases = JsonNode
            .Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Fixtures", "scipy-values.json")))[kind]
            .AsArray();
        Assert.NotEmpty(cases);
        return cases;
    }

    public static double[] Numbers(JsonNode array) => [.. array.AsArray().Select(value => (double)value)];

    public static void Agrees(JsonNode expected, double actual) =>
        Assert.Equal((double)expected, actual, 1e-9 * Math.Abs((double)expected));
}
