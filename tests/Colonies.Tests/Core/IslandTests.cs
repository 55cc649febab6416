using CsCheck;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

public class IslandTests : EveryAlgorithm
{
    private static readonly Gen<Problem> AnyProblem = Gen.Int[0, 29]
        .Select(i => Suite.Problem(Suite.ProblemNames.ElementAt(i)));

    [Theory]
    [MemberData(nameof(Names))]
    public void Points_stay_in_bounds_and_the_best_never_worsens(string algorithm) =>
        ForAnyRun(algorithm, (problem, plan, _) =>
        {
            var island = new Island(plan, 0);
            var values = new double[problem.Constraints.Count];
            for (double[][] points; (points = island.Ask()).Length > 0;)
            {
                foreach (double[] x in points)
                {
                    Assert.Null(
                        problem
                            .Variables.Select((variable, i) => variable.Refusal(x[i]))
                            .FirstOrDefault(refusal => refusal is not null)
                    );
                    Score before = island.Best;
                    island.Tell(new(problem.Evaluate(x, values), values));
                    Assert.False(before.Beats(island.Best));
                }
            }

            Assert.Equal(plan.EndOf(1, 0), island.Evaluations);
        });

    [Theory]
    [MemberData(nameof(Names))]
    public void Islands_restored_at_any_evaluation_continue_to_the_same_bits(string algorithm) =>
        ForAnyRun(algorithm, (problem, plan, step) =>
        {
            Island[] islands = [.. Enumerable.Range(0, plan.Islands).Select(i => new Island(plan, i))];
            while (true)
            {
                for (int i = 0; i < islands.Length; i++)
                {
                    do
                    {
                        islands[i].Advance(problem, step);
                        islands[i] = new(plan, i, islands[i].Save());
                    } while (islands[i].Left > 0);
                }

                if (plan.StopReasonOf([.. islands.Select(island => island.Stopped)]) is { } stopped)
                {
                    Assert.Equal(
                        Bits.Of(BareRun.Solve(plan, problem)),
                        Bits.Of(IslandResult.Combine([.. islands.Select(island => island.ToResult())], stopped))
                    );
                    return;
                }

                Migrant[][] arrivals = plan.Route([.. islands.Select(island => island.Emigrants())]);
                for (int i = 0; i < islands.Length; i++)
                {
                    islands[i].BeginEpoch(arrivals[i]);
                    islands[i] = new(plan, i, islands[i].Save());
                }
            }
        });

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(7)]
    public void The_budget_is_spent_exactly_over_any_number_of_islands(int islands)
    {
        long calls = 0;
        Result result = BareRun.Solve(
            Problem.Minimize(x => x[0] + 0 * ++calls, new Variable("x", 0, 1)),
            new()
            {
                Algorithm = "iabc",
                Islands = islands,
                Evaluations = 200_003,
            }
        );
        Assert.Equal((200_003, 200_003), (calls, result.Evaluations));
    }

    [Fact]
    public void The_trace_is_exact_at_its_marks()
    {
        var seen = new List<double>();
        Problem problem = Problem.Minimize(
            x =>
            {
                seen.Add(x.Sum(v => v * v));
                return seen[^1];
            },
            Enumerable.Range(0, 30).Select(i => new Variable($"x{i}", -1, 2))
        );
        IReadOnlyList<TracePoint> trace = BareRun
            .Solve(
                problem,
                new()
                {
                    Algorithm = "iabc",
                    Islands = 1,
                    Evaluations = 5_555,
                }
            )
            .Record.Trace;
        Assert.All([1, 2, 12, 500, 5_000, 5_555], mark =>
            Assert.Equal(seen.Take(mark).Min(), trace.Last(point => point.Evaluations <= mark).Score.Objective)
        );
    }

    [Fact]
    public void Success_counts_the_islands_as_if_they_took_turns()
    {
        var settings = new Settings
        {
            Algorithm = "iabc",
            Islands = 3,
            StopAtSuccess = true,
        };
        Result result = BareRun.Solve(Suite.Problem("g08"), settings);
        Assert.Equal(StopReason.Success, result.Stopped);
        Assert.Equal(3 * result.Record.Islands.Min(island => island.Evaluations), result.EvaluationsToSuccess);
        Assert.Equal(
            result.EvaluationsToSuccess,
            BareRun.Solve(Suite.Problem("g08"), settings with { StopAtSuccess = false }).EvaluationsToSuccess
        );
    }

    [Theory]
    [InlineData("g06")]
    [InlineData("g13")]
    [InlineData("g24")]
    public void An_island_offers_its_best_and_the_least_violated_point_that_beats_it(string name)
    {
        Problem problem = Suite.Problem(name);
        RunPlan plan = Plan(
            problem,
            new()
            {
                Algorithm = "iabc",
                Islands = 2,
                MigrationInterval = 10,
                Evaluations = 8_000,
            }
        );
        var (island, constraintSet, values) = (
            new Island(plan, 0),
            new ConstraintSet(problem.Constraints, plan.Settings),
            new double[problem.Constraints.Count]
        );
        for (; island.Stopped is null; island.BeginEpoch([]))
        {
            var tried = new List<Score>();
            for (double[][] points; (points = island.Ask()).Length > 0;)
            {
                double objective = problem.Evaluate(points[0], values);
                tried.Add(constraintSet.ScoreOf(objective, values));
                island.Tell(new(objective, values));
            }

            Score best = island.Best;
            IEnumerable<double> informative = tried
                .Where(s => !s.IsFeasible && (best.IsFeasible ? s.Objective < best.Objective : s != best))
                .Select(s => s.Violation)
                .Order()
                .Take(1);
            Assert.Equal(
                [best.Violation, .. informative],
                island.Emigrants().Select(migrant => migrant.Bee.Score.Violation)
            );
        }
    }

    [Fact]
    public void The_papers_colony_allocates_nothing_per_evaluation()
    {
        Problem problem = Suite.Problem("g07");
        var island = new Island(Plan(problem, new() { Algorithm = "iabc", Islands = 1 }), 0);
        island.Advance(problem, 20_000);
        long before = GC.GetAllocatedBytesForCurrentThread();
        island.Advance(problem, 200_000);

        // Room for the trace to grow once.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4_000);
    }

    [Fact]
    public void A_state_that_is_cut_short_is_refused()
    {
        RunPlan plan = Plan(Suite.Problem("g06"), new() { Algorithm = "iabc" });
        Assert.Contains(
            "damaged",
            Assert.Throws<InputException>(() => new Island(plan, 0, new Island(plan, 0).Save()[..^1])).Message
        );
    }

    private static RunPlan Plan(Problem problem, Settings settings) =>
        new(ProblemInfo.Of(problem), RunSettings.For(problem, settings), Algorithms.Find(settings.Algorithm));

    // Drawn from one seeded generator: Sample would seed only its first case.
    private static void ForAnyRun(string algorithm, Action<Problem, RunPlan, int> check)
    {
        var random = new PCG(1, 2026);
        var any = Gen.Select(
            AnyProblem,
            Gen.Int[0, 1_000_000],
            Gen.Int[1, 3],
            Gen.Enum<Topology>(),
            Gen.Int[1, 6],
            Gen.Int[7, 90]
        );
        for (int i = 0; i < 25; i++)
        {
            (Problem problem, int seed, int islands, Topology topology, int interval, int step) = any.Generate(
                random,
                null,
                out _
            );
            check(
                problem,
                Plan(
                    problem,
                    new()
                    {
                        Algorithm = algorithm,
                        Seed = seed,
                        Islands = islands,
                        Topology = topology,
                        MigrationInterval = interval,
                        Evaluations = 3_001,
                    }
                ),
                step
            );
        }
    }
}
