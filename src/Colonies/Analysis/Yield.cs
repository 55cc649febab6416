namespace IABC.Distributed.Colonies.Analysis;

/// <summary>
/// The share of copies that keep every constraint, when each variable with a spread is normal around the answer and
/// independent of the others. A few copies are evaluated, and many more are drawn on an <see cref="Emulator"/> of them.
/// </summary>
internal static class Yield
{
    private const int MostCopies = 40_000;
    private const int MostSpread = 200;

    // In standard deviations: the nodes of Gauss and Hermite's rule of three points.
    private const double Arm = 1.732;

    // The most by which another model's yield may differ.
    private const double Agreement = 0.02;

    /// <summary>The standard deviation of each variable at the answer.</summary>
    public static double[] SpreadsOf(Response response) =>
        [
            .. response.Variables.Select(
                (v, i) => response.Answer.Record.Off.Contains(i) ? 0 : v.SpreadAt(response.Answer.X[i])
            ),
        ];

    /// <param name="probes">The explanation's.</param>
    /// <param name="centre">The answer.</param>
    /// <param name="budget">How many of them it may spend.</param>
    /// <param name="explanation">Takes the figures.</param>
    public static void Explain(Probes probes, Sample centre, int budget, Explanation explanation)
    {
        Response response = probes.Response;
        double[] spreads = SpreadsOf(response);
        int[] moving = [.. Enumerable.Range(0, spreads.Length).Where(i => spreads[i] > 0)];
        double[] Copy(Func<int, double> deviations) =>
            [.. centre.X.Select((own, i) => spreads[i] > 0 ? own + spreads[i] * deviations(i) : own)];
        bool IsAllowed(double[] x) =>
            Array.TrueForAll(moving, i => IsWithin(response.Variables[i], x[i], spreads[i]))
            && probes.KnownBrokenAt(x) is [];
        IEnumerable<double[]> arms = moving.SelectMany(axis =>
            ((double[])[1, -1, 1.6, -1.6])
                .Select(length => Copy(i => i == axis ? length * Arm : 0))
                .Where(IsAllowed)
                .Take(2)
        );

        // A copy that passes a bound is mirrored at the answer.
        IEnumerable<double[]> copies = Enumerable
            .Range(0, 100 * moving.Length)
            .Select(_ =>
                Copy(i =>
                    1.2 * Probes.Normal(probes.Random) is var z
                    && IsWithin(response.Variables[i], centre.X[i] + spreads[i] * z, spreads[i])
                        ? z
                        : -z
                )
            )
            .Where(IsAllowed);
        int wanted = Math.Min(budget, (moving.Length + 1) * (moving.Length + 2) / 2 + 2 * moving.Length + 4);
        Sample?[] tried = moving.Length > MostSpread ? [] : probes.Evaluate(arms.Concat(copies).Take(wanted));
        Sample[] samples = [centre, .. tried.OfType<Sample>().Distinct()];

        // The second model lacks the last few, so it shows what they have changed.
        (double share, double[] failures) = Simulate(response, samples, Copy);
        double other = Simulate(
            response,
            samples[..^((samples.Length - Math.Min(samples.Length, 2 * moving.Length) + 1) / 2)],
            Copy
        ).Share;
        double error = Math.Abs(share - other) + Math.Sqrt(share * (1 - share) / MostCopies);
        double lost = tried.Length > 0 ? (double)tried.Count(sample => sample is null) / tried.Length : 0;
        bool isRuledOut = response.Info.GreyBox?.Known.Any(i => failures[i] > 0.995) == true;
        if (!isRuledOut && moving.Length > 0 && samples.Length < 2 * moving.Length + 2)
        {
            explanation.Note("The yield cannot be told: too few copies could be evaluated.");
            return;
        }

        explanation.Yield = new(
            error <= Agreement && lost == 0 ? share : null,
            Math.Max(0, share - error - 2 * lost),
            Math.Min(1, share + error)
        );
        explanation.Failures = new OrderedDictionary<string, double>(
            response
                .Info.Constraints.Select((c, i) => KeyValuePair.Create(c.Name, failures[i]))
                .Where(each => each.Value > 0)
                .OrderByDescending(each => each.Value)
        );
        if (explanation.Yield.Value is null)
        {
            string cause = lost > 0 ? "some copies failed to evaluate" : "the outputs are too rough within the spread";
            explanation.Note($"The yield is a range, as {cause}.");
        }
    }

    // A range with no room for the spread is no limit to it, nor is the grid of a discrete variable.
    private static bool IsWithin(Variable variable, double value, double spread) =>
        (value >= variable.LowerLimit && value <= variable.UpperLimit)
        || variable.UpperLimit - variable.LowerLimit < 6 * spread;

    private static (double Share, double[] Failures) Simulate(
        Response response,
        Sample[] samples,
        Func<Func<int, double>, double[]> copy
    )
    {
        // A spread is normal in the variable itself, so no logarithms are taken.
        Variable[] plain = [.. response.Variables.Select(variable => new Variable(variable.Name, 0, 0))];
        var emulator = new Emulator(plain, [.. samples.Select(s => s.X)], [.. samples.Select(s => s.Raw)]);
        var random = new RandomSource(0, 0);
        long count = Math.Clamp(2_000_000_000 / (emulator.Cost + 1), MostCopies / 10, MostCopies);
        (double kept, double[] failures) = (0, new double[response.Constraints]);
        for (int k = 0; k < count; k++)
        {
            double[] x = copy(_ => Probes.Normal(random));
            int[] broken = response.BrokenOf(response.ValuesAt(x, emulator.Predict(x)));
            kept += broken is [] ? 1 : 0;
            Array.ForEach(broken, i => failures[i]++);
        }

        return (kept / count, Array.ConvertAll(failures, failed => failed / count));
    }
}
