using System.CommandLine;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Problems;
using IABC.Distributed.Reports;

namespace IABC.Distributed.Cli;

internal static class CampaignCommand
{
    public static Command Create()
    {
        var problems = new Argument<string[]>("PROBLEM")
        {
            Description = "The problems; beside --suite, those of the suite to keep",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var suite = new Option<string>("--suite")
        {
            Description = "Problems with their usual settings [default: paper, if no problem is named]",
            HelpName = "paper|cec2006|engineering",
        };
        var runs = new Option<string>("--runs")
        {
            Description = "Runs of each algorithm on each problem [default: the suite's, else 30]",
            HelpName = "N",
        };
        var command = new Command("campaign", "Make many independent runs and print their statistics")
        {
            problems,
            suite,
            runs,
        };
        var options = new JobOptions(command);
        command.SetAction(
            async (parsed, _) =>
            {
                Catalog catalog = options.Catalog(parsed);
                Settings settings = options.Settings(parsed);
                Campaign campaign = Choose(parsed.GetValue(problems) ?? [], parsed.GetValue(suite), catalog);
                campaign = campaign with
                {
                    Settings = settings with { Algorithm = null },
                    Algorithms = settings.Algorithm?.Split(',', StringSplitOptions.TrimEntries) ?? [],
                    Runs = parsed.GetValue(runs) is { } count ? SettingsText.Small("runs", count) : campaign.Runs,
                };
                JobRecord record = await options.RunAsync(parsed, JobRequest.Of(campaign, catalog));
                using StreamWriter output = Terminal.OpenOutput();
                Report.Write(record, options.Json(parsed) ? ReportFormat.Json : ReportFormat.Text, output);
                if (record.Runs.Count + record.Failures.Count < record.Job.Count)
                {
                    return ExitCode.Interrupted;
                }

                return record.Failures.Count > 0 ? ExitCode.Fault : ExitCode.Done;
            }
        );
        return command.WithExamples(
            "campaign",
            "campaign --algorithm iabc,abc,mabc,m-abc,sf-abc --store table3.db",
            "campaign g06 g10 --suite cec2006 --stop-at-success",
            "campaign --listen 0.0.0.0:4053 --tls certs --store campaign.db"
        );
    }

    private static Campaign Choose(string[] names, string? suiteName, Catalog catalog)
    {
        if (suiteName is null && names.Length > 0)
        {
            return new(names.Select(catalog.FindProblem));
        }

        Suite suite = suiteName is null ? Suite.Paper : Suite.Named(suiteName);
        return names.Length == 0 ? new(suite) : new(suite) { Problems = [.. names.Select(Member)] };

        Problem Member(string name) =>
            suite.Problems.FirstOrDefault(problem => problem.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException(
                $"{Words.Quote(name)} is not in the suite {suite.Name}. \"iabc problems\" lists each problem's suites."
            );
    }
}
