using IABC.Distributed;
using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;

namespace Benchmarks.Quality;

/// <summary>Explanations against values that are worked out without them.</summary>
internal static class ExplanationSections
{
    private const double Within = 0.05;

    private static IEnumerable<Problem> Known => Suite.Cec2006.Problems.Concat(Suite.Engineering.Problems);

    /// <summary>
    /// Against the gain of solving again with a looser limit, also with rounded, noisy and unfinished runs.
    /// </summary>
    public static void Prices(Bench bench)
    {
        (string Label, Func<Problem, Problem> Disguise, Settings Settings)[] trials =
        [
            ("exact", problem => problem, new()),
            ("six digits", problem => problem, new() { OutputDigits = 6 }),
            ("rough by 1e-6", problem => Rough(problem, 1e-6), new()),
            ("rough by 1e-3", problem => Rough(problem, 1e-3), new()),
            ("30 evaluations a variable", problem => problem, new() { Parallel = 4 }),
        ];
        Problem[] problems = bench.Chosen(Known.Where(problem => problem.Constraints.Count > 0));
        (Result Best, double?[] Prices)[] truths = bench.Map(problems, 1, TruePrices);
        foreach ((string label, Func<Problem, Problem> disguise, Settings settings) in trials)
        {
            (string Name, double Truth, Estimate Price)[] all =
            [
                .. bench
                    .Map(problems, 1, (problem, seed) =>
                    {
                        (Result best, double?[] truth) = truths[Array.IndexOf(problems, problem)];
                        long budget = settings.Parallel is null ? 240_000 : 30 * problem.Variables.Count;
                        (Result answer, Explanation told) = Planted.Explain(
                            disguise(problem),
                            problem.Defaults with
                            {
                                Seed = seed,
                                Evaluations = budget,
                                OutputDigits = settings.OutputDigits,
                                Parallel = settings.Parallel,
                            }
                        );

                        // Another optimum has other prices.
                        bool isThere =
                            answer.Feasible
                            && Math.Abs(answer.Objective - best.Objective) <= 0.05 * Math.Abs(best.Objective)
                            && problem
                                .Variables.Zip(answer.X, best.X)
                                .All(v => v.First.Kind == VariableKind.Continuous || v.Second == v.Third);
                        return problem
                            .Constraints.Index()
                            .Where(c => isThere && truth[c.Index] is not null)
                            .Select(c =>
                                ($"{problem.Name} {c.Item.Name}", truth[c.Index]!.Value, told.Prices[c.Item.Name])
                            );
                    })
                    .SelectMany(each => each),
            ];
            bool IsRight((string Name, double Truth, Estimate Price) each) =>
                Math.Abs(each.Price.Value - each.Truth ?? double.NaN) <= Within * each.Truth;
            var active = Array.FindAll(all, each => each.Truth > 0);
            var wrong = Array.FindAll(all, each => each.Price.Value is not null && !IsRight(each));
            var ranges = Array.FindAll(all, each => each.Price is { Value: null, IsRange: true });
            Console.WriteLine(
                $"{label}: {active.Count(IsRight)} of {active.Length} active and {all.Except(active).Count(IsRight)} "
                    + $"of {all.Length - active.Length} slack are right; {wrong.Length} wrong; "
                    + $"{ranges.Count(each => each.Truth >= each.Price.Low && each.Truth <= each.Price.High)} of "
                    + $"{ranges.Length} ranges hold the truth"
            );
            foreach (
                (string name, double truth, Estimate price) in label == "exact"
                    ? all.Where(each => !IsRight(each))
                    : wrong
            )
            {
                Console.WriteLine($"    {name}: {truth:G4}, told {price}");
            }

            bench.Expect("none wrong", wrong is []);
            bench.Expect("9 of 10 right", label != "exact" || active.Count(IsRight) >= 0.9 * active.Length);
        }
    }

    public static void Conflicts(Bench bench)
    {
        int count = bench.Runs(40);
        (string Label, bool IsJournalled, long? Limit)[] trials =
        [
            ("with no journal", false, null),
            ("with a journal", true, null),
            ("from the journal alone", true, 0),
        ];
        foreach ((string label, bool isJournalled, long? limit) in trials)
        {
            (bool IsNamed, bool IsRight, double Error)[] all = bench.Map([Known.First()], count, (_, seed) =>
            {
                (Problem problem, Dictionary<string, double> relax) = Planted.Conflict((int)(seed % int.MaxValue));
                Settings settings = new()
                {
                    Seed = seed,
                    Evaluations = isJournalled ? 30 * problem.Variables.Count : 20_000,
                };
                Explanation told = Planted.Explain(problem, settings, isJournalled, limit).Explanation;
                bool isRight = told.Conflict.ToHashSet().SetEquals(relax.Keys);
                double error = isRight
                    ? relax.Max(each => Math.Abs((told.Relax[each.Key].Value ?? 0) / each.Value - 1))
                    : double.NaN;
                return (told.Conflict is not [], isRight, error);
            });
            Console.WriteLine(
                $"{label}: of {count}, {all.Count(each => each.IsNamed)} named, {all.Count(each => each.IsRight)} "
                    + $"rightly, {all.Count(each => each.Error <= Within)} with every amount within 5%"
            );
            bench.Expect("no false conflict", Array.TrueForAll(all, each => each.IsNamed == each.IsRight));
            bench.Expect("19 of 20", limit is not null || all.Count(each => each.Error <= Within) >= 0.95 * count);
        }
    }

    public static void Importances(Bench bench)
    {
        (string Label, bool IsJournalled, long? Limit)[] trials =
        [
            ("with no journal", false, null),
            ("with a journal", true, null),
            ("from the journal alone", true, 0),
        ];
        foreach ((string label, bool isJournalled, long? limit) in trials)
        {
            (bool AreFirst, double Share)[] all = bench.Map([Known.First()], bench.Runs(20), (_, seed) =>
            {
                (Problem problem, string[] matter) = Planted.ThreeOfTwenty((int)(seed % int.MaxValue));
                Explanation told = Planted
                    .Explain(
                        problem,
                        new() { Seed = seed, Evaluations = isJournalled ? 400 : 20_000 },
                        isJournalled,
                        limit
                    )
                    .Explanation;
                bool areFirst =
                    told.Importance.OrderByDescending(each => each.Value)
                        .Take(3)
                        .Count(each => matter.Contains(each.Key)) == 3;
                return (areFirst, matter.Sum(told.Importance.GetValueOrDefault));
            });
            Console.WriteLine(
                $"{label}: the three come first on {all.Count(each => each.AreFirst)} of {all.Length}, with at least "
                    + $"{all.Min(each => each.Share):P1} between them"
            );
            bench.Expect(
                "always, with 90%",
                limit is not null || Array.TrueForAll(all, each => each is (true, >= 0.9))
            );
        }
    }

    /// <summary>On the problems with inequalities alone, with a spread of 0.2% and of 2% on every variable.</summary>
    public static void Yields(Bench bench)
    {
        Problem[] problems = bench.Chosen(
            Known.Where(p => p.Constraints.Count > 0 && p.Constraints.All(c => c.Kind == ConstraintKind.Inequality))
        );
        foreach (double spread in (double[])[0.002, 0.02])
        {
            (string Name, double Truth, Estimate Yield)[] all = bench.Map(problems, 1, (plain, seed) =>
            {
                var problem = new Changed(
                    plain,
                    (_, _, value) => value,
                    plain.Variables.Select(v => v.WithSpread(spread, isRelative: true))
                );
                (Result answer, Explanation told) = Planted.Explain(
                    problem,
                    new() { Seed = seed, Evaluations = 60_000 }
                );
                return (plain.Name, Planted.YieldOf(problem, answer, 100_000), told.Yield!);
            });
            double worst = all.Max(each => Math.Abs(each.Yield.Value - each.Truth ?? 0));
            Console.WriteLine(
                $"spread {spread:P1}: {all.Count(each => each.Yield.Value is not null)} of {all.Length} told, at most "
                    + $"{100 * worst:F1} points off"
            );
            foreach (
                (string name, double truth, Estimate yield) in all.Where(each =>
                    !(Math.Abs(each.Yield.Value - each.Truth ?? 1) <= 0.02)
                )
            )
            {
                Console.WriteLine($"    {name}: {truth:F3}, told {yield}");
            }

            bench.Expect("within 3 points", worst <= 0.03);
        }
    }

    // A constraint is regular if a loosening and a third of it gain alike for each unit. Others have no truth.
    private static (Result, double?[]) TruePrices(Problem problem, long seed)
    {
        Result Solve(Problem changed, long budget) =>
            BareRun.Solve(changed, problem.Defaults with { Seed = seed, Evaluations = budget, Islands = 1 });
        Result best = BareRun.Solve(problem, new() { Seed = seed, Evaluations = 500_000 });
        Variable[] near =
        [
            .. problem.Variables.Zip(best.X, (v, x) =>
                v.Kind == VariableKind.Continuous
                    ? new(
                        v.Name,
                        Math.Max(v.Min, x - 0.02 * (v.Max - v.Min)),
                        Math.Min(v.Max, x + 0.02 * (v.Max - v.Min)),
                        x
                    )
                    : new Variable(v.Name, x, x)
            ),
        ];
        double? PriceOf(int i)
        {
            double here = Solve(new Changed(problem, (_, _, value) => value, near), 20_000).Objective;
            double Gain(double give) =>
                ProblemInfo.Of(problem).Sign
                * (
                    here
                    - Solve(
                        new Changed(problem, (_, k, value) => k == i ? value - give : value, near),
                        20_000
                    ).Objective
                );
            double PerUnit(double give) =>
                Math.Max(
                    0,
                    problem.Constraints[i].Kind == ConstraintKind.Equality
                        ? Math.Max(Gain(give), Gain(-give))
                        : Gain(give)
                )
                    is var gain
                && gain > 1e-9 * Math.Abs(here)
                    ? gain / give
                    : 0;
            double give = 1e-4 * SlopeOf(problem, best, i);
            (double wide, double narrow) = (PerUnit(give), PerUnit(give / 3));
            return best.Feasible && give > 0 && Math.Abs(wide - narrow) <= 0.02 * wide ? narrow : null;
        }

        return (best, [.. problem.Constraints.Select((_, i) => PriceOf(i))]);
    }

    // How much a constraint changes when the variables change by their own sizes.
    private static double SlopeOf(Problem problem, Result best, int i)
    {
        double At(int j, double share)
        {
            Variable v = problem.Variables[j];
            double step = share * Math.Min(v.Max - v.Min, Math.Abs(best.X[j]) + 0.01 * (v.Max - v.Min));
            return problem.OutcomeAt([.. best.X.Select((x, k) => k == j ? x + step : x)]).Values[i];
        }

        return problem
            .Variables.Select((_, j) => Math.Abs(At(j, 1e-6) - At(j, 0)) / 1e-6)
            .Where(double.IsFinite)
            .Append(0)
            .Max();
    }

    // Each value gets an error that is a function of the point's bits, as a share of its usual size.
    private static Changed Rough(Problem problem, double share)
    {
        Result best = BareRun.Solve(problem, new() { Evaluations = 60_000 });
        double[] sizes = [Math.Abs(best.Objective), .. problem.Constraints.Select((_, i) => SlopeOf(problem, best, i))];
        return new(
            problem,
            (x, i, value) =>
                value
                + share * sizes[i + 1] * (SplitMix.Mix(KeySet.KeyOf(x) + (ulong)i) / (double)ulong.MaxValue - 0.5),
            problem.Variables
        );
    }

    // The change is given the point, a constraint's number or −1 for the objective, and the value.
    private sealed class Changed(
        Problem problem,
        Func<double[], int, double, double> change,
        IEnumerable<Variable> variables
    ) : Problem(problem.Name, variables, problem.Constraints, problem.Sense)
    {
        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            double[] point = [.. x];
            double objective = problem.Evaluate(x, constraints);
            for (int i = 0; i < Constraints.Count; i++)
            {
                constraints[i] = change(point, i, constraints[i]);
            }

            return change(point, -1, objective);
        }
    }
}
