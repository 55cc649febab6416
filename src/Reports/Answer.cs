using System.Text.Json;

namespace IABC.Distributed.Reports;

/// <summary>
/// What <c>solve</c> and <c>evaluate</c> print. They must start quickly, so nothing here loads a library.
/// </summary>
internal static class Answer
{
    private const int MostNamedOnALine = 20;

    public static void WriteText(Result result, TextWriter output) =>
        TextFormat.Write(AnswerSections.Brief(result), output);

    /// <summary>The explanation alone, which the result must have.</summary>
    public static void WriteExplanation(Result result, TextWriter output) =>
        TextFormat.Write(ExplanationSections.Alone(result), output);

    public static void WriteJson(Result result, TextWriter output)
    {
        using var text = new JsonText(output);
        Utf8JsonWriter json = text.Writer;
        json.WriteStartObject();
        json.WriteString("problem", result.Problem);
        json.WriteString("algorithm", result.Algorithm);
        json.WriteNumber("seed", result.Seed);
        json.WriteNumber("islands", result.Settings.Islands);
        if (result.Settings.Parallel is { } parallel)
        {
            json.WriteNumber("parallel", parallel);
        }

        if (result.Settings.Asynchronous)
        {
            json.WriteBoolean("asynchronous", true);
        }

        json.WritePoint(result);
        json.WriteVariables(result);
        WriteConstraints(json, result.Constraints);
        json.WriteDetails(result);
        json.WriteFront(result);
        json.WriteEffort(result);
        if (result.Info.Kind == SourceKind.Program)
        {
            json.WriteNumber("checks", result.Checks);
        }

        if (result.Record.Knowledge is { } known)
        {
            json.WriteStartObject("known");
            json.WriteTexts("constraints", [.. known.Constraints.Select(i => result.Info.Constraints[i].Name)]);
            json.WriteBoolean("objective", known.Objective);
            json.WriteNumber("modelled_outputs", known.Outputs);
            json.WriteNumber("moved_points", known.Moved);
            json.WriteEndObject();
        }

        if (result.Record.FirstFailure is { } cause)
        {
            json.WriteString("first_failure", cause);
        }

        json.WriteExplanation(result);
        json.WriteTexts("notes", result.Notes);
        json.WriteEndObject();
    }

    /// <summary>One line about one point.</summary>
    /// <param name="output">Where the line goes.</param>
    /// <param name="problem">What the point was evaluated on.</param>
    /// <param name="objectives">With the user's signs.</param>
    /// <param name="violation">0 for a feasible point, +∞ for a failed evaluation.</param>
    /// <param name="constraints">Their values at the point.</param>
    /// <param name="refusals">The bounds and grids that the point is off. With any, it is not feasible.</param>
    /// <param name="json">Whether the line is JSON.</param>
    public static void WritePoint(
        TextWriter output,
        ProblemInfo problem,
        double[] objectives,
        double violation,
        IReadOnlyList<ConstraintValue> constraints,
        IReadOnlyList<string> refusals,
        bool json
    )
    {
        bool feasible = violation == 0 && refusals.Count == 0;
        KeyValuePair<string, double>[] named =
        [
            .. problem.Objectives.Select(aim => aim.Name).Zip(objectives, KeyValuePair.Create),
        ];
        if (!json)
        {
            string state = feasible ? "feasible" : "not feasible";
            string aims = string.Join(", ", named.Select(aim => $"{aim.Key} {Formatted.Exact(aim.Value)}"));
            string score = $"{state}, {aims}, violation {Formatted.Exact(violation)}";
            output.WriteLine(Words.Printable(string.Join("; ", [score, .. refusals, .. Listing(constraints)])));
            return;
        }

        using var text = new JsonText(output);
        Utf8JsonWriter writer = text.Writer;
        writer.WriteStartObject();
        writer.WriteString("problem", problem.Name);
        writer.WriteBoolean("feasible", feasible);
        writer.WriteFinite("objective", objectives[0]);
        if (problem.HasFront)
        {
            writer.WriteByName("objectives", named);
        }

        writer.WriteFinite("violation", violation);
        WriteConstraints(writer, constraints);
        writer.WriteTexts("outside", refusals);
        writer.WriteEndObject();
    }

    private static string[] Listing(IReadOnlyList<ConstraintValue> constraints)
    {
        if (constraints.Count == 0)
        {
            return [];
        }

        IEnumerable<ConstraintValue> shown =
            constraints.Count <= MostNamedOnALine
                ? constraints
                : constraints.OrderBy(c => c.Satisfied).Take(MostNamedOnALine);
        string rest =
            constraints.Count > MostNamedOnALine
                ? $", and {Words.Grouped(constraints.Count - MostNamedOnALine)} more that --json lists"
                : "";
        return
        [
            string.Join(
                ", ",
                shown.Select(c => $"{c.Name} = {Formatted.Digits(c.Value, 7)}{(c.Satisfied ? "" : " (broken)")}")
            ) + rest,
        ];
    }

    private static void WriteConstraints(Utf8JsonWriter json, IReadOnlyList<ConstraintValue> constraints)
    {
        json.WriteStartArray("constraints");
        foreach (ConstraintValue constraint in constraints)
        {
            json.WriteStartObject();
            json.WriteString("name", constraint.Name);
            json.WriteString("kind", constraint.Kind == ConstraintKind.Equality ? "equality" : "inequality");
            json.WriteFinite("value", constraint.Value);
            json.WriteBoolean("satisfied", constraint.Satisfied);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
