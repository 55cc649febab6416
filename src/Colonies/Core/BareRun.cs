namespace IABC.Distributed.Colonies;

/// <summary>
/// A whole run in a plain loop on the calling thread. The actors must give the same bits, and are timed against it.
/// </summary>
internal static class BareRun
{
    public static Result Solve(Problem problem, Settings? settings = null, Algorithm? algorithm = null)
    {
        algorithm ??= Algorithms.Find(RunSettings.For(problem, settings).Algorithm);
        var plan = new RunPlan(ProblemInfo.Of(problem), algorithm.SettingsFor(problem, settings), algorithm);
        return new(plan.Problem, plan.Settings, Solve(plan, problem));
    }

    public static RunRecord Solve(RunPlan plan, Problem problem)
    {
        Island[] islands = [.. Enumerable.Range(0, plan.Islands).Select(number => new Island(plan, number))];
        var stops = new StopReason?[islands.Length];
        var offers = new Migrant[islands.Length][];
        while (true)
        {
            for (int i = 0; i < islands.Length; i++)
            {
                islands[i].Advance(problem, long.MaxValue);
                stops[i] = islands[i].Stopped;
                offers[i] = islands[i].Emigrants();
            }

            if (plan.StopReasonOf(stops) is { } stopped)
            {
                return IslandResult.Combine(
                    [.. islands.Select(island => Finish(island, problem, !plan.Problem.IsFormula))],
                    stopped
                );
            }

            Migrant[][] arrivals = plan.Route(offers);
            for (int i = 0; i < islands.Length; i++)
            {
                islands[i].BeginEpoch(arrivals[i]);
            }
        }
    }

    // Where evaluations are awaited, the actors have begun the lookahead by now, so it is part of the run.
    private static IslandResult Finish(Island island, Problem problem, bool isAwaited)
    {
        Dictionary<long, Outcome> outcomes = (isAwaited ? island.Waiting(ofBatch: 0) : []).ToDictionary(
            point => point.Number,
            point => problem.OutcomeAt(point.X)
        );
        return outcomes.Count > 0 ? island.ToResult(outcomes.GetValueOrDefault) : island.ToResult();
    }
}
