namespace IABC.Distributed.Colonies;

/// <summary>
/// A whole run in a plain loop on the calling thread. The actors must give the same bits, and are timed against it.
/// </summary>
internal static class BareRun
{
    public static Result Solve(Problem problem, Settings? settings = null, Algorithm? algorithm = null)
    {
        var run = RunSettings.For(problem, settings);
        var plan = new RunPlan(ProblemInfo.Of(problem), run, algorithm ?? Algorithms.Find(run.Algorithm));
        return new(plan.Problem, run, Solve(plan, problem));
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
                return IslandResult.Combine([.. islands.Select(island => island.ToResult())], stopped);
            }

            Migrant[][] arrivals = plan.Route(offers);
            for (int i = 0; i < islands.Length; i++)
            {
                islands[i].BeginEpoch(arrivals[i]);
            }
        }
    }
}
