using IABC.Distributed.Problems;

namespace IABC.Distributed;

/// <summary>Independent runs of each algorithm on each problem. Immutable.</summary>
public sealed record Campaign
{
    /// <summary>A campaign of 30 runs on each of the problems.</summary>
    public Campaign(params IEnumerable<Problem> problems) => Problems = [.. problems];

    /// <summary>A suite's campaign, with its problems, its number of runs and its settings as defaults.</summary>
    public Campaign(Suite suite)
    {
        Problems = suite.Problems;
        Runs = suite.Runs;
        Suite = suite;
    }

    /// <summary>The problems, no two with the same name.</summary>
    public IReadOnlyList<Problem> Problems { get; init; }

    /// <summary>The algorithms' names. Default: the one that the settings name.</summary>
    public IReadOnlyList<string> Algorithms { get; init; } = [];

    /// <summary>The runs of each algorithm on each problem.</summary>
    public int Runs { get; init; } = 30;

    /// <summary>The settings of every run. Each run derives its own seed from this one.</summary>
    public Settings Settings { get; init; } = new();

    internal Suite? Suite { get; }
}

/// <summary>What a campaign yielded. Immutable.</summary>
public sealed class CampaignResult
{
    internal CampaignResult(JobRecord record)
    {
        Job job = record.Job;
        Runs = [.. record.Runs.Select(run => new Result(job, run))];
        Failures =
        [
            .. record.Failures.Select(f =>
                $"run {job.NumberOf(f.Id)} of {job.EntryOf(f.Id).Settings.Algorithm} on "
                + $"{job.EntryOf(f.Id).Problem.Name}: {f.Cause}"
            ),
        ];
        Interrupted = Runs.Count + Failures.Count < job.Count;
    }

    /// <summary>The finished runs, by problem, algorithm and number.</summary>
    public IReadOnlyList<Result> Runs { get; }

    /// <summary>A line for each run that failed on all three attempts.</summary>
    public IReadOnlyList<string> Failures { get; }

    /// <summary>Whether it was cancelled before every run had ended.</summary>
    public bool Interrupted { get; }
}
