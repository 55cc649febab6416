using System.Runtime.CompilerServices;

namespace IABC.Distributed;

/// <summary>
/// The one place where a point is scored: its values are rounded to the run's digits, its objective gets the sign that
/// is minimized, and its constraints are held to their tolerances. Not thread-safe.
/// </summary>
internal sealed class Scorer(ProblemInfo problem, RunSettings settings)
{
    private readonly double _sign = problem.Sign;
    private readonly int _digits = settings.OutputDigits ?? 0;

    public OutputLayout Layout { get; } = new(problem);

    /// <summary>Those of the last point whose sizes were given.</summary>
    public ConstraintSet Tolerances { get; } = new(problem.Constraints, settings);

    /// <summary>Scores what a problem has given. The constraints are rounded in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Score ScoreOf(double objective, Span<double> constraints) =>
        Tolerances.ScoreOf(
            _sign * (_digits > 0 ? Digits.Round(objective, constraints, _digits) : objective),
            constraints
        );

    /// <summary>The same at a point whose constraints' terms have these sizes, or with none, unknown ones.</summary>
    public Score ScoreOf(double objective, Span<double> constraints, ReadOnlySpan<double> sizes)
    {
        Tolerances.SizeBy(sizes);
        return ScoreOf(objective, constraints);
    }

    /// <summary>The same for a row of the <see cref="Layout"/>, whose objectives are rounded in place too.</summary>
    public Score ScoreOf(Span<double> row, ReadOnlySpan<double> sizes)
    {
        Score score = ScoreOf(row[Layout.Objective], row[Layout.Constraints], sizes);
        Round(row[Layout.Objectives]);
        return score;
    }

    public Score ScoreOf(Outcome outcome) => ScoreOf(Layout.RowOf(outcome), outcome.Sizes);

    /// <summary>All of an outcome's objectives, rounded and minimized.</summary>
    public double[] ObjectivesOf(Outcome outcome)
    {
        double[] objectives = outcome.ObjectivesFor(problem.Objectives.Count);
        Round(objectives);
        for (int k = 0; k < objectives.Length; k++)
        {
            objectives[k] *= problem.Objectives[k].Sign;
        }

        return objectives;
    }

    /// <summary>The feasible ones that no other dominates, by rising first objective.</summary>
    public KnownPoint[] FrontOf(IEnumerable<KnownPoint> points) =>
        Pareto.Leaders([.. points.Where(p => ScoreOf(p.Outcome).IsFeasible)], p => ObjectivesOf(p.Outcome));

    /// <summary>The same, but no more than so many.</summary>
    public KnownPoint[] FrontOf(IEnumerable<KnownPoint> points, int most)
    {
        KnownPoint[] front = FrontOf(points);
        return [.. Thinning.Keep([.. front.Select(point => ObjectivesOf(point.Outcome))], most).Select(i => front[i])];
    }

    private void Round(Span<double> objectives)
    {
        if (_digits > 0)
        {
            Digits.Round(0, objectives, _digits);
        }
    }
}
