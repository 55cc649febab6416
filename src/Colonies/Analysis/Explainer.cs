namespace IABC.Distributed.Colonies.Analysis;

/// <summary>
/// Explains an answer: shares the evaluations among the questions, and collects what each part can tell. The same
/// answer, journal and limit give the same points and the same bits. docs/explanations.md describes it.
/// </summary>
internal static class Explainer
{
    public const int EvaluationsForAVariable = 10;

    /// <summary>Raise it with each change to what is told, so that a stored explanation is made anew.</summary>
    public const int Revision = 1;

    private const int MostVariables = 500;

    // A point that is better by this share of the objective is worth a note.
    private const double LeastGain = 1e-3;

    // Of all its evaluations together.
    private const long MostValues = 50_000_000;

    /// <param name="answer">A finished run, or a point of its front.</param>
    /// <param name="problem">Null if the model is not at hand.</param>
    /// <param name="seen">What the run has journalled.</param>
    /// <param name="evaluate">Is given points, which may run side by side. Null if none can be evaluated.</param>
    /// <param name="limit">How many in all. By default ten for each variable.</param>
    public static Explanation Explain(
        Result answer,
        Problem? problem,
        IReadOnlyList<KnownPoint> seen,
        Func<double[][], Outcome[]>? evaluate,
        long? limit = null
    )
    {
        var explanation = new Explanation(answer.Record.X);
        int n = answer.Info.Variables.Count;
        if (n > MostVariables)
        {
            explanation.Note($"Nothing is explained of a problem with more than {MostVariables} variables.");
            return explanation;
        }

        // A store of format 1 has no outputs.
        bool lacksOutputs = seen.Any(point =>
            point.Outcome is { HasValues: true, Outputs: [] } && (!answer.Feasible || point.X.SequenceEqual(answer.X))
        );
        int mostOutputs = answer.Feasible ? Limits.Outputs : Conflicts.MostOutputs;
        var response = new Response(answer, problem, lacksOutputs ? 0 : mostOutputs);
        seen = [.. seen, .. answer.Front.Select(point => new KnownPoint(point.Record.X, OutcomeOf(point)))];
        long room = MostValues / (n + response.Constraints + response.Info.Outputs.Count);
        var probes = new Probes(response, seen, evaluate, Math.Min(room, limit ?? EvaluationsForAVariable * n));
        Sample? centre = answer.Record.Score.IsFailed ? null : CentreOf(probes);
        if (!answer.Feasible)
        {
            Conflicts.Explain(probes, explanation);
        }
        else if (centre is not null)
        {
            ExplainFeasible(probes, centre, explanation);
        }
        else
        {
            explanation.Note("Nothing can be told, as the outputs at the answer are not to be had.");
        }

        explanation.Evaluations = probes.Spent;
        if (probes.Failed > 0)
        {
            explanation.Note($"Of the explanation's evaluations, {Words.Grouped(probes.Failed)} failed.");
        }

        return explanation;
    }

    private static Outcome OutcomeOf(Result point) =>
        new(point.Objective, point.Record.Constraints)
        {
            Others = [.. point.Objectives.Values.Skip(1)],
            Outputs = [.. point.Outputs.Values],
            Sizes = point.Record.Sizes,
        };

    private static Sample? CentreOf(Probes probes)
    {
        Result answer = probes.Response.Answer;
        double[] x = probes.AsGiven(answer.Record.X);
        return probes.Response.SampleOf(x, OutcomeOf(answer)) is { } sample
            ? probes.Take(sample)
            : probes.Evaluate([x])[0];
    }

    private static void ExplainFeasible(Probes probes, Sample centre, Explanation explanation)
    {
        Response response = probes.Response;
        int n = response.Variables.Count;
        List<Sample> scattered = [centre, .. probes.Samples.Where(sample => sample != centre)];
        Presume(response, explanation);
        bool hasLimits =
            response.Constraints > 0
            || response.Info.HasFront
            || response.HasResiduals
            || response.Variables.Where((v, i) => IsNearABound(v, centre.X[i])).Any();
        Paths? paths =
            probes.Left > 0 && probes.Left >= 4 * Paths.FreeOf(response).Length && hasLimits
                ? new(probes, centre)
                : null;
        paths?.Begin();
        if (explanation.Yield is not null && probes.Left > 0)
        {
            Yield.Explain(probes, centre, Math.Max(probes.Left - 3 * n, Math.Min(probes.Left, 2 * n + 3)), explanation);
        }

        if (paths is not null)
        {
            Sharpen(probes, paths);
        }

        // Points from all over the box, since those of a search crowd around its answer.
        if (probes.Left > 0)
        {
            int count = Math.Min(2 * n + 10, Math.Max(probes.Left / 3, probes.Left - 4 * n));
            scattered.AddRange(probes.Evaluate(probes.Design(count, centre.X)).OfType<Sample>());
        }

        Sample[] population = Importance.PopulationOf(response, scattered, explanation);
        Profile[] profiles = probes.Spent + probes.Left > 0 ? Profile.Measure(probes, centre, population, paths) : [];
        Importance.Explain(response, centre, population, profiles, explanation);
        explanation.Slices = Array.ConvertAll(profiles, profile => profile.ToSlice());
        if (paths is not null && Slopes.Of(paths, probes.Samples) is { } slopes)
        {
            new Prices(response, slopes).WriteTo(explanation);
            if (response.HasResiduals)
            {
                new StandardErrors(response, slopes).WriteTo(explanation);
            }
        }
        else if (hasLimits && (paths is not null || probes.Spent + probes.Left > 0))
        {
            string cause = paths is null
                ? "they take four evaluations for each continuous variable"
                : "points beside the answer fail, or are rounded to it";
            explanation.Note($"No slopes could be measured, so prices and standard errors cannot be told: {cause}.");
        }

        DiscreteSteps.Explain(response, centre, profiles, explanation);
        NoteBetterPoint(probes, centre, explanation);
    }

    // The answer stays as it is, but the user should know. A copy with a spread may be off its grid.
    private static void NoteBetterPoint(Probes probes, Sample centre, Explanation explanation)
    {
        Response response = probes.Response;
        Sample best = probes
            .Samples.Where(s =>
                s.Broken is [] && response.Variables.Zip(s.X).All(v => v.First.Refusal(v.Second) is null)
            )
            .Prepend(centre)
            .MinBy(sample => sample.Values[response.Objective])!;
        double gain = centre.Values[response.Objective] - best.Values[response.Objective];
        if (
            !response.Info.HasFront
            && !response.Answer.Settings.Noisy
            && gain > LeastGain * Math.Abs(centre.Values[response.Objective])
        )
        {
            explanation.Note(
                $"The search had not converged: this point is better by {Words.Exact(Digits.Round(gain, 3))}: "
                    + $"{response.TextOf(best.X)}."
            );
        }
    }

    private static bool IsNearABound(Variable variable, double value) =>
        Math.Min(value - variable.LowerLimit, variable.UpperLimit - value) <= 0.01 * (variable.Max - variable.Min);

    // What holds until something has been measured. A constraint that is slack now may bind later in a search.
    private static void Presume(Response response, Explanation explanation)
    {
        Result answer = response.Answer;
        Score halfway = answer
            .Record.Trace.LastOrDefault(point => point.Evaluations <= answer.Evaluations / 2, new(0, Score.Failed, 0))
            .Score;
        bool hasSettled =
            answer.Record.HasConverged
            || (
                halfway.IsFeasible
                && halfway.Objective - answer.Record.Score.Objective <= 1e-3 * Math.Abs(halfway.Objective)
            );
        bool IsSlack(ConstraintValue c, int i) =>
            hasSettled
            && c.Kind == ConstraintKind.Inequality
            && answer.ScaleOf(i) is > 0 and var scale
            && -c.Value > 0.05 * scale;
        explanation.Prices = new OrderedDictionary<string, Estimate>(
            answer.Constraints.Select(
                (c, i) => KeyValuePair.Create(c.Name, IsSlack(c, i) ? Estimate.Exactly(0) : Estimate.Unknown)
            )
        );
        explanation.StandardErrors = new OrderedDictionary<string, Estimate>(
            response
                .Variables.Where(v => response.HasResiduals && v.Min < v.Max)
                .Select(v => KeyValuePair.Create(v.Name, Estimate.Unknown))
        );
        explanation.Yield = response.Variables.Any(variable => variable.Spread > 0) ? new(null, 0, 1) : null;
    }

    // A third step, where two leave a figure in doubt.
    private static void Sharpen(Probes probes, Paths paths)
    {
        Response response = probes.Response;
        if (Slopes.Of(paths, probes.Samples) is not { } slopes)
        {
            paths.Extend(
                paths
                    .Ladders.Index()
                    .Where(each => each.Item.Count < 2)
                    .Select(each => (each.Index, each.Item is [{ Step: > 0.01 }]))
            );
        }
        else if (
            probes.Left >= 3 * paths.Count + 2
            && slopes.Doubts(null).Any()
            && !(
                new Prices(response, slopes).IsSure
                && (!response.HasResiduals || new StandardErrors(response, slopes).IsSure)
            )
        )
        {
            paths.Extend(slopes.Doubts(paths.MeasureNoise()));
        }
    }
}
