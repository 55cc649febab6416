namespace IABC.Distributed.Reports;

/// <summary>One run's result as an engineer reads it.</summary>
internal static class AnswerSections
{
    private const int MostKnownNames = 6;
    /// <summary>An inequality with no more slack than this share of its scale is called active.</summary>
    private const double ActiveSlack = 1e-6;

    /// <summary>A variable sits on a bound within this share of its range or of its size, whichever is less.</summary>
    private const double NearBound = 1e-7;

    private const int MostRowsOnAScreen = 50;

    /// <summary>The answer for a terminal, with long tables cut to the rows that matter most.</summary>
    public static Document Brief(Result result) =>
        new(
            Title(result),
            Conclusion(result),
            [.. Point(result, MostRowsOnAScreen), Search(result), .. ExplanationSections.Of(result, hasTables: false)]
        );

    public static string Title(Result result)
    {
        if (result.Record.Score.IsFailed)
        {
            return $"{result.Problem}: not feasible, no answer";
        }

        if (result.Info.HasFront)
        {
            return result.Feasible ? FrontSections.Title(result) : $"{result.Problem}: not feasible, no front";
        }

        string state = result.Feasible ? "feasible" : "not feasible";
        string sense = result.Info.Sense == Sense.Maximize ? "maximized" : "minimized";
        string objective = result.ObjectiveError is { } error
            ? $"{Formatted.Digits(result.Objective, 6)} ± {Formatted.Digits(error, 2)}"
            : Formatted.Digits(result.Objective, 12);
        return $"{result.Problem}: {state}, objective {objective} ({sense})";
    }

    public static List<Phrase> Conclusion(Result result)
    {
        List<Phrase> conclusion = [];
        if (result.Record.Score.IsFailed)
        {
            conclusion.Add(
                new(
                    result switch
                    {
                        { Evaluations: > 0 } => "There is no point to show: every evaluation failed.",
                        { Stopped: StopReason.Exhausted } => "The known constraints seem unable to hold together.",
                        _ => "The run ended before its first evaluation.",
                    },
                    Tone.Bad
                )
            );
        }
        else if (!result.Feasible)
        {
            string[] broken = [.. result.Constraints.Where(c => !c.Satisfied).Select(c => c.Name)];
            conclusion.Add(
                new(
                    $"No feasible point was found. The least violated one breaks {Words.List(broken)}, by "
                        + $"{Formatted.Digits(result.Violation, 4)} in all.",
                    Tone.Bad
                )
            );
        }
        else if (Caveats.Unbounded(result) is not null)
        {
            conclusion.Add(new("The problem seems unbounded, so this point is no optimum.", Tone.Bad));
        }
        else if (result.Info.BestKnown is { } known)
        {
            string best = $"the best known objective, {Formatted.Digits(known, 12)}";
            conclusion.Add(
                result.EvaluationsToSuccess is { } count
                    ? new($"It reached {best}, after {Words.Count(count, "evaluation")}.", Tone.Good)
                    : new($"It is {Formatted.Rough(ErrorRow.Error(result.Info, result.Record.Score))} short of {best}.")
            );
        }
        else
        {
            conclusion.Add(
                result.Info.HasFront
                    ? "This is the best trade-off found; nothing proves that no better one exists."
                    : "This is the best point found; nothing proves that no better one exists."
            );
        }

        if (result.ObjectiveError is not null)
        {
            conclusion.Add("Its values are means of fresh evaluations, and ± is one standard error.");
        }

        if (result.Stopped == StopReason.Interrupted)
        {
            conclusion.Add(new("The run is unfinished: this is its best so far.", Tone.Bad));
        }

        return conclusion;
    }

    /// <summary>
    /// The ends of any front, the variables, the constraints and the details, where there is a point.
    /// </summary>
    public static List<Section> Point(Result result, int mostRows)
    {
        if (result.Record.Score.IsFailed)
        {
            return [];
        }

        List<Section> point =
            result.Constraints.Count == 0
                ? [Variables(result, mostRows)]
                : [Variables(result, mostRows), Constraints(result, mostRows)];
        point.AddRange(DetailSections.Of(result, mostRows));
        return FrontSections.Ends(result) is { } ends
            ? [ends, .. point.Select(section => section with { Heading = $"{section.Heading}, at the compromise" })]
            : point;
    }

    public static Section Search(Result result)
    {
        RunSettings settings = result.Settings;
        string parallel = settings.Parallel is { } slots ? $", parallel {slots}" : "";
        parallel += settings.Asynchronous ? ", asynchronous" : "";
        string reason = result.Stopped switch
        {
            StopReason.Evaluations => "the budget was spent",
            StopReason.Time => "the time was up",
            StopReason.Target => $"it reached the target of {Formatted.Digits(settings.Target, 12)}",
            StopReason.Success => "it reached the best known objective",
            StopReason.Stalled => $"{Words.Count(settings.Patience ?? 0, "evaluation")} brought no real gain",
            StopReason.Exhausted when result.Record.Knowledge is { Constraints.Length: > 0 } =>
                "no new point was found that keeps the known constraints",
            StopReason.Exhausted => "no point was left to try",
            _ => "it was interrupted",
        };
        List<string> notes =
        [
            $"Stopped because {reason}: {Words.Count(result.Evaluations, "evaluation")} in "
                + $"{Formatted.Duration(result.Record.Seconds)}.",
            $"Algorithm {result.Algorithm}, {Words.Count(settings.Islands, "island")}{parallel}, seed {result.Seed}.",
        ];
        if (result.FailedEvaluations > 0)
        {
            string cause = result.Record.FirstFailure is { } first
                ? $". The first cause: {first}"
                : ", with an output that was NaN or infinite.";
            notes.Add($"{Words.Count(result.FailedEvaluations, "evaluation")} failed{cause}");
        }

        notes.AddRange(DetailSections.Folders(result));
        notes.AddRange(Known(result));
        notes.AddRange(JobSections.Checks(result.Checks));
        notes.AddRange(result.Notes);
        return new("Search", null, notes);
    }

    private static IEnumerable<string> Known(Result result)
    {
        if (result.Record.Knowledge is not { } known || result.Evaluations == 0)
        {
            yield break;
        }

        if (known.Constraints.Length > 0)
        {
            string[] names = Array.ConvertAll(known.Constraints, i => result.Info.Constraints[i].Name);
            yield return $"Known without a run, and kept at every point: {Words.List(names, MostKnownNames)}. "
                + $"That saved the runs of {Words.Count(known.Moved, "proposed point")}, moved first.";
        }

        if (known.Outputs > 0)
        {
            yield return $"{(known.Objective ? "The objective is known too. " : "")}The search modelled "
                + $"{Words.Count(known.Outputs, "output")}, and applied the formulas to those models exactly.";
        }
    }

    private static Section Variables(Result result, int mostRows)
    {
        List<Phrase[]> rows = [];
        int onBounds = 0;
        for (int i = 0; i < result.Record.X.Length; i++)
        {
            Variable variable = result.Info.Variables[i];
            double value = result.Record.X[i];
            bool isOff = result.Record.Off.Contains(i);
            string place = isOff ? "switched off" : PlaceInBounds(variable, value);
            onBounds += place.Length > 0 && !isOff ? 1 : 0;

            // Every digit is shown: a rounded copy of a point on a constraint is often not feasible.
            if (i < mostRows && (variable.Kind == VariableKind.Choice || variable.Order is not null))
            {
                rows.Add([variable.Name, variable.TextOf(value), "", "", place]);
            }
            else if (i < mostRows)
            {
                rows.Add([
                    variable.Name,
                    Formatted.Exact(value),
                    Bound(variable.LowerLimit),
                    Bound(variable.UpperLimit),
                    place,
                ]);
            }
        }

        var table = new Table([Column.Label("variable"), "value", "min", "max", Column.Label("")], rows);
        return rows.Count < result.X.Count
            ? new(
                "Variables",
                table,
                $"These are the first {rows.Count} of {Words.Grouped(result.X.Count)} variables, of which "
                    + $"{Words.Grouped(onBounds)} sit on a bound. JSON output has them all."
            )
            : new("Variables", table);

        static Phrase Bound(double limit) =>
            new(double.IsFinite(limit) ? Formatted.Digits(limit, 7) : "none", Tone.Quiet);
    }

    private static string PlaceInBounds(Variable variable, double value)
    {
        bool hasBounds = variable is { Kind: not VariableKind.Choice, Order: null };
        if (variable.LowerLimit == variable.UpperLimit || !hasBounds)
        {
            return hasBounds ? "fixed" : "";
        }

        double near =
            variable.Kind == VariableKind.Continuous
                ? NearBound
                    * Math.Min(variable.Max - variable.Min, variable.Min > 0 ? value : Math.Max(1, Math.Abs(value)))
                : 0;
        if (value - variable.LowerLimit <= near)
        {
            return "on its lower bound";
        }

        return variable.UpperLimit - value <= near ? "on its upper bound" : "";
    }

    private static Section Constraints(Result result, int mostRows)
    {
        IReadOnlyList<ConstraintValue> all = result.Constraints;
        var places = all.Index().ToDictionary(c => c.Item.Name, c => c.Index);
        List<Phrase[]> rows = [];
        IEnumerable<ConstraintValue> shown =
            all.Count <= mostRows
                ? all
                : all.OrderBy(c => c.Satisfied)
                    .ThenBy(c => c.Kind == ConstraintKind.Equality)
                    .ThenBy(c => Slack(c) == 0 ? 0 : Slack(c) / result.ScaleOf(places[c.Name]))
                    .Take(mostRows);
        foreach (ConstraintValue c in shown)
        {
            bool equality = c.Kind == ConstraintKind.Equality;
            Phrase state = c switch
            {
                { Satisfied: false } => new("broken", Tone.Bad),
                _ when IsActive(c) => new("active", Tone.Good),
                _ => new("holds"),
            };
            rows.Add([
                c.Name,
                new(equality ? "equality" : "inequality", Tone.Quiet),
                Formatted.Digits(Slack(c), 4),
                state,
            ]);
        }

        List<string> notes = [];
        if (rows.Count < all.Count)
        {
            notes.Add(
                $"Of {Words.Grouped(all.Count)} constraints, {Words.Grouped(all.Count(c => !c.Satisfied))} "
                    + $"are broken and {Words.Grouped(all.Count(IsActive))} active. "
                    + $"These {rows.Count} are the broken ones and the tightest inequalities first. "
                    + "JSON output has them all."
            );
        }

        if (all.Any(c => c.Kind == ConstraintKind.Inequality))
        {
            string tolerance =
                result.Settings.InequalityTolerance > 0
                    ? $" It holds down to a slack of -{Formatted.Tolerance(result.Settings.InequalityTolerance)}"
                        + Scaling(ConstraintKind.Inequality)
                    : "";
            notes.Add(
                $"An inequality is active when its slack is at most {Formatted.Tolerance(ActiveSlack)} of its size."
                    + tolerance
            );
        }

        if (all.Any(c => c.Kind == ConstraintKind.Equality))
        {
            notes.Add(
                "An equality's slack is what is left of its tolerance, "
                    + Formatted.Tolerance(result.Settings.EqualityTolerance)
                    + Scaling(ConstraintKind.Equality)
            );
        }

        return new(
            "Constraints",
            new([Column.Label("constraint"), Column.Label("kind"), "slack", Column.Label("state")], rows),
            notes
        );

        double Slack(ConstraintValue c) =>
            c.Kind == ConstraintKind.Equality
                ? result.Tolerances.ToleranceOf(places[c.Name]) - Math.Abs(c.Value)
                : -c.Value;

        bool IsActive(ConstraintValue c) =>
            c is { Satisfied: true, Kind: ConstraintKind.Inequality }
            && Slack(c) <= ActiveSlack * result.ScaleOf(places[c.Name]);

        string Scaling(ConstraintKind kind) => result.Settings.Scales(kind) ? ", or less where it is small." : ".";
    }
}
