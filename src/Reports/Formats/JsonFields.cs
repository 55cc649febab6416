using System.Text.Json;

namespace IABC.Distributed.Reports;

/// <summary>The kinds of field that the JSON outputs have in common.</summary>
internal static class JsonFields
{
    /// <summary>Writes null for a value that is missing or not finite.</summary>
    public static void WriteFinite(this Utf8JsonWriter json, string name, double? value)
    {
        json.WritePropertyName(name);
        json.WriteFiniteValue(value ?? double.NaN);
    }

    public static void WriteTexts(this Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
        {
            json.WriteStringValue(text);
        }

        json.WriteEndArray();
    }

    public static void WriteNumbers(this Utf8JsonWriter json, string name, double[] values)
    {
        json.WriteStartArray(name);
        foreach (double value in values)
        {
            json.WriteFiniteValue(value);
        }

        json.WriteEndArray();
    }

    /// <summary>An array with an object for each item.</summary>
    public static void WriteObjects<T>(
        this Utf8JsonWriter json,
        string name,
        IEnumerable<T> items,
        Action<T> writeFields
    )
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeFields(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    public static void WritePoint(this Utf8JsonWriter json, Result result)
    {
        json.WriteBoolean("feasible", result.Feasible);
        json.WriteFinite("objective", result.Objective);
        if (result.Settings.Noisy)
        {
            json.WriteFinite("objective_error", result.ObjectiveError);
        }

        json.WriteFinite("violation", result.Violation);
        json.WritePlace(result);
    }

    public static void WriteVariables(this Utf8JsonWriter json, Result result) =>
        json.WriteByName("variables", result.Variables);

    public static void WriteByName(
        this Utf8JsonWriter json,
        string name,
        IEnumerable<KeyValuePair<string, double>> values
    )
    {
        json.WriteStartObject(name);
        foreach ((string key, double value) in values)
        {
            json.WriteFinite(key, value);
        }

        json.WriteEndObject();
    }

    /// <summary>The outputs, the definitions, the worst cases and the folder of a solve's answer.</summary>
    public static void WriteDetails(this Utf8JsonWriter json, Result result)
    {
        json.WriteByName("outputs", result.Outputs);
        json.WriteByName("definitions", result.Definitions);
        if (result.Details?.WorstCases is [_, ..] worst)
        {
            json.WriteStartObject("worst_cases");
            foreach (IGrouping<string, WorstCase> cases in worst.GroupBy(each => each.Constraint))
            {
                json.WriteNumbers(cases.Key, [.. cases.Select(each => (double)each.Case)]);
            }

            json.WriteEndObject();
        }

        json.WriteFolder(result, 0);
    }

    /// <summary>Nothing with one objective.</summary>
    public static void WriteFront(this Utf8JsonWriter json, Result result)
    {
        if (!result.Info.HasFront)
        {
            return;
        }

        json.WriteObjects("objectives", result.Info.Objectives, objective =>
        {
            json.WriteString("name", objective.Name);
            json.WriteString("sense", objective.Verb);
        });
        json.WriteObjects("front", result.Front.Index(), each =>
        {
            (int place, Result point) = each;
            json.WriteFolder(result, place + 1);
            json.WritePlace(point);
            json.WriteVariables(point);
            json.WriteByName("objectives", point.Objectives);
        });
    }

    public static void WriteEffort(this Utf8JsonWriter json, Result result)
    {
        json.WriteNumber("evaluations", result.Evaluations);
        json.WriteNumber("failed_evaluations", result.FailedEvaluations);
        json.WriteFinite("evaluations_to_success", result.EvaluationsToSuccess);
        json.WriteString("stopped", result.Stopped.Name());
        json.WriteFinite("seconds", result.Record.Seconds);
    }

    /// <summary>The reason as scripts read it.</summary>
    public static string Name(this StopReason reason) => reason.ToString().ToLowerInvariant();

    private static void WriteFolder(this Utf8JsonWriter json, Result result, int place)
    {
        if (result.Details?.Folders.ElementAtOrDefault(place) is [_, ..] folder)
        {
            json.WriteString("folder", folder);
        }
    }

    private static void WritePlace(this Utf8JsonWriter json, Result result)
    {
        json.WriteNumbers("x", result.Record.X);
        if (result.Choices.Count > 0)
        {
            json.WriteStartObject("choices");
            foreach ((string variable, string choice) in result.Choices)
            {
                json.WriteString(variable, choice);
            }

            json.WriteEndObject();
        }

        if (result.Info.Variables.Any(variable => variable.Condition is not null))
        {
            json.WriteTexts("off", result.Record.Off.Select(i => result.Info.Variables[i].Name));
        }
    }

    public static void WriteFiniteValue(this Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
        {
            // Adding zero turns the −0 of a negated objective into 0.
            json.WriteNumberValue(value + 0.0);
        }
        else
        {
            json.WriteNullValue();
        }
    }
}
