using IABC.Distributed;
using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;

namespace Benchmarks.Quality;

/// <summary>
/// What each part of iabc-plus buys: the expected evaluations without it, against those with it. Problems on which a
/// part changes no run are left out of its ratio.
/// </summary>
internal static class PartsSection
{
    private static readonly Settings Usual = new() { Evaluations = 100_000 };

    public static void Cheap(Bench bench) =>
        LeaveOut(
            bench,
            [
                (PlusParts.BroydenModel, problem => problem.Constraints.Count > 0),
                (PlusParts.NoiseEstimator, HasContinuous),
                (PlusParts.Perturbation, _ => true),
                (PlusParts.FeasibilityRestoration, HasContinuous),
                (PlusParts.Polishing, HasContinuous),
                (PlusParts.Annealing, _ => true),
                (PlusParts.IntegerLocalSearch, HasDiscrete),
                (PlusParts.PlateauSearch, problem => !HasContinuous(problem)),
                (PlusParts.BasinHopping, Hops),
                (PlusParts.Sparsity, problem => problem.Variables.Count > Subspace.MostDense),
                (PlusParts.BothScales, problem => Space(problem).OnLogScales() is not null),
            ],
            new("CEC 2006", Sections.Cec, 10, Usual),
            new("six digits", Sections.Cec, 10, Usual with { OutputDigits = 6 }),
            new("no refiner", Sections.Cec, 10, Usual with { Refine = false }),
            new("engineering", [.. Suite.Engineering.Problems], 20, Suite.Engineering.Settings),
            new("MINLPLib", bench.Minlplib, 10, Usual),
            new("rough", [.. Awkward.Rough], 10, Usual),
            new("wide ranges", [new WideRanges()], 20, Usual),
            new("coupled", [.. CoupledSections.All.Where(problem => problem.Variables.Count <= 300)], 3, Usual),
            new("CEC 2020", bench.Cec2020, 3, Usual)
        );

    public static void Costly(Bench bench)
    {
        ShortBudgets(bench);
        LeaveOut(
            bench,
            [
                (PlusParts.Stencils, problem => Plan(problem).HasSeparable),
                (PlusParts.GroupTesting, problem => Plan(problem).HasSeparable),
                (PlusParts.GridSearch, HasDiscrete),
                (PlusParts.Relevance, HasDiscrete),
                (PlusParts.Cells, problem => HasDiscrete(problem) && Plan(problem).HasQuadratic),
                (PlusParts.OutputModels, problem => problem.GreyBox is not null),
                (PlusParts.Colonies, _ => true),
                (PlusParts.Priors, HasQuadratic),
                (PlusParts.Warps, HasQuadratic),
                (PlusParts.Cliffs, HasQuadratic),
                (PlusParts.HiddenConstraints, HasQuadratic),
                (PlusParts.GuidedSampling, HasQuadratic),
            ],
            new("CEC 2006", RoundSections.Problems, 4, new() { Evaluations = 400, Parallel = 1 }),
            new("walled", [new Walled()], 40, new() { Evaluations = 1_000, Parallel = 1 }),
            new("inputs", bench.Inputs, 4, new() { Parallel = 1 })
        );
    }

    // The last rounds matter only where the budget ends before the search does.
    private static void ShortBudgets(Bench bench)
    {
        Problem[] problems = bench.IsChosen(PlusParts.Restoration) ? bench.Chosen(RoundSections.Problems) : [];
        Result[] Run(PlusParts omitted) =>
            bench.Map(problems, bench.Runs(10), (problem, seed) =>
            {
                var settings = new Settings { Evaluations = 5 * problem.Variables.Count, Parallel = 1 };
                return BareRun.Solve(problem, settings with { Seed = seed }, new PlusAlgorithm(omitted));
            });

        (Result[] whole, Result[] without) = (Run(PlusParts.None), Run(PlusParts.Restoration));
        int Ahead(Result[] these, Result[] those) =>
            these.Zip(those).Count(pair => pair.First.Record.Score.Beats(pair.Second.Record.Score));
        if (problems.Length > 0)
        {
            Console.WriteLine(
                $"CEC 2006 with 5 evaluations a variable, without Restoration: {without.Count(run => run.Feasible)} of "
                    + $"{whole.Length} runs feasible against {whole.Count(run => run.Feasible)}; "
                    + $"{Ahead(whole, without)} worse and {Ahead(without, whole)} better"
            );
        }
    }

    private static SearchSpace Space(Problem problem) => new(problem.Variables);

    private static bool HasContinuous(Problem problem) => Space(problem).IsDiscrete.Contains(false);

    private static bool HasDiscrete(Problem problem) => Space(problem).IsDiscrete.Contains(true);

    private static bool Hops(Problem problem) =>
        !HasDiscrete(problem) && problem.Variables.Count >= PopulationBasinHopping.FewestCoordinates;

    private static bool HasQuadratic(Problem problem) => Plan(problem).HasQuadratic;

    private static RoundPlan Plan(Problem problem) =>
        RoundPlan.For(Space(problem), problem.Constraints.Count, problem.Outputs.Count, slots: 1);

    private static void LeaveOut(Bench bench, (PlusParts Part, Func<Problem, bool> MayAct)[] parts, params Work[] works)
    {
        foreach (Work work in works)
        {
            Problem[] problems = bench.Chosen(work.Problems);
            Attempt[][] Run(PlusParts omitted, Func<Problem, bool> mayAct) =>
                [
                    .. bench
                        .Map(problems, bench.Runs(work.Runs), (problem, seed) =>
                            mayAct(problem) ? Bench.ToSuccess(problem, work.Settings, seed, omitted) : default
                        )
                        .Chunk(bench.Runs(work.Runs)),
                ];

            Attempt[][] whole = Run(PlusParts.None, _ => true);
            foreach ((PlusParts part, Func<Problem, bool> mayAct) in parts.Where(each => bench.IsChosen(each.Part)))
            {
                Attempt[][] without = Run(part, mayAct);
                int[] changed =
                [
                    .. Enumerable
                        .Range(0, problems.Length)
                        .Where(i => mayAct(problems[i]) && !without[i].SequenceEqual(whole[i])),
                ];
                Tally Of(Attempt[][] all) =>
                    new([.. changed.Select(i => problems[i].Name)], [.. changed.Select(i => all[i])]);
                if (changed.Length > 0)
                {
                    bench.Compare(
                        $"{work.Name}, without {part}, on {changed.Length} of {problems.Length} problems, "
                            + $"{Of(without).Solved} runs solved against {Of(whole).Solved}",
                        Of(without),
                        Of(whole)
                    );
                }
            }
        }
    }

    private sealed record Work(string Name, Problem[] Problems, int Runs, Settings Settings);

    /// <summary>A fit whose best values lie in the low decades of ranges that are not declared logarithmic.</summary>
    private sealed class WideRanges : Problem
    {
        public WideRanges()
            : base("wide", [new("a", 1e-14, 1e-3), new("b", 1e-2, 1e6), new("c", 1e-9, 1)], []) => BestKnown = 0;

        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            (double a, double b, double c) = (Math.Log10(x[0]) + 11, Math.Log10(x[1]) - 1, Math.Log10(x[2]) + 6);
            return a * a + (b - a) * (b - a) + (c + b) * (c + b);
        }
    }

    /// <summary>A 0-or-1 constraint blocks the straight way from the start to the better region.</summary>
    private sealed class Walled : Problem
    {
        public Walled()
            : base("walled", [new("a", 0, 1, 0.1), new("b", 0, 1), new("c", 0, 1), new("d", 0, 1)], [new("flag")]) =>
            (BestKnown, SuccessTolerance) = (-0.96, 0.06);

        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            constraints[0] = x[0] > 0.3 && x[1] > 0.2 ? 1 : 0;
            return x[1..].ToArray().Sum(value => (value - 0.4) * (value - 0.4)) - x[0];
        }
    }
}
