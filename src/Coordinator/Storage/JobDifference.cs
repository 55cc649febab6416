namespace IABC.Distributed.Coordinator;

/// <summary>Names the first way in which the job of a store differs from the job that is asked for.</summary>
internal static class JobDifference
{
    public static string? Between(Job stored, Job asked) =>
        Of("a ", stored, asked, job => job.IsSolve ? "solve" : "campaign")
        ?? Of("the problems ", stored, asked, job =>
            string.Join(' ', job.Entries.Select(e => Words.Printable(e.Problem.Name)).Distinct())
        )
        ?? Of("--algorithm ", stored, asked, job =>
            string.Join(',', job.Entries.Select(e => Words.Printable(e.Settings.Algorithm)).Distinct())
        )
        ?? Of("--runs ", stored, asked, job => $"{job.Runs}")
        ?? Of("", stored, asked, job =>
            string.Join(' ', job.Entries.Select(e => Words.Printable($"{e.Problem.Name}/{e.Settings.Algorithm}")))
        )
        ?? stored.Entries.Zip(asked.Entries, Between).FirstOrDefault(difference => difference is not null);

    private static string? Between(JobEntry stored, JobEntry asked)
    {
        if (stored.Problem.Hash != asked.Problem.Hash)
        {
            return $"another version of the problem {Words.Quote(asked.Problem.Name)}";
        }

        return stored.AlgorithmHash != asked.AlgorithmHash
            ? $"another version of the algorithm {Words.Quote(asked.Settings.Algorithm)}"
            : Between(stored.Settings, asked.Settings);
    }

    // Parallel comes first, because the defaults of others follow from it.
    private static string? Between(RunSettings stored, RunSettings asked) =>
        SettingsText
            .Options.OrderBy(option => option != "parallel")
            .Select(option => Of("", stored, asked, settings => Show(option, settings)))
            .FirstOrDefault(difference => difference is not null);

    private static string Show(string option, RunSettings settings) =>
        settings.AsOptions().FirstOrDefault(setting => setting.Option == option).Value is { } value
            ? $"--{option} {value}".TrimEnd()
            : $"no --{option}";

    private static string? Of<T>(string prefix, T stored, T asked, Func<T, string> show) =>
        show(stored) == show(asked) ? null : $"{prefix}{show(stored)}, not {prefix}{show(asked)}";
}
