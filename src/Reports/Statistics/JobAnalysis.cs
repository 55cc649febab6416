namespace IABC.Distributed.Reports;

/// <summary>
/// Two algorithms on one problem. <c>AdjustedP</c> has Holm's correction over all the pairs on that problem.
/// </summary>
internal sealed record PairwiseComparison(Summary First, Summary Second, RankSum Test, double AdjustedP)
{
    public const double Significance = 0.05;

    /// <summary>Vargha and Delaney's A where neither algorithm tends to beat the other.</summary>
    private const double NoEffect = 0.5;

    /// <summary>Null where the test cannot tell them apart.</summary>
    public Summary? Winner
    {
        get
        {
            if (AdjustedP >= Significance)
            {
                return null;
            }

            return Test.Effect > NoEffect ? First : Second;
        }
    }
}

/// <summary>Everything that the reports say of a job, computed once for all formats.</summary>
internal sealed class JobAnalysis
{
    public JobAnalysis(JobRecord record)
    {
        Record = record;

        // A campaign's run that was cut short would drag its algorithm down; a solve has nothing else to show.
        ILookup<int, RunRecord> runs = record
            .Runs.Where(run => Job.IsSolve || run.Stopped != StopReason.Interrupted)
            .ToLookup(run => Job.EntryIndexOf(run.Id));
        ILookup<int, RunFailure> failures = record.Failures.ToLookup(failure => Job.EntryIndexOf(failure.Id));
        Summaries =
        [
            .. Job.Entries.Select(
                (entry, i) => new Summary(entry, [.. runs[i].OrderBy(run => run.Id)], failures[i].Count())
            ),
        ];
        Problems =
        [
            .. Summaries.GroupBy(
                summary => (summary.Problem.Name, summary.Problem.Hash),
                (_, group) => group.ToArray()
            ),
        ];
        Algorithms = [.. Summaries.Select(summary => summary.Algorithm).Distinct()];
    }

    public JobRecord Record { get; }

    public Job Job => Record.Job;

    /// <summary>One for each of the job's entries.</summary>
    public IReadOnlyList<Summary> Summaries { get; }

    /// <summary>The summaries, grouped by problem.</summary>
    public IReadOnlyList<Summary[]> Problems { get; }

    public IReadOnlyList<string> Algorithms { get; }

    /// <summary>The runs that the summaries count, by id.</summary>
    public IEnumerable<Result> Results =>
        Summaries
            .SelectMany(summary => summary.Runs)
            .Select(run => new Result(Job, run)
            {
                Checks = Record.Checks,
                Details = Record.Details,
                LastExplanation = Record.Explanation,
            });

    /// <summary>Whether any problem has several objectives.</summary>
    public bool HasFronts => Job.Entries.Any(entry => entry.Problem.HasFront);

    /// <summary>Null with one objective, and in a solve, whose run could only be compared with itself.</summary>
    public (double Hypervolume, double? IgdPlus)? QualityOf(Result run) =>
        Job.IsSolve ? null : Summaries[Job.EntryIndexOf(run.Record.Id)].Quality?[run.Record.Id];

    public int FinishedRuns =>
        Summaries.Sum(summary => summary.Runs.Count(run => run.Stopped != StopReason.Interrupted));

    public bool IsFinished => FinishedRuns + Record.Failures.Count >= Job.Count;

    public IReadOnlyList<PairwiseComparison> Comparisons => field ??= [.. Problems.SelectMany(ComparisonsOn)];

    /// <summary>
    /// Ranks <see cref="Algorithms"/> by their median runs, over the problems on which all have runs. Null with nothing
    /// to rank.
    /// </summary>
    public Friedman? Ranking => field ??= Rank();

    private static IEnumerable<PairwiseComparison> ComparisonsOn(Summary[] problem)
    {
        Summary[] ran = Array.FindAll(problem, summary => summary.Runs.Count > 0);
        (Summary First, Summary Second)[] pairs =
        [
            .. ran.SelectMany((first, i) => ran.Skip(i + 1).Select(second => (first, second))),
        ];
        RankSum[] tests = Array.ConvertAll(pairs, pair => RankTests.RankSum(pair.First.Scores, pair.Second.Scores));
        double[] adjusted = RankTests.Holm(Array.ConvertAll(tests, test => test.P));
        return pairs.Select((pair, i) => new PairwiseComparison(pair.First, pair.Second, tests[i], adjusted[i]));
    }

    private Friedman? Rank()
    {
        Score[][] blocks =
        [
            .. Problems
                .Where(problem =>
                    problem.Select(summary => summary.Algorithm).SequenceEqual(Algorithms)
                    && problem.All(summary => summary.Runs.Count > 0)
                )
                .Select(problem => Array.ConvertAll(problem, summary => summary.MedianScore)),
        ];
        return Algorithms.Count > 1 && blocks.Length > 0 ? RankTests.Friedman(blocks) : null;
    }
}
