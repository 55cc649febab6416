using System.Text.Json;
using IABC.Distributed.Coordinator;
using IABC.Distributed.Reports;

namespace IABC.Distributed.Cli;

/// <summary>
/// A job's evaluations for its client: each new best as it comes, and all of them at the end. Thread-safe.
/// </summary>
internal sealed class History(JobEntry entry, ClientLink link, bool tellsBest)
{
    private readonly Scorer _scorer = new(entry.Problem, entry.Settings);
    private readonly List<KnownPoint> _points = [];
    private Score _best = Score.Failed;

    public void Add(double[] x, Outcome outcome)
    {
        lock (_points)
        {
            _points.Add(new(x, outcome));
            if (
                tellsBest
                && _points.Count <= entry.Settings.Evaluations
                && _scorer.ScoreOf(outcome) is var score
                && score.Beats(_best)
            )
            {
                _best = score;
                link.Send("best", json =>
                {
                    json.WriteNumbers("x", x);
                    json.WriteFinite("objective", outcome.Objective);
                    json.WriteFinite("violation", score.Violation);
                    json.WriteNumber("evaluations", _points.Count);
                });
            }
        }
    }

    /// <summary>
    /// Those of the store's journal if it has any, and else those that were added. None is an explanation's.
    /// </summary>
    public void Write(Utf8JsonWriter json, string? store, long evaluations)
    {
        KnownPoint[] points = File.Exists(store)
            ? StoreFile.ReadExisting(store, database => Journal.PointsOf(database, 0))
            : [];
        OutputLayout layout = _scorer.Layout;
        IEnumerable<string> variables = entry.Problem.Variables.Select(v =>
            EvaluationColumns.Of(EvaluationColumns.VariablePrefix, v.Name)
        );
        json.WriteStartObject("history");
        json.WriteTexts("columns", [.. variables, .. layout.Titles[layout.Objective..], "violation"]);
        json.WriteStartArray("values");
        lock (_points)
        {
            foreach (
                (double[] x, Outcome outcome) in points is []
                    ? _points.Take((int)Math.Min(evaluations, int.MaxValue))
                    : points
            )
            {
                double[] row = layout.RowOf(outcome);
                double violation = _scorer.ScoreOf(row, outcome.Sizes).Violation;
                foreach (double value in (double[])[.. x, .. row[layout.Objective..], violation])
                {
                    json.WriteFiniteValue(value);
                }
            }
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }
}
