namespace IABC.Distributed.Reports;

/// <summary>The few sentences that a reader must not miss.</summary>
internal static class Verdicts
{
    public static string Title(Findings findings)
    {
        string problems =
            findings.Problems.Count == 1
                ? findings.Problems[0][0].Problem.Name
                : Words.Count(findings.Problems.Count, "problem");
        string ofSuite = findings.Job.Suite is { } suite ? $" of the {suite} suite" : "";
        return $"{Figure.List(findings.Algorithms)} on {problems}{ofSuite}";
    }

    public static IEnumerable<Phrase> OfCampaign(Findings findings)
    {
        if (!findings.IsFinished)
        {
            yield return new(
                $"The campaign is unfinished: the figures cover {Words.Grouped(findings.FinishedRuns)} of "
                    + $"{Words.Count(findings.Job.Count, "run")}.",
                Tone.Bad
            );
        }

        if (findings.FinishedRuns > 0)
        {
            yield return Totals(findings);
        }

        foreach (Phrase sentence in AgainstPaper([.. findings.Summaries.Where(s => s.MatchesPaper is not null)]))
        {
            yield return sentence;
        }

        if (findings.Ranking is { Blocks: > 1 } friedman)
        {
            double best = friedman.MeanRanks.Min();
            string[] leaders = [.. findings.Algorithms.Where((_, i) => friedman.MeanRanks[i] == best)];
            string verb = leaders.Length > 1 ? "rank" : "ranks";
            string test =
                friedman.P < Duel.Significance
                    ? "; by Friedman's test the ranks differ"
                    : ", but Friedman's test finds no difference";
            yield return $"{Figure.List(leaders)} {verb} first{test} (p = {Figure.Digits(friedman.P, 2)}).";
        }
    }

    /// <summary>Failed runs and warnings.</summary>
    public static IEnumerable<Phrase> Troubles(JobRecord record)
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

    private static Phrase Totals(Findings findings)
    {
        IReadOnlyList<Summary> all = findings.Summaries;
        int runs = findings.FinishedRuns;
        int feasible = all.Sum(s => s.Feasible);
        int judged = all.Where(s => s.Problem.BestKnown is not null).Sum(s => s.Runs.Count);
        string successes = Words.Grouped(all.Sum(s => s.Successes.Length));
        string outOf = judged < runs ? $" of the {Words.Grouped(judged)} that have one" : "";
        string solved = judged == 0 ? "" : $", and {successes}{outOf} reached the best known objective";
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
                + (missed.Length > 0 ? $", and misses {Figure.List(missed, most: 24)}." : ".");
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
                $"Means leave out the runs that ended infeasible on {Figure.List(partial, most: 24)}.",
                Tone.Quiet
            );
        }
    }
}
