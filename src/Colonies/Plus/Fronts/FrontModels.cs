namespace IABC.Distributed.Colonies;

/// <summary>
/// Gaussian processes around one point of a front, and the search for cheap evaluations run on what they predict.
/// </summary>
internal sealed class FrontModels(SearchContext context)
{
    // The nearest points that are fitted: so many more than twice the coordinates, up to the second.
    private const int SparePoints = 90;
    private const int MostPoints = 260;

    // Of two points that are nearer than this, in ranges, only one is fitted.
    private const double Separation = 1e-4;

    // The predictions of one search: so many, and so many for each coordinate, as far as so much work allows.
    private const int BasePredictions = 1000;
    private const int PredictionsForACoordinate = 60;
    private const int FewestPredictions = 200;
    private const long MostWork = 50_000_000;
    private const int ColonySize = 40;

    // An equality should hold within its tolerance over this.
    private const double Tightening = 8;

    private readonly Relevance _relevance = new(context);
    private readonly double[] _modelled = new double[context.Modelled];
    private readonly double[] _inputs = new double[(context.Statement?.Variables ?? 0) + context.Outputs];
    private readonly double[] _values = new double[context.ConstraintSet.Count + context.Objectives];

    // Fitted anew for each search, so nothing of it is saved.
    private KernelModels Models => field ??= new(context, _relevance.Weights);

    /// <summary>The square of a distance in ranges.</summary>
    public double Square(double[] a, double[] b)
    {
        double square = 0;
        for (int j = 0; j < a.Length; j++)
        {
            square += Embedding.Square(context.Space, j, a[j], b[j]);
        }

        return square;
    }

    public void Fit(Bee centre, IEnumerable<Bee> evaluated)
    {
        int most = Math.Min(MostPoints, SparePoints + 2 * context.Space.Dimension);
        List<Observation> data = [ObservationOf(centre)];
        foreach (
            Bee bee in evaluated
                .OrderBy(bee => Square(centre.Position, bee.Position))
                .TakeWhile(_ => data.Count <= most)
        )
        {
            if (!data.Exists(other => Square(other.Position, bee.Position) < Separation * Separation))
            {
                data.Add(ObservationOf(bee));
            }
        }

        Models.Fit(data[0], data[1..]);
        _relevance.Learn(Models, data[1..]);
    }

    /// <summary>The bees of a search on the models that were last fitted, with their predicted values.</summary>
    /// <param name="centre">Where they were fitted.</param>
    /// <param name="radius">How far a quantity may go from there, as a share of its range.</param>
    /// <param name="seeds">Evaluated points, of which those in reach are the first bees.</param>
    /// <param name="margins">By how much each inequality should hold.</param>
    public FrontPopulation Search(Bee centre, double radius, IEnumerable<Bee> seeds, double[] margins)
    {
        SearchSpace space = context.Space.Around(centre.Position, radius);
        long budget = Math.Min(
            BasePredictions + PredictionsForACoordinate * space.Dimension,
            Math.Max(FewestPredictions, MostWork / Models.Work)
        );
        var search = new FrontSearch(
            new(space, context.ConstraintSet, context.Random, budget, 0, 1, ColonySize, Refine: true)
            {
                Objectives = context.Objectives,
                Omitted = context.Omitted | PlusParts.InfeasibleBees | PlusParts.Sparsity,
            }
        );
        search.Colony.Add([.. seeds.Where(bee => space.Holds(bee.Position))]);
        var batch = new Batch(space.Dimension, space.Stride, context.ConstraintSet.Count);
        for (long made = 0; made < budget; made += batch.Count)
        {
            batch.Clear();
            search.Propose(batch);
            if (batch.Count == 0)
            {
                break;
            }

            for (int i = 0; i < batch.Count; i++)
            {
                (batch.Score(i), batch.Objectives(i)) = Predict(batch.Point(i), margins, batch.Constraints(i));
            }

            search.Observe(batch);
        }

        return search.Colony.Bees;
    }

    public void Serialize(StateStream stream) => stream.Serialize(_relevance.Weights.AsSpan());

    private Observation ObservationOf(Bee bee) =>
        new(bee.Position, context.Outputs > 0 ? bee.Outputs : [.. bee.Constraints, .. bee.Objectives]);

    private (Score, double[]) Predict(ReadOnlySpan<double> position, double[] margins, Span<double> constraints)
    {
        Models.Predict(position, _modelled);
        double[] objectives = context.Outputs > 0 ? Compose(position) : _modelled[constraints.Length..];
        (context.Outputs > 0 ? _values : _modelled).AsSpan(0, constraints.Length).CopyTo(constraints);
        if (context is { Outputs: 0, Statement: { } statement })
        {
            context.Space.Decode(position, _inputs);
            statement.Box.KnownAt(_inputs, constraints);
        }

        for (int i = 0; i < constraints.Length; i++)
        {
            constraints[i] = context.ConstraintSet.IsEquality(i)
                ? Tightening * constraints[i]
                : constraints[i] + margins[i];
        }

        double first = Array.TrueForAll(objectives, double.IsFinite) ? objectives[0] : double.NaN;
        return (context.ConstraintSet.ScoreOf(first, constraints), objectives);
    }

    private double[] Compose(ReadOnlySpan<double> position)
    {
        Statement statement = context.Statement!;
        context.Space.Decode(position, _inputs.AsSpan(0, statement.Variables));
        _modelled.CopyTo(_inputs, statement.Variables);
        double[] objectives = [statement.Box.All(_inputs, _values), .. _values[context.ConstraintSet.Count..^1]];
        return [.. objectives.Select((value, k) => statement.Objectives[k].Sign * value)];
    }
}
