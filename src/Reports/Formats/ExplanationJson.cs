using System.Text.Json;

namespace IABC.Distributed.Reports;

internal static class ExplanationJson
{
    /// <summary>Nothing unless the answer, or a point of its front, has an explanation.</summary>
    public static void WriteExplanation(this Utf8JsonWriter json, Result answer)
    {
        if (answer.Explained is not { Explanation: { } told } point)
        {
            return;
        }

        (string Name, IReadOnlyDictionary<string, Estimate> Figures)[] tables =
        [
            ("prices", told.Prices),
            ("bound_prices", told.BoundPrices),
            ("trade_offs", told.TradeOffs),
            ("relax", told.Relax),
            ("standard_errors", told.StandardErrors),
        ];
        json.WriteStartObject("explanation");
        json.WriteByName("importance", told.Importance);
        if (answer.Info.HasFront)
        {
            json.WriteFinite("point", ExplanationSections.NumberOf(point));
            json.WriteStartObject("importance_by_objective");
            foreach ((Objective objective, var shares) in answer.Info.Objectives.Zip(told.Importances))
            {
                json.WriteByName(objective.Name, shares);
            }

            json.WriteEndObject();
        }

        json.WriteTexts("conflict", told.Conflict);
        foreach ((string name, var figures) in tables)
        {
            json.WriteByName(
                name,
                figures.Select(each => KeyValuePair.Create(each.Key, each.Value.Value ?? double.NaN))
            );
        }

        json.WriteObjects("confounded", told.Confounded, group => json.WriteTexts("variables", group));
        json.WriteFinite("yield", told.Yield?.Value);
        json.WriteByName("yield_failures", told.Failures);
        json.WriteStartObject("ranges");
        foreach ((string name, var figures) in tables.Where(table => table.Figures.Values.Any(each => each.IsRange)))
        {
            json.WriteStartObject(name);
            foreach ((string key, Estimate figure) in figures.Where(each => each.Value.IsRange))
            {
                json.WriteNumbers(key, [figure.Low, figure.High]);
            }

            json.WriteEndObject();
        }

        if (told.Yield is { Value: null } range)
        {
            json.WriteNumbers("yield", [range.Low, range.High]);
        }

        json.WriteEndObject();
        json.WriteNumber("evaluations", told.Evaluations);
        json.WriteTexts("notes", told.Notes);
        json.WriteEndObject();
    }
}
