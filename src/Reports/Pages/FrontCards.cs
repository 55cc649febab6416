using System.Text.Json.Nodes;

namespace IABC.Distributed.Reports;

/// <summary>Where a reader chooses from a front. front.js answers the clicks and the limits.</summary>
internal static class FrontCards
{
    private const int MostRows = 100;

    /// <summary>None with one objective, or before there is a point.</summary>
    public static Markup[] Of(Result result)
    {
        if (result.Record.Front is not { Compromise: not null } front)
        {
            return [];
        }

        IReadOnlyList<Objective> objectives = result.Info.Objectives;
        Markup plots = Markup.Of($"""<div class="figures">{FrontPlot.Pairs(result)}</div>""");
        Markup? parallel = objectives.Count > 2 && result.Feasible ? FrontPlot.Parallel(result) : null;
        Markup limits = Markup.Of(
            $"""<div class="limits" data-kept>{objectives.Select(Limit)}<output id="within"></output></div>"""
        );
        Markup designs = Markup.Of($"""<data id="designs" value="{Designs(result, front)}"></data>""");
        return
        [
            Page.Card(
                "Front",
                Markup.Of($"{limits}<div>{plots}{parallel}</div>{designs}"),
                [
                    "Dots are the feasible points of which none dominates another, and the orange one is the "
                        + "compromise. Crosses are a sample of the infeasible points near them. Click one, or step "
                        + "along the front with the buttons, to see its design.",
                ],
                "lead"
            ),
            Page.Card(
                "Design",
                Markup.Of(
                    $"""<div data-kept><button id="previous">Previous</button> <button id="next">Next</button>"""
                        + $"""<div class="scroll"><table id="chosen"></table></div></div>"""
                ),
                result.Info.Variables.Count > MostRows || result.Info.Constraints.Count > MostRows
                    ? [$"These are at most the first {MostRows} variables and constraints."]
                    : [],
                "side capped"
            ),
        ];
    }

    private static Markup Limit(Objective objective) =>
        Markup.Of(
            $"""<label>{objective.Name} at {(objective.Sense == Sense.Maximize ? "least" : "most")} """
                + $"""<input type="number" step="any" data-sign="{objective.Sign}"></label>"""
        );

    // The names of the rows once, and then each design's objectives and cells.
    private static string Designs(Result result, Front front)
    {
        ProblemInfo problem = result.Info;
        string[] names =
        [
            "state",
            .. problem.Objectives.Select(FrontSections.Heading),
            .. problem.Variables.Take(MostRows).Select(variable => variable.Name),
            .. problem.Constraints.Take(MostRows).Select(constraint => $"constraint {constraint.Name}"),
        ];
        return new JsonObject
        {
            ["names"] = Texts(names),
            ["points"] = front.Points.Length,
            ["first"] = Math.Max(0, Array.IndexOf(front.Points, front.Compromise)),
            ["designs"] = new JsonArray([.. front.Points.Concat(front.Infeasible).Select(result.At).Select(Cells)]),
        }.ToJsonString();

        JsonArray Cells(Result design) =>
            Texts([
                design.Feasible ? "feasible" : "not feasible",
                .. design.Objectives.Values.Select(Formatted.Exact),
                .. problem
                    .Variables.Take(MostRows)
                    .Select(
                        (variable, i) =>
                            design.Record.Off.Contains(i)
                                ? "switched off"
                                : variable.ChoiceAt(design.X[i]) ?? Formatted.Exact(design.X[i])
                    ),
                .. design
                    .Constraints.Take(MostRows)
                    .Select(c => Formatted.Digits(c.Value, 4) + (c.Satisfied ? "" : " (broken)")),
            ]);

        static JsonArray Texts(string[] texts) => new([.. texts.Select(text => (JsonNode)text)]);
    }
}
