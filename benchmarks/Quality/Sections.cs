using IABC.Distributed;
using IABC.Distributed.Colonies;
using IABC.Distributed.Problems;

namespace Benchmarks.Quality;

/// <summary>The measurements. Unless a label says otherwise, a run has four islands and 100,000 evaluations.</summary>
internal static class Sections
{
    // g20 has no known feasible point.
    public static readonly Problem[] Cec = [.. Suite.Cec2006.Problems.Where(problem => problem.Name != "g20")];
    private static readonly Settings Usual = new() { Evaluations = 100_000 };
    private static readonly Settings ColonyAlone = Usual with { Refine = false };
    private static readonly Settings Competition = Suite.Cec2006.Settings;

    public static (string Name, Action<Bench> Run)[] All { get; } =
    [
        ("cec", Cec2006),
        ("digits", Digits),
        ("no-refine", NoRefine),
        ("engineering", Engineering),
        ("minlplib", Models),
        ("cec2020", Cec2020Section.Run),
        ("islands", Islands),
        ("parts", PartsSection.Cheap),
        ("rough", Rough),
        ("noise", NoiseSection.Run),
        ("prices", ExplanationSections.Prices),
        ("conflicts", ExplanationSections.Conflicts),
        ("importances", ExplanationSections.Importances),
        ("yields", ExplanationSections.Yields),
        ("choices", ChoiceSection.Run),
        ("orders", OrderSection.Run),
        ("large", Large),
        ("coupled", CoupledSections.Seeds),
        ("slsqp", CoupledSections.BesideSlsqp),
        ("rounds", RoundSections.Rounds),
        ("inputs", InputSection.Run),
        ("costly-parts", PartsSection.Costly),
        ("uneven", RoundSections.Uneven),
        ("fronts", FrontSections.Cheap),
        ("costly-fronts", FrontSections.Costly),
        ("front-migration", FrontSections.Migration),
    ];

    private static void Cec2006(Bench bench)
    {
        bench.Expect(
            "every run",
            bench.Measure("4 islands, 500,000 evaluations", Cec, 25, Competition).SolvedShare == 1
        );
        Tally single = bench.Measure("1 island, 500,000 evaluations", Cec, 25, Competition with { Islands = 1 });
        bench.Expect("every run", single.SolvedShare == 1);
        bench.Expect("at most 350 expected evaluations", single.Expected <= 350);
    }

    private static void Digits(Bench bench) => OnFourIslandsAndOne(bench, Usual with { OutputDigits = 6 }, 0.95);

    private static void NoRefine(Bench bench) => OnFourIslandsAndOne(bench, ColonyAlone, 0.85);

    private static void OnFourIslandsAndOne(Bench bench, Settings settings, double share)
    {
        bench.Expect($"{share * 100:F0}% of runs", bench.Measure("4 islands", Cec, 25, settings).SolvedShare >= share);
        bench.Expect(
            $"{share * 100:F0}% of runs",
            bench.Measure("1 island", Cec, 25, settings with { Islands = 1 }).SolvedShare >= share
        );
    }

    private static void Engineering(Bench bench) =>
        bench.Expect(
            "every run",
            bench
                .Measure(
                    "within 1e-6 relative",
                    Suite.Engineering.Problems,
                    Suite.Engineering.Runs,
                    Suite.Engineering.Settings
                )
                .SolvedShare == 1
        );

    private static void Models(Bench bench)
    {
        if (bench.Minlplib.Length == 0)
        {
            Console.WriteLine("Left out: no folder of models was given.");
        }

        foreach (IGrouping<bool, ListedModel> group in bench.Minlplib.GroupBy(model => model.Text("bounded") == "yes"))
        {
            double share = group.Key ? 0.95 : 0.75;
            bench.Expect(
                $"{share * 100:F0}% of runs",
                bench.Measure(group.Key ? "bounded" : "unbounded", [.. group], 25, Usual).SolvedShare >= share
            );
        }
    }

    private static void Islands(Bench bench)
    {
        Settings colony = ColonyAlone with { Evaluations = Competition.Evaluations };
        Tally Measure(string label, Settings settings) =>
            bench.Measure($"{label}, 500,000 evaluations", Cec, 100, settings);

        Tally both = Measure("no refiner, best and infeasible", colony);
        bench.Compare(
            "against no migrants",
            both,
            Measure("no refiner, no migrants", colony with { Migrants = Migrants.None }),
            0.6
        );
        bench.Compare(
            "against the best alone",
            both,
            Measure("no refiner, best", colony with { Migrants = Migrants.Best }),
            1
        );
        bench.Compare("against one colony", both, Measure("no refiner, 1 island", colony with { Islands = 1 }), 1);

        // The default islands are sized to work together. These two show how much of the gain is that size.
        bench.Compare(
            "against larger isolated islands",
            both,
            Measure(
                "no refiner, no migrants, 8 bees an island",
                colony with
                {
                    Migrants = Migrants.None,
                    ColonySize = 8,
                }
            )
        );
        bench.Compare(
            "against one small colony",
            both,
            Measure("no refiner, 1 island of 8 bees", colony with { Islands = 1, ColonySize = 8 })
        );
        bench.Compare(
            "with the refiner, against no migrants",
            Measure("best and infeasible", Competition),
            Measure("no migrants", Competition with { Migrants = Migrants.None }),
            1
        );
    }

    private static void Rough(Bench bench) => WithAndWithoutRefiner(bench, Awkward.Rough, 25, Usual);

    private static void Large(Bench bench) =>
        WithAndWithoutRefiner(bench, Awkward.Large, 3, new() { Evaluations = 1_000_000 });

    private static void WithAndWithoutRefiner(Bench bench, IReadOnlyList<Problem> problems, int runs, Settings settings)
    {
        bench.Measure($"{settings.Evaluations:N0} evaluations", problems, runs, settings);
        bench.Measure(
            $"{settings.Evaluations:N0} evaluations, no refiner",
            problems,
            runs,
            ColonyAlone with
            {
                Evaluations = settings.Evaluations,
            }
        );
    }
}
