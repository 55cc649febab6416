using static IABC.Distributed.SettingType;

namespace IABC.Distributed;

/// <summary>
/// Every setting. From its row come its option and help, its key in a model and among AMPL's options, its checks, its
/// default, and its form on the wire, in a store and in a saved colony. A store from before a row has its default.
/// </summary>
internal static class SettingTable
{
    // Stands first, as each row adds itself.
    private static readonly List<Setting> Rows = [];

    public static readonly Setting<string> Algorithm = Row(
        "algorithm",
        Name,
        "iabc-plus, iabc, abc, mabc, m-abc, sf-abc, mc-abc, abc-original, or a plug-in's. Or a reconstruction from an "
            + "abstract, whose figures are not its authors': mo-abc, gi-abc, sb-abc, abc-ba, sc-abc, uabc. A campaign "
            + "takes several: A,B",
        "iabc-plus"
    );

    public static readonly Setting<long> Seed = Row(
        "seed",
        Long(0, long.MaxValue),
        "Fixes every bit of the result [default: 1]",
        1L
    );

    public static readonly Setting<int> Parallel = Row(
        "parallel",
        Int(1, Limits.Parallel),
        "Evaluations that the search plans to have under way at once, over all nodes [default: 4 for a program or a "
            + "small budget]"
    );

    public static readonly Setting<bool> Asynchronous = Row(
        "asynchronous",
        Flag,
        "Use each result as it arrives, so that no slot waits for another. A resumed job replays their order, but a "
            + "new one with the same seed may differ",
        false
    );

    public static readonly Setting<int> Islands = Row(
        "islands",
        Int(1, Limits.Islands),
        "Colonies that share the budget [default: 4, or what suits --parallel and the problem]",
        RunSettings.DefaultIslands
    );

    public static readonly Setting<int> ColonySize = Row(
        "colony-size",
        Int(4, Limits.ColonySize),
        "Bees on each island"
    );

    public static readonly Setting<Topology> Topology = Row(
        "topology",
        Choice<Topology>("ring", "full", "star"),
        "Who sends migrants to whom [default: ring; full where iabc-plus searches in rounds]",
        Distributed.Topology.Ring
    );

    public static readonly Setting<int> MigrationInterval = Row(
        "migration-interval",
        Int(1, int.MaxValue),
        "Cycles between two migrations"
    );

    public static readonly Setting<Migrants> Migrants = Row(
        "migrants",
        Choice<Migrants>("none", "best", "best-and-infeasible"),
        "Which bees migrate [default: best-and-infeasible]",
        Distributed.Migrants.BestAndInfeasible
    );

    public static readonly Setting<bool> NoRefine = Row(
        "no-refine",
        Flag,
        "Leave out iabc-plus's finite-difference refiner",
        false
    );

    public static readonly Setting<long> Evaluations = Row(
        "evaluations",
        Long(1, Limits.Evaluations),
        "The budget of a run, over all islands [default: 240000; for an external program 200 a variable]",
        RunSettings.DefaultEvaluations
    );

    public static readonly Setting<TimeSpan> Time = Row(
        "time",
        Duration,
        "Stop a run after this long, if the budget lasts"
    );

    public static readonly Setting<double> Target = Row("target", Number, "Stop a run at a feasible point this good");

    public static readonly Setting<long> Patience = Row(
        "patience",
        Long(1, Limits.Evaluations),
        "Stop a run after N evaluations without a real gain"
    );

    public static readonly Setting<int> FrontSize = Row(
        "front-size",
        Int(1, Limits.FrontSize),
        "With several objectives, the most points of the answer [default: 100]"
    );

    public static readonly Setting<bool> Noisy = Row(
        "noisy",
        Flag,
        "The outputs are random: average through the noise, and report an unbiased estimate",
        false
    );

    public static readonly Setting<bool> StopAtSuccess = Row(
        "stop-at-success",
        Flag,
        "Stop a run at the problem's best known objective",
        false
    );

    public static readonly Setting<double> EqualityTolerance = Row(
        "equality-tolerance",
        Tolerance,
        "How far from 0 an equality may be [default: 1e-4 built in, else 1e-6]",
        1e-6
    );

    public static readonly Setting<double> InequalityTolerance = Row(
        "inequality-tolerance",
        Tolerance,
        "How far above 0 an inequality may be [default: 0; for .nl 1e-6]"
    );

    public static readonly Setting<int> OutputDigits = Row(
        "output-digits",
        Int(1, 17),
        "Round every output to N significant digits"
    );

    public static readonly Setting<int> Threads = RowOfTheProcess(
        "threads",
        Int(0, Limits.Threads),
        "Evaluations at once on this node; 0 only coordinates [default: one a core; for a job with no cluster, its "
            + "--parallel if that is given]"
    );

    public static readonly Setting<string> Store = RowOfTheProcess(
        "store",
        SettingType.File,
        "Keep the job in this SQLite file; the same command resumes it, also with a larger budget"
    );

    public static readonly Setting<string> StartFrom = RowOfTheProcess(
        "start-from",
        SettingType.File,
        "Begin from the points of a CSV file or a store; those with their outputs cost nothing"
    );

    public static readonly Setting<bool> Explain = RowOfTheProcess(
        "explain",
        Flag,
        "After a solve, say what matters, what each limit costs and how sure the answer is, or which ones conflict"
    );

    public static readonly Setting<long> ExplainEvaluations = RowOfTheProcess(
        "explain-evaluations",
        Long(0, Limits.Evaluations),
        "The most evaluations of an explanation, which are no part of the budget [default: 10 a variable]"
    );

    public static IReadOnlyList<Setting> All => Rows;

    /// <summary>Those that a run has.</summary>
    public static IEnumerable<Setting> OfARun => Rows.Where(row => row.ShapesResult);

    public static IEnumerable<string> Names => Rows.Select(row => row.Name);

    /// <param name="name">In any case, and with _ for -.</param>
    /// <exception cref="InputException">There is no such setting.</exception>
    public static Setting Find(string name)
    {
        string key = SettingsText.Key(name);
        return Rows.Find(row => row.Name == key)
            ?? throw new InputException($"unknown setting {Words.Quote(name)}.{Words.DidYouMean(key, Names)}");
    }

    private static Setting<T> Row<T>(string name, SettingType<T> type, string help, object? fallback = null)
        where T : notnull => Add(new Setting<T>(name, type, help, fallback));

    private static Setting<T> RowOfTheProcess<T>(string name, SettingType<T> type, string help)
        where T : notnull => Add(new Setting<T>(name, type, help) { ShapesResult = false });

    private static Setting<T> Add<T>(Setting<T> row)
        where T : notnull
    {
        Rows.Add(row);
        return row;
    }
}
