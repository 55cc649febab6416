namespace IABC.Distributed.Colonies;

/// <summary>
/// The constraints that use no output, and one point that keeps them all. That point depends on the problem and its
/// tolerances alone. Thread-safe.
/// </summary>
internal sealed class KnownConstraints
{
    private const int RandomStarts = 20;

    // Where those fail, the search for cheap problems takes over, with so many evaluations of these constraints.
    private const int Budget = 100_000;
    private const int BatchesBetweenRepairs = 50;

    private readonly ProblemInfo _problem;
    private readonly RunSettings _settings;
    private readonly Lazy<(double[] X, int[] Broken)> _found;

    public KnownConstraints(ProblemInfo problem, RunSettings settings)
    {
        _problem = problem;
        _settings = settings;
        _found = new(Search);
    }

    public GreyBox Box => _problem.GreyBox!;

    /// <summary>A point that keeps them, near the start if that can be. Null if none was found.</summary>
    public double[]? Anchor => _found.Value is (var x, []) ? x : null;

    public static KnownConstraints? Of(ProblemInfo problem, RunSettings settings) =>
        problem.GreyBox is { Known.Length: > 0 } ? new(problem, settings) : null;

    /// <summary>The tolerances of all constraints, for one thread.</summary>
    public ConstraintSet Tolerances() => new(_problem.Constraints, _settings);

    /// <summary>Gives the known constraints the tolerances that they have at a point.</summary>
    public void Size(ConstraintSet tolerances, double[] x)
    {
        if (Box.Sizer is { } sizer && tolerances.IsSized)
        {
            var sizes = new double[tolerances.Count];
            sizer([.. x, .. new double[_problem.Outputs.Count]], sizes);
            tolerances.SizeBy(sizes);
        }
    }

    /// <summary>Those that the simulator would find broken, if it were run at a point.</summary>
    public int[] BrokenAt(double[] x, ConstraintSet tolerances)
    {
        var values = new double[tolerances.Count];
        Box.KnownAt(x = Box.AsGiven(x), values);
        Size(tolerances, x);
        return Array.FindAll(Box.Known, i => !tolerances.Holds(i, values[i]));
    }

    /// <summary>That no point keeps them, or that the user's start or other points to try do not.</summary>
    public IEnumerable<string> Notes(IEnumerable<double[]> points)
    {
        if (Anchor is null)
        {
            yield return $"No point was found that keeps {Names(Box.Known)}, so nothing was run. The nearest breaks "
                + $"{Names(_found.Value.Broken)}. Check them against each other and against the bounds.";
            yield break;
        }

        var space = new SearchSpace(_problem.Variables);
        ConstraintSet tolerances = Tolerances();
        if (
            Array.Exists(space.Start, double.IsFinite)
            && BrokenAt(space.Decode(Sampling.Start(space)), tolerances) is [_, ..] broken
        )
        {
            yield return $"The start point breaks {Names(broken)}, so it was moved to a point nearby that does not.";
        }

        if (points.Select(x => BrokenAt(x, tolerances)).Where(each => each is not []).ToArray() is [var first, ..] all)
        {
            yield return $"Moved {Words.Count(all.Length, "point")} of start-from to keep the known constraints. The "
                + $"first breaks {Names(first)}.";
        }
    }

    private string Names(int[] constraints) =>
        Words.List([.. constraints.Select(i => Words.Quote(_problem.Constraints[i].Name))]);

    private (double[], int[]) Search()
    {
        var space = new SearchSpace(_problem.Variables);
        var repair = new Repair(this, space);
        var random = new RandomSource(0, 0);
        double[] last = [];
        foreach (double[] position in space.Dimension == 0 ? [] : Starts(space, random))
        {
            last = [.. position];
            if (repair.TryMend(position, random))
            {
                return (space.Decode(position), []);
            }
        }

        double[] x = space.Decode(last);
        return (x, BrokenAt(x, Tolerances()));
    }

    // The last is the least violated point of all.
    private IEnumerable<double[]> Starts(SearchSpace space, RandomSource random)
    {
        yield return Sampling.Start(space);
        for (int i = 0; i < RandomStarts; i++)
        {
            var position = new double[space.Dimension];
            Sampling.InOrBeyondBox(space, random, position);
            yield return position;
        }

        var set = new ConstraintSet([.. Box.Known.Select(i => _problem.Constraints[i])], _settings);
        var context = new SearchContext(space, set, random, Budget, Island: 0, Islands: 1, null, Refine: true);
        var search = new PlusSearch(context);
        var batch = new Batch(space.Dimension, space.Stride, set.Count);
        var best = new EvaluatedPoint(context);
        var values = new double[_problem.Constraints.Count];
        Sampling.Start(space).CopyTo(best.Position, 0);
        Score offered = Score.Failed;
        for (int spent = 0, batches = 1; spent < Budget; spent += Math.Max(1, batch.Count), batches++)
        {
            batch.Clear();
            search.Propose(batch);
            if (batch.Count == 0)
            {
                break;
            }

            for (int i = 0; i < batch.Count; i++)
            {
                Box.KnownAt(space.Decode(batch.Point(i)), values);
                Array.ConvertAll(Box.Known, k => values[k]).CopyTo(batch.Constraints(i));
                if ((batch.Score(i) = set.ScoreOf(0, batch.Constraints(i))).Beats(best.Score))
                {
                    best.Set(batch, i);
                }
            }

            search.Observe(batch);
            if (best.Score.Beats(offered) && (best.Score.IsFeasible || batches % BatchesBetweenRepairs == 0))
            {
                offered = best.Score;
                yield return [.. best.Position];
            }
        }

        yield return best.Position;
    }
}
