namespace IABC.Distributed.Colonies.Analysis;

/// <summary>
/// Explains why no point was feasible. It finds a conflict on an <see cref="Emulator"/> of the constraints, evaluates
/// the points that the figures rest on, and does so again until the figures stand still. Nothing proves that the
/// constraints do not meet in some corner that was never seen.
/// </summary>
internal static class Conflicts
{
    /// <summary>With more outputs, the constraints are modelled in their place.</summary>
    public const int MostOutputs = 200;

    private const int MostVariables = 100;
    private const int MostConstraints = 1_000;
    private const int MostRounds = 30;

    // At the data's usual distance from each other, a point is taken to be worse by so many of the model's errors.
    private const double Caution = 2;
    private const double LeastTrust = 0.02;

    // The figures stand still if they change by less than this share. The search is local to the second of the ranges.
    private const double Still = 0.005;
    private const double Near = 0.1;

    // Multiplications for one diagnosis: a few seconds.
    private const long Work = 8_000_000_000;

    public static void Explain(Probes probes, Explanation explanation)
    {
        Response response = probes.Response;
        (int n, double[] answer) = (response.Variables.Count, response.Answer.Record.X);
        if (n > MostVariables || response.Constraints > MostConstraints)
        {
            explanation.Note(
                $"No conflict is sought with more than {MostVariables} variables or {Words.Grouped(MostConstraints)} "
                    + "constraints."
            );
            return;
        }

        if (response.Answer.Record.Score.IsFailed)
        {
            ExplainKnown(probes, explanation);
            return;
        }

        // A search's points crowd where the violation is least, in whatever units. They say little of the rest.
        if (probes.Left > 0)
        {
            probes.Evaluate([
                .. probes.Design(2 * n + 1, answer),
                .. probes.Design(probes.Samples.Count < 5 * n ? n : 0, answer, Near),
            ]);
        }

        int searched = probes.Samples.Count;
        Sample[] Data() =>
            [
                .. Emulator.Thin(response.Variables, probes.Samples[..searched], Math.Max(120, 5 * n)),
                .. probes.Samples[searched..],
            ];
        if (searched == 0 || Data().Length < n + 3)
        {
            explanation.Note("The conflict cannot be told from so few evaluations.");
            return;
        }

        double caution = probes.Left > 0 ? Caution : 0;
        double trust = double.PositiveInfinity;
        Diagnosis? found = Diagnose(response, Data(), null, caution, trust);
        Diagnosis? other = null;
        (bool isChecked, bool isRefuted) = (false, false);
        for (int round = 0; round < MostRounds && found is not null && probes.Left > 0 && !HasFeasible(probes); round++)
        {
            // Points around each tell the model its slopes there.
            int around = found.Members is [] ? 0 : Math.Min(n, probes.Left / (4 * found.Points.Length) - 1);
            int spent = probes.Spent;
            Sample?[] checks = probes.Evaluate([
                .. found.Points,
                .. found.Points.SelectMany(x =>
                    probes.Design(Math.Max(0, around), x, 0.4 * Near / Math.Sqrt(round + 1))
                ),
            ]);
            isChecked = checks.Take(found.Points.Length).All(sample => sample is not null);

            // A model that promised in vain that some constraints can hold together is believed less far.
            double[] units = Response.UnitsOf(Data());
            bool Refutes(Sample? check, int k) =>
                found.Relax[k] is double.PositiveInfinity
                && check?.Broken.Any(i =>
                    i != found.Members[k] && found.Members.Contains(i) && Math.Abs(check.Values[i]) > Still * units[i]
                ) == true;
            isRefuted = found.Members is [] || checks.Take(found.Points.Length).Where(Refutes).Any();
            trust = isRefuted ? Math.Max(LeastTrust, Math.Min(trust, found.Remoteness) / 2) : trust;
            (other, found) = (found, Diagnose(response, Data(), found, caution, trust));
            if (probes.Spent == spent || (!isRefuted && found is { Members: not [] } && Gap(found, other) < Still))
            {
                break;
            }
        }

        if (probes.Samples.Find(sample => sample.Broken is []) is { } feasible)
        {
            string point = response.TextOf(feasible.X);
            explanation.Note(
                $"There is no conflict: the explanation came upon a feasible point. Start from it: {point}."
            );
        }
        else
        {
            Sample[] half = [.. Data().Where((_, i) => i % 2 == 0)];
            Write(
                response,
                found,
                isChecked || found is null ? other : Diagnose(response, half, found, caution, trust),
                probes.Spent > 0 ? !isRefuted : IsSound(response, half, Data(), found),
                explanation
            );
        }
    }

    private static bool HasFeasible(Probes probes) => probes.Samples.Exists(sample => sample.Broken is []);

    // Nothing has run, so only the known constraints can be to blame, and those need no model.
    private static void ExplainKnown(Probes probes, Explanation explanation)
    {
        Response response = probes.Response;
        if (response.Answer.Evaluations > 0 || response.Info.GreyBox is not { Known: [_, ..] } box)
        {
            explanation.Note("There is nothing to explain, as no evaluation gave values.");
            return;
        }

        double[] Known(double[] x)
        {
            var values = new double[response.Constraints];
            box.KnownAt(x, values);
            return values;
        }

        var space = new SearchSpace(response.Variables);
        Sample[] samples =
        [
            .. Enumerable.Range(0, 50).Select(_ => Drawn()).Select(x => new Sample(x, [], Known(x), [])),
        ];
        Sample[] finite = Array.FindAll(samples, sample => Array.TrueForAll(sample.Values, double.IsFinite));
        Diagnosis? found = new ConflictModel(
            response,
            x => (Known(x), 0),
            new double[response.Constraints],
            1,
            Response.UnitsOf(finite is [] ? samples : finite),
            box.Known,
            1_000_000
        ).Diagnose(samples.Select(s => s.X), null);
        Write(response, found, found, isSound: true, explanation);

        double[] Drawn()
        {
            var position = new double[space.Dimension];
            Sampling.InOrBeyondBox(space, probes.Random, position);
            return space.Decode(position);
        }
    }

    private static Diagnosis? Diagnose(
        Response response,
        Sample[] data,
        Diagnosis? earlier,
        double caution,
        double trust
    )
    {
        Emulator emulator = Emulator.Of(response, data);
        var random = new RandomSource(0, 0);
        double[][] errors =
        [
            .. data.Take(8)
                .Select(s =>
                    response
                        .ValuesAt(
                            s.X,
                            [.. s.Raw.Zip(emulator.Misfits, (raw, misfit) => raw + misfit * (2 * random.Next(2) - 1))]
                        )
                        .Zip(s.Values, (a, b) => Math.Abs(a - b))
                        .ToArray()
                ),
        ];
        double[] misfits = [.. errors[0].Select((_, i) => errors.Average(row => double.IsFinite(row[i]) ? row[i] : 0))];
        return new ConflictModel(
            response,
            x => (response.ValuesAt(x, emulator.Predict(x, out double remoteness)), remoteness),
            Array.ConvertAll(misfits, misfit => caution * misfit),
            trust,
            Response.UnitsOf(data),
            [.. Enumerable.Range(0, response.Constraints)],
            Work / (emulator.Cost + 2_000)
        ).Diagnose([.. earlier?.Points ?? [], .. data.Select(sample => sample.X)], earlier?.Members);
    }

    // Whether a model of half the data foretells the members at the rest.
    private static bool IsSound(Response response, Sample[] half, Sample[] data, Diagnosis? found)
    {
        (Emulator emulator, double[] units) = (Emulator.Of(response, half), Response.UnitsOf(data));
        Sample[] rest = [.. data.Except(half)];
        double[][] foretold = Array.ConvertAll(rest, sample => response.ValuesAt(sample.X, emulator.Predict(sample.X)));
        return found?.Members.All(i =>
                Response.Deviation(rest.Select((s, k) => s.Values[i] - foretold[k][i])) <= 0.1 * units[i]
            ) == true;
    }

    // The largest share by which two diagnoses differ.
    private static double Gap(Diagnosis one, Diagnosis? other) =>
        other?.Members.SequenceEqual(one.Members) != true
            ? double.PositiveInfinity
            : one.Relax.Zip(other.Relax, (a, b) => a == b ? 0 : Math.Abs(a - b) / Math.Min(a, b)).Append(0).Max();

    private static void Write(
        Response response,
        Diagnosis? found,
        Diagnosis? other,
        bool isSound,
        Explanation explanation
    )
    {
        if (found is { Members: [] })
        {
            explanation.Note("No conflict was found: by the models, all constraints can hold. Try more --evaluations.");
        }
        else if (found is null || other is null || !isSound || !other.Members.SequenceEqual(found.Members))
        {
            explanation.Note("The conflict cannot be told: models of the constraints do not agree on one.");
        }
        else
        {
            Estimate AmountOf(double a, double b) =>
                double.IsFinite(Math.Min(a, b))
                    ? new(
                        double.IsFinite(a) ? a : b,
                        double.IsFinite(a + b) ? Math.Max(0, a - Math.Abs(a - b)) : Math.Min(a, b),
                        double.IsFinite(a + b) ? a + Math.Abs(a - b) : double.PositiveInfinity
                    )
                    : Estimate.Infinite;
            explanation.Relax = new OrderedDictionary<string, Estimate>(
                found.Members.Select(
                    (i, k) =>
                        KeyValuePair.Create(response.Info.Constraints[i].Name, AmountOf(found.Relax[k], other.Relax[k]))
                )
            );
        }
    }
}
