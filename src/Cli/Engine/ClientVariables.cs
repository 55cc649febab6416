using System.Text.Json;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Cli;

/// <summary>A client's variables: bounds that may be open, or the table that a model file would have.</summary>
internal static class ClientVariables
{
    private const string FileName = "variables";

    /// <exception cref="InputException">They cannot be used.</exception>
    public static IReadOnlyList<Variable> Of(ClientJob job) =>
        job switch
        {
            { Bounds: { } bounds, Variables: null } => Array.ConvertAll(bounds, Of),
            { Bounds: null, Variables: { ValueKind: JsonValueKind.Object } table } => Of(table),
            _ => throw new InputException("a job needs either bounds or a table of variables."),
        };

    private static Variable Of(ClientBounds given)
    {
        (double lower, double upper) = (given.Min ?? double.NegativeInfinity, given.Max ?? double.PositiveInfinity);
        double centre = Math.Min(Math.Max(given.Start ?? 0, lower), upper);
        double reach = NlVariables.FirstReachAt(centre);
        (double min, double max) = (given.Min ?? Math.Floor(centre) - reach, given.Max ?? Math.Ceiling(centre) + reach);
        VariableKind kind = given.Integer ? VariableKind.Whole : VariableKind.Continuous;
        return new Variable(given.Name, kind, min, max, 0, [], given.Start is null ? null : centre)
        {
            LowerLimit = given.Integer ? Math.Ceiling(lower) + 0.0 : lower,
            UpperLimit = given.Integer ? Math.Floor(upper) + 0.0 : upper,
        }.WithSpread(given.Spread, given.RelativeSpread);
    }

    private static IReadOnlyList<Variable> Of(JsonElement table)
    {
        try
        {
            return ModelFile
                .ReadReceived(new(FileName, $"minimize = \"0\"\nvariables = {Toml(table)}"), "", [])
                .Variables;
        }
        catch (InputException exception)
            when (exception.Message.StartsWith($"{FileName}:2: ", StringComparison.Ordinal))
        {
            throw new InputException(exception.Message[$"{FileName}:2: ".Length..], exception);
        }
    }

    private static string Toml(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Object => $"{{{string.Join(", ", value.EnumerateObject().Select(Toml))}}}",
            JsonValueKind.Array => $"[{string.Join(", ", value.EnumerateArray().Select(Toml))}]",
            JsonValueKind.String => Quoted(value.GetString()!),
            JsonValueKind.Null => throw new InputException("a variable needs a value for each key, and finite bounds."),
            _ => value.GetRawText(),
        };

    private static string Toml(JsonProperty key) => $"{Quoted(key.Name)} = {Toml(key.Value)}";

    private static string Quoted(string text) =>
        $"\"{string.Concat(text.Select(c => char.IsControl(c) || c is '"' or '\\' ? $"\\u{(int)c:x4}" : $"{c}"))}\"";
}
