using System.Text.Json;

namespace IABC.Distributed.Reports;

/// <summary>Every run and every statistic, for scripts.</summary>
internal static class JsonFormat
{
    public static void Write(JobAnalysis analysis, TextWriter output)
    {
        using var text = new JsonText(output);
        Utf8JsonWriter json = text.Writer;
        JobRecord record = analysis.Record;
        json.WriteStartObject();
        json.WriteObjects("runs", analysis.Results, run =>
        {
            WriteRunKey(json, record.Job, run.Record.Id);
            json.WritePoint(run);
            if (analysis.Job.IsSolve)
            {
                json.WriteDetails(run);
                json.WriteExplanation(run);
            }

            json.WriteFront(run);
            if (analysis.QualityOf(run) is var (hypervolume, distance))
            {
                json.WriteFinite("hypervolume", hypervolume);
                json.WriteFinite("igd_plus", distance);
            }

            json.WriteEffort(run);
            json.WriteString("node", run.Record.Node);
            text.Drain();
        });
        json.WriteObjects("summary", analysis.Summaries, summary => WriteSummary(json, analysis, summary));
        json.WriteObjects("comparisons", analysis.Comparisons, comparison => WriteComparison(json, comparison));
        WriteRanking(json, analysis);
        json.WriteObjects("failures", record.Failures, failure =>
        {
            WriteRunKey(json, record.Job, failure.Id);
            json.WriteString("cause", failure.Cause);
        });
        json.WriteTexts("warnings", record.Warnings.Append(record.Job.Caveat).OfType<string>());
        if (record.Job.HasPrograms)
        {
            json.WriteNumber("checks", record.Checks);
        }

        json.WriteBoolean("finished", analysis.IsFinished);
        json.WriteNumber("planned_runs", record.Job.Count);
        json.WriteString("version", record.Version);
        json.WriteFinite("seconds", record.Seconds);
        json.WriteEndObject();
    }

    private static void WriteRunKey(Utf8JsonWriter json, Job job, int id)
    {
        json.WriteString("problem", job.EntryOf(id).Problem.Name);
        json.WriteString("algorithm", job.EntryOf(id).Settings.Algorithm);
        json.WriteNumber("run", job.NumberOf(id));
        json.WriteNumber("seed", job.SettingsOf(id).Seed);
    }

    private static void WriteSummary(Utf8JsonWriter json, JobAnalysis analysis, Summary summary)
    {
        json.WriteString("problem", summary.Problem.Name);
        json.WriteString("algorithm", summary.Algorithm);
        foreach ((string name, Func<Summary, double?> value) in SummaryFields.Of(analysis))
        {
            json.WriteFinite(name, value(summary));
        }

        if (!analysis.Job.IsSolve && summary.Quality is { } quality)
        {
            json.WriteNumbers("ideal", quality.Ideal);
            json.WriteNumbers("nadir", quality.Nadir);
        }

        if (summary.MatchesPaper is { } matches)
        {
            json.WriteBoolean(SummaryFields.MatchesPaper, matches);
        }
        else
        {
            json.WriteNull(SummaryFields.MatchesPaper);
        }

        json.WriteObjects("errors", ErrorRow.Of(summary), row =>
        {
            json.WriteNumber("evaluations", row.Evaluations);
            json.WriteNumber("feasible_runs", row.Feasible);
            (string, TracePoint)[] points = [("best", row.Best), ("median", row.Median), ("worst", row.Worst)];
            foreach ((string name, TracePoint point) in points)
            {
                json.WriteStartObject(name);
                json.WriteFinite("error", ErrorRow.Error(summary.Problem, point.Score));
                json.WriteFinite("violation", point.Score.Violation);
                json.WriteNumber("broken", point.Broken);
                json.WriteEndObject();
            }

            json.WriteFinite("mean", row.Errors?.Mean);
            json.WriteFinite("sd", row.Errors?.Sd);
        });
    }

    private static void WriteComparison(Utf8JsonWriter json, PairwiseComparison comparison)
    {
        json.WriteString("problem", comparison.First.Problem.Name);
        json.WriteString("first", comparison.First.Algorithm);
        json.WriteString("second", comparison.Second.Algorithm);
        json.WriteFinite("p", comparison.Test.P);
        json.WriteFinite("holm_p", comparison.AdjustedP);
        json.WriteFinite("effect", comparison.Test.Effect);
        json.WriteString("better", comparison.Winner?.Algorithm);
    }

    private static void WriteRanking(Utf8JsonWriter json, JobAnalysis analysis)
    {
        if (analysis.Ranking is not { } friedman)
        {
            json.WriteNull("friedman");
            return;
        }

        json.WriteStartObject("friedman");
        json.WriteNumber("problems", friedman.Blocks);
        json.WriteFinite("statistic", friedman.Statistic);
        json.WriteFinite("p", friedman.P);
        json.WriteStartObject("ranks");
        foreach ((string algorithm, double rank) in analysis.Algorithms.Zip(friedman.MeanRanks))
        {
            json.WriteFinite(algorithm, rank);
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }
}
