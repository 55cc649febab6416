namespace IABC.Distributed.Colonies.Tests;

/// <summary>What a part of iabc-plus needs around it: a context, and a way to evaluate its points.</summary>
internal sealed class SearchFixture
{
    private readonly Problem _problem;

    public SearchFixture(Problem problem, int digits = 0, long budget = 100_000, int island = 0, int islands = 1)
    {
        _problem = problem;
        Digits = digits;
        SearchContext = new(
            new(problem.Variables),
            new(problem.Constraints, 1e-6, 0),
            new(1, island),
            budget,
            island,
            islands,
            null,
            true
        );
        Subspace = new(SearchContext, withDiscrete: false);
    }

    public SearchContext SearchContext { get; }

    public Subspace Subspace { get; }

    public int Evaluations { get; private set; }

    private int Digits { get; }

    /// <summary>Saves and restores an island after every evaluation.</summary>
    public static void AssertSavingChangesNothing(Problem problem, Settings settings)
    {
        var algorithm = new PlusAlgorithm();
        var plan = new RunPlan(ProblemInfo.Of(problem), algorithm.SettingsFor(problem, settings), algorithm);
        var straight = new Island(plan, 0);
        var restored = new Island(plan, 0);
        straight.Advance(problem, long.MaxValue);
        while (restored.Left > 0)
        {
            restored.Advance(problem, 1);
            restored = new(plan, 0, restored.Save());
        }

        Assert.Equal(straight.Save(), restored.Save());
    }

    public static Variable[] Box(int count, double min, double max) =>
        [.. Enumerable.Range(0, count).Select(j => new Variable($"x{j}", min, max))];

    public static Variable[] Wholes(int count, double min, double max) =>
        [.. Enumerable.Range(0, count).Select(j => Variable.Whole($"n{j}", min, max))];

    /// <summary>Lets a part fill a batch, and evaluates it.</summary>
    public Batch Evaluate(Action<Batch> propose)
    {
        var batch = new Batch(
            SearchContext.Space.Dimension,
            SearchContext.Space.Stride,
            SearchContext.ConstraintSet.Count
        );
        propose(batch);
        for (int i = 0; i < batch.Count; i++, Evaluations++)
        {
            double[] x = SearchContext.Space.Decode(batch.Point(i));
            Assert.All(_problem.Variables.Zip(x), pair => Assert.Null(pair.First.Refusal(pair.Second)));
            double objective = _problem.Evaluate(x, batch.Constraints(i));
            batch.Score(i) = SearchContext.ConstraintSet.ScoreOf(
                Digits > 0 ? Distributed.Digits.Round(objective, batch.Constraints(i), Digits) : objective,
                batch.Constraints(i)
            );
        }

        return batch;
    }

    public EvaluatedPoint At(params double[] position)
    {
        var sample = new EvaluatedPoint(SearchContext);
        sample.Set(Evaluate(batch => position.CopyTo(batch.Add())), 0);
        return sample;
    }

    /// <summary>A model with the Jacobian at a point, in units of the ranges.</summary>
    public SqpModel ModelAt(EvaluatedPoint centre, bool secondOrder = false)
    {
        var model = new SqpModel(Subspace, SearchContext.ConstraintSet, new());
        var stencil = new FiniteDifferences(Subspace);
        Subspace.UseRanges(centre.Position);
        stencil.Observe(
            centre,
            Evaluate(batch =>
                stencil.Propose(centre.Position, 0, secondOrder, model.Step, model.Jacobian.Barriers, batch)
            ),
            model.Jacobian,
            double.MaxValue
        );
        model.Update([]);
        return model;
    }

    /// <summary>Makes one whole refinement, and gives its end.</summary>
    public EvaluatedPoint Refine(double[] start, Score? cutoff = null, bool measuresNoise = true)
    {
        PlusParts omitted = measuresNoise ? PlusParts.None : PlusParts.NoiseEstimator;
        var refiner = new Refiner(SearchContext with { Omitted = omitted }, Subspace, new());
        refiner.Begin(At(start), cutoff ?? Score.Failed, cutoff ?? Score.Failed, 1);
        while (refiner.IsBusy)
        {
            refiner.Observe(Evaluate(refiner.Propose));
        }

        return refiner.Current;
    }
}
