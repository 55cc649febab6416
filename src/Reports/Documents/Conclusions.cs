namespace IABC.Distributed.Reports;

/// <summary>The few sentences that a reader must not miss.</summary>
internal static class Conclusions
{
    public static string Title(JobAnalysis analysis)
    {
        string problems =
            analysis.Problems.Count == 1
                ? analysis.Problems[0][0].Problem.Name
                : Words.Count(analysis.Problems.Count, "problem");
        string ofSuite = analysis.Job.Suite is { } suite ? $" of the {suite} suite" : "";
        return $"{Words.List(analysis.Algorithms)} on {problems}{ofSuite}";
    }

    public static IEnumerable<Phrase> OfCampaign(JobAnalysis analysis)
    {
        if (!analysis.IsFinished)
        {
            yield return new(
                $"The campaign is unfinished: the figures cover {Words.Grouped(analysis.FinishedRuns)} of "
                    + $"{Words.Count(analysis.Job.Count, "run")}.",
                Tone.Bad
            );
        }

        if (analysis.Job.Caveat is { } caveat)
        {
            yield return caveat;
        }

        if (analysis.FinishedRuns > 0)
        {
            yield return Totals(analysis);
        }

        foreach (Phrase sentence in AgainstPaper([.. analysis.Summaries.Where(s => s.MatchesPaper is not null)]))
        {
            yield return sentence;
        }

        if (analysis.Ranking is { Blocks: > 1 } friedman)
        {
            double best = friedman.MeanRanks.Min();
            string[] leaders = [.. analysis.Algorithms.Where((_, i) => friedman.MeanRanks[i] == best)];
            string verb = leaders.Length > 1 ? "rank" : "ranks";
            string test =
                friedman.P < PairwiseComparison.Significance
                    ? "; by Friedman's test the ranks differ"
                    : ", but Friedman's test finds no difference";
            yield return $"{Words.List(leaders)} {verb} first{test} (p = {Formatted.Digits(friedman.P, 2)}).";
        }
    }

    /// <summary>Failed runs and warnings.</summary>
    public static IEnumerable<Phrase> FailuresAndWarnings(JobRecord record)
    {
        if (record.Failures.Count > 0)
        {
            yield return new(
                $"{Words.Count(record.Failures.Count, "run")} failed on every attempt; no figure counts a failed run.",
                Tone.Bad
            );
        }

        foreach (string warning in record.Warnings)
        {
            yield return new($"Warning: {warning}", Tone.Bad);
        }
    }

    private static Phrase Totals(JobAnalysis analysis)
    {
        IReadOnlyList<Summary> all = analysis.Summaries;
        int runs = analysis.FinishedRuns;
        int feasible = all.Sum(s => s.Feasible);
        int runsWithOptimum = all.Where(s => s.Problem.BestKnown is not null).Sum(s => s.Runs.Count);
        string successes = Words.Grouped(all.Sum(s => s.Successes.Length));
        string outOf = runsWithOptimum < runs ? $" of the {Words.Grouped(runsWithOptimum)} that have one" : "";
        string solved = runsWithOptimum == 0 ? "" : $", and {successes}{outOf} reached the best known objective";
        return feasible == 0
            ? new($"No feasible point was found in {Words.Count(runs, "run")}.", Tone.Bad)
            : new($"{Words.Grouped(feasible)} of {Words.Count(runs, "run")} ended feasible{solved}.");
    }

    private static IEnumerable<Phrase> AgainstPaper(Summary[] compared)
    {
        foreach (IGrouping<string, Summary> own in compared.GroupBy(s => s.Algorithm))
        {
            string[] missed = [.. own.Where(s => s.MatchesPaper == false).Select(s => s.Problem.Name)];
            yield return $"{own.Key} matches the paper on "
                + $"{own.Count() - missed.Length} of {Words.Count(own.Count(), "problem")}"
                + (missed.Length > 0 ? $", and misses {Words.List(missed, most: 24)}." : ".");
        }

        if (compared.Length > 0)
        {
            yield return new("A match is a mean no worse than the published mean plus one SD.", Tone.Quiet);
        }

        string[] partial =
        [
            .. compared.Where(s => s.Feasible > 0 && s.Feasible < s.Runs.Count).Select(s => s.Problem.Name).Distinct(),
        ];
        if (partial.Length > 0)
        {
            yield return new(
                $"Means leave out the runs that ended infeasible on {Words.List(partial, most: 24)}.",
                Tone.Quiet
            );
        }
    }
}
