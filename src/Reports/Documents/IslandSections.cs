namespace IABC.Distributed.Reports;

/// <summary>What each island of a solve did, and which migrants it took up. Readers count islands from 1.</summary>
internal static class IslandSections
{
    private const int MostRoutes = 200;

    /// <summary>
    /// The islands, with the node of each where <paramref name="nodes"/> has them, and their migrants if any arrived.
    /// </summary>
    public static IEnumerable<Section> Of(Result result, IReadOnlyList<string> nodes)
    {
        IReadOnlyList<IslandRecord> islands = result.Record.Islands;
        if (islands.Count == 0)
        {
            yield break;
        }

        bool placed = nodes.Count == islands.Count;
        Column[] nodeColumn = placed ? [Column.Label("node")] : [];
        string best = $"best {result.Info.Objectives[0].Name}";
        yield return new(
            "Islands",
            new(
                [Column.Label("island"), .. nodeColumn, "evaluations", best, "violation", "migrants taken"],
                [
                    .. islands.Select(
                        Phrase[] (island, i) =>
                            [
                                $"{i + 1}",
                                .. placed ? [nodes[i].Length > 0 ? nodes[i] : "waiting"] : Array.Empty<Phrase>(),
                                Words.Grouped(island.Evaluations),
                                island.Best.IsFailed
                                    ? Formatted.None
                                    : Formatted.Digits(result.Info.Sign * island.Best.Objective, 10),
                                island.Best.IsFailed
                                    ? Formatted.None
                                    : new Phrase(
                                        Formatted.Rough(island.Best.Violation),
                                        island.Best.IsFeasible ? Tone.Plain : Tone.Bad
                                    ),
                                Taken(island.Arrivals),
                            ]
                    ),
                ]
            )
        );

        var routes = islands.SelectMany(
            (island, to) =>
                island
                    .Arrivals.GroupBy(tally => tally.From)
                    .OrderBy(from => from.Key)
                    .Select(from => (To: to, Tallies: from))
        );
        bool shares = islands.Any(island => island.Arrivals.Any(tally => tally.Kind == MigrantKind.Shared));
        Column[] sharedColumn = shares ? ["other points taken"] : [];
        Phrase[][] rows =
        [
            .. routes
                .Take(MostRoutes)
                .Select(
                    Phrase[] (route) =>
                        [
                            $"{route.Tallies.Key + 1} to {route.To + 1}",
                            Taken(route.Tallies.Where(tally => tally.Kind == MigrantKind.Best)),
                            Taken(route.Tallies.Where(tally => tally.Kind == MigrantKind.Infeasible)),
                            .. shares
                                ? [Taken(route.Tallies.Where(tally => tally.Kind == MigrantKind.Shared))]
                                : Array.Empty<Phrase>(),
                        ]
                ),
        ];
        if (rows.Length > 0)
        {
            string cut = routes.Skip(MostRoutes).Any() ? $" These are the first {MostRoutes} routes." : "";
            yield return new(
                "Migrants",
                new([Column.Label("route"), "best bees taken", "infeasible bees taken", .. sharedColumn], rows),
                $"A migrant is taken when the colony that it reaches gives it a place; a duplicate is dropped.{cut}"
            );
        }
    }

    private static string Taken(IEnumerable<MigrantTally> tallies) =>
        tallies.Sum(tally => tally.Offered) is var offered and > 0
            ? $"{Words.Grouped(tallies.Sum(tally => tally.Taken))} of {Words.Grouped(offered)}"
            : Formatted.None;
}
