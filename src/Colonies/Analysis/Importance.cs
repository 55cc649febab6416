namespace IABC.Distributed.Colonies.Analysis;

/// <summary>
/// Each variable's total effect on an objective, by Jansen's estimator: the mean square of the change when its value is
/// swapped for that of another point of the population. The objective is the sum of its <see cref="Profile"/>s, and an
/// <see cref="Emulator"/> of what they leave.
/// </summary>
internal static class Importance
{
    private const int MostPoints = 100;
    private const int FewestPoints = 5;
    private const int MostSwaps = 2_000;
    private const int MostEmulated = 200;

    // An emulator alone has found no pattern if its error is this share of the objective's standard deviation.
    private const double MostMisfit = 0.8;

    // It is fitted again so often, with each variable counting by its effect on the rest, but at least so much.
    private const int Refits = 5;
    private const double LeastRelevance = 0.02;

    /// <summary>The feasible samples, or if those are too few, the less violated half of all.</summary>
    public static Sample[] PopulationOf(Response response, IReadOnlyList<Sample> samples, Explanation explanation)
    {
        Sample[] feasible = Emulator.Thin(
            response.Variables,
            [.. samples.Where(sample => sample.Broken is [])],
            MostPoints
        );
        if (feasible.Length >= Math.Min(FewestPoints, samples.Count))
        {
            return feasible;
        }

        double[] units = Response.UnitsOf(samples);
        Sample[] nearest =
        [
            .. samples
                .OrderBy(s => s.Broken.Select(i => Math.Abs(s.Values[i]) / units[i]).Append(0).Max())
                .Take(Math.Max(FewestPoints, samples.Count / 2)),
        ];
        explanation.Note("Few feasible points were seen, so the importances count the least violated ones too.");
        return Emulator.Thin(response.Variables, nearest, MostPoints);
    }

    public static void Explain(
        Response response,
        Sample centre,
        Sample[] population,
        Profile[] profiles,
        Explanation explanation
    )
    {
        // Where variables act together, profiles through the answer mislead, and the emulator does better alone.
        (double[] Effects, double Misfit) BestOn(int value)
        {
            (double[], double Misfit) own = EffectsOn(value, response, centre, population, profiles);
            return profiles is not []
                && own.Misfit > 0.1
                && EffectsOn(value, response, centre, population, []) is { Misfit: < MostMisfit } plain
                && plain.Misfit < own.Misfit
                ? plain
                : own;
        }

        (double[] Effects, double Misfit)[] all =
        [
            .. response.Info.Objectives.Select((_, k) => BestOn(response.Objective + k)),
        ];
        double[] totals = Array.ConvertAll(all, each => each.Effects.Aggregate((a, b) => a + b));
        double misfit = all.Max(each => each.Misfit);
        if (!Array.TrueForAll(totals, total => double.IsNormal(total)) || (profiles is [] && !(misfit < MostMisfit)))
        {
            explanation.Note("The importances cannot be told: the points seen are too few, or show no pattern.");
            return;
        }

        explanation.Importances =
        [
            .. all.Zip(totals, (each, total) =>
                new OrderedDictionary<string, double>(
                    response.Variables.Select(
                        (variable, j) => KeyValuePair.Create(variable.Name, each.Effects[j] / total)
                    )
                )
            ),
        ];
        if (misfit > 0.25)
        {
            explanation.Note(
                "The importances are rough: noise or interactions make much of the objective's variation."
            );
        }
    }

    // With the model's error as a share of the objective's standard deviation.
    private static (double[] Effects, double Misfit) EffectsOn(
        int value,
        Response response,
        Sample centre,
        Sample[] population,
        Profile[] profiles
    )
    {
        int n = response.Variables.Count;
        var byVariable = new Profile?[n];
        Array.ForEach(profiles, profile => byVariable[profile.Number] = profile);
        double[][] points = Array.ConvertAll(population, sample => sample.X);
        double[][] parts =
        [
            .. points.Select(x => x.Select((own, j) => byVariable[j]?.ChangeAt(own, value) ?? 0).ToArray()),
        ];
        double[][] rests =
        [
            .. population.Select(
                (s, i) =>
                    (double[])[parts[i].Aggregate(s.Values[value] - centre.Values[value], (rest, part) => rest - part)]
            ),
        ];
        double[] Effects(Emulator? emulator)
        {
            var random = new RandomSource(0, 0);
            var effects = new double[n];
            long swaps = emulator is null ? MostSwaps : Math.Clamp(150_000_000 / (n * emulator.Cost), 30, MostSwaps);
            for (int swap = 0; swap < swaps; swap++)
            {
                (int a, int b) = (swap % points.Length, random.Next(points.Length));
                double before = emulator?.Predict(points[a])[0] ?? 0;
                double[] x = [.. points[a]];
                for (int j = 0; j < n; j++)
                {
                    x[j] = points[b][j];
                    double change = parts[b][j] - parts[a][j] + (emulator?.Predict(x)[0] ?? 0) - before;
                    effects[j] += x[j] == points[a][j] ? 0 : change * change;
                    x[j] = points[a][j];
                }
            }

            return effects;
        }

        double deviation = Response.Deviation(population.Select(sample => sample.Values[value]));
        (double[] best, double misfit) = (Effects(null), Response.Deviation(rests.Select(rest => rest[0])));
        double[] ofProfiles = best;
        var ofRest = new double[n];
        for (
            int fit = 0;
            fit <= Refits && misfit > 0.01 * deviation && n <= MostEmulated && points.Length >= FewestPoints;
            fit++
        )
        {
            double most = ofRest.Max();
            double[]? relevance =
                most > 0
                    ? Array.ConvertAll(ofRest, effect => Math.Max(LeastRelevance, Math.Sqrt(effect / most)))
                    : null;
            var emulator = new Emulator(response.Variables, points, rests, relevance);
            double[] latest = Effects(emulator);
            ofRest = [.. latest.Zip(ofProfiles, (all, own) => Math.Abs(all - own))];
            (best, misfit) = emulator.Misfits[0] < 0.9 * misfit ? (latest, emulator.Misfits[0]) : (best, misfit);
        }

        return (best, misfit / deviation);
    }
}
