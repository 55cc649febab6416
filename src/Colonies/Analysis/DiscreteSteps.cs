namespace IABC.Distributed.Colonies.Analysis;

/// <summary>
/// What a limit costs where it bars one step of a discrete variable. Such a gain comes all at once, so it has no one
/// price: less loosening buys nothing.
/// </summary>
internal static class DiscreteSteps
{
    private const int MostTold = 5;

    public static void Explain(Response response, Sample centre, Profile[] profiles, Explanation explanation)
    {
        Variable[] discrete = [.. response.Variables.Where(v => v.Kind != VariableKind.Continuous && v.Min < v.Max)];
        if (discrete is [] || (explanation.Prices.Count == 0 && explanation.StandardErrors.Count == 0))
        {
            return;
        }

        string held = Words.List([.. discrete.Select(v => v.Order?.Name ?? v.Name).Distinct()], MostTold);
        explanation.Note(
            $"The figures hold with {held} as in the answer. A step of a discrete variable may gain more, and has no "
                + "price for each unit."
        );
        var steps = profiles
            .Where(_ => !response.Info.HasFront)
            .SelectMany(profile =>
                profile.Neighbours.Select(to =>
                    (profile.Number, To: to, Gain: centre.Values[response.Objective] - to.Values[response.Objective])
                )
            )
            .Where(step => step is { Gain: > 0, To.Broken.Length: 1 })
            .Select(step =>
                (
                    step.Number,
                    step.To,
                    step.Gain,
                    Limit: step.To.Broken[0],
                    Needed: Math.Abs(step.To.Values[step.To.Broken[0]])
                )
            )
            .OrderByDescending(step => step.Gain / step.Needed)
            .DistinctBy(step => step.Limit)
            .Where(step =>
                explanation.Prices[response.Info.Constraints[step.Limit].Name]
                    is { Value: 0 }
                        or { Value: null, IsRange: false }
            )
            .OrderByDescending(step => step.Gain)
            .ToArray();
        var prices = new OrderedDictionary<string, Estimate>(explanation.Prices);
        foreach ((int k, var step) in steps.Index())
        {
            (string name, Variable variable) = (
                response.Info.Constraints[step.Limit].Name,
                response.Variables[step.Number]
            );
            prices[name] = prices[name] with
            {
                High = prices[name].Value is null ? prices[name].High : step.Gain / step.Needed,
            };
            if (k < MostTold)
            {
                explanation.Note(
                    $"If {Words.Quote(name)} gave {Brief(step.Needed)}, {variable.Name} could be "
                        + $"{variable.TextOf(step.To.X[step.Number])}, which gains {Brief(step.Gain)}."
                );
            }
        }

        explanation.Prices = prices;
    }

    private static string Brief(double value) => Words.Exact(Digits.Round(value, 4));
}
