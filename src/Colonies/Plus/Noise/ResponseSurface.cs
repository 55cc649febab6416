namespace IABC.Distributed.Colonies;

/// <summary>
/// A local search under noise, by the response surface method. It fits quadratics to replicated points around a centre,
/// and moves to their optimum. The region is kept as wide as they fit, since far points pin an optimum down best.
/// Choices stay as they are.
/// </summary>
internal sealed class ResponseSurface(SearchContext context)
{
    private const int MostCoordinates = 100;
    private const int MostWithProducts = 16;
    private const int Iterations = 12;

    // Beyond so many points in an iteration, or twice the terms, the rest of its evaluations are replicates.
    private const int MostPoints = 100;

    // Radii are shares of the ranges.
    private const double FirstRadius = 0.25;
    private const double Growth = 1.2;
    private const double LeastShrinking = 0.85;
    private const double MostShrinking = 0.25;

    // In radii: earlier points within the first are used again, and a step goes up to the second.
    private const double Reach = 1.25;
    private const double LongestStep = 0.8;

    // Models with a larger misfit are not followed.
    private const double TrustedMisfit = 4;

    // A noisy inequality is aimed at so many standard errors inside its limit.
    private const double Caution = 2.5;

    private readonly SearchSpace _space = context.Space;
    private readonly int _m = context.ConstraintSet.Count;
    private readonly List<Draws> _points = [];
    private readonly double[] _radii = new double[context.Space.Dimension];
    private readonly double[] _centre = new double[context.Space.Dimension];

    // By how much the models are known to miss the constraints that have no noise, and the latest change of that.
    private readonly double[] _offsets = new double[context.ConstraintSet.Count];
    private readonly double[] _surprises = new double[context.ConstraintSet.Count];
    private long _budget;
    private long _finalDraws;

    /// <summary>The models' optimum.</summary>
    public double[] Answer { get; } = new double[context.Space.Dimension];

    private int[] Free =>
        [
            .. Enumerable
                .Range(0, _radii.Length)
                .Where(j => !_space.IsChoice[j] && !_space.IsOrder[j] && (!_space.IsDiscrete[j] || Width(j) >= 0.5))
                .Take(MostCoordinates),
        ];

    /// <param name="start">The first centre.</param>
    /// <param name="budget">The evaluations that it may plan for.</param>
    /// <param name="finalDraws">Those whose mean will decide whether the answer is feasible.</param>
    public void Begin(ReadOnlySpan<double> start, long budget, long finalDraws)
    {
        start.CopyTo(_centre);
        start.CopyTo(Answer);
        for (int j = 0; j < _radii.Length; j++)
        {
            _radii[j] = Math.Max(FirstRadius, _space.IsDiscrete[j] ? 1 / (_space.Upper[j] - _space.Lower[j]) : 0);
        }

        Array.Clear(_offsets);
        Array.Clear(_surprises);
        _points.Clear();
        _budget = budget;
        _finalDraws = finalDraws;
    }

    /// <summary>The next points, and how often to evaluate each. None if too few evaluations are left.</summary>
    public (Draws[] Points, long Replicates) Design(long left)
    {
        int[] free = Free;
        int terms = Regression.Terms(free.Length, HasProducts(free.Length));
        Answer.CopyTo(_centre, 0);
        long most = Math.Max(MostPoints, 2 * terms);
        long replicates = Math.Max(2, _budget / Iterations / most);
        int known = _points.Count(IsInRegion);
        long count = Math.Max(_budget / Iterations / replicates, Math.Max(free.Length, FewestPoints(terms) - known));
        return free is [] || count * replicates > left
            ? ([], 0)
            : ([.. Enumerable.Range(0, (int)count).Select(_ => new Draws(Sample(free), _m))], replicates);
    }

    /// <summary>Takes in the points of <see cref="Design"/>, and moves the answer.</summary>
    public void Update(IEnumerable<Draws> points)
    {
        _points.AddRange(points.Where(point => point.HasValues));
        int[] free = Free;
        if (Fit(free) is not { } fit)
        {
            // Most points have failed.
            Array.ForEach(free, j => _radii[j] *= LeastShrinking);
            return;
        }

        // An inequality that holds all over the region needs no good model.
        int[] relevant =
        [
            .. Enumerable
                .Range(0, _m + 1)
                .Where(i =>
                    i == _m
                    || _points.Exists(point => IsInRegion(point) && !context.ConstraintSet.Holds(i, point.Means[i]))
                ),
        ];
        int worst = relevant.MaxBy(i => fit.Misfit[i]);
        double misfit = fit.Misfit[worst];
        if (misfit <= TrustedMisfit)
        {
            Solve(free, fit);
        }

        // The misfit's variance goes with the sixth power of the radius. The coordinates that matter most give most.
        Quadratic model = fit.Models[worst];
        double[] effects =
        [
            .. free.Select((_, k) => Math.Abs(model.Gradient[k]) + Math.Abs(model.Hessian[k * free.Length + k])),
        ];
        double factor = Math.Clamp(LeastShrinking / Elementary.Cbrt(Math.Sqrt(misfit)), MostShrinking, LeastShrinking);
        for (int k = 0; k < free.Length; k++)
        {
            double weight = 0.4 + 0.6 * Math.Sqrt(effects[k] / (effects.Max() + double.Epsilon));
            _radii[free[k]] = Math.Min(1, _radii[free[k]] * (misfit > 0 ? 1 - weight * (1 - factor) : Growth));
        }
    }

    /// <summary>
    /// Takes in draws at the answer, and moves it to make up for the constraints without noise that it misses.
    /// </summary>
    /// <returns>Whether it has moved.</returns>
    public bool Correct(Draws atAnswer)
    {
        int[] free = Free;
        if (!atAnswer.HasValues || Fit(free) is not { } fit)
        {
            return false;
        }

        double[] step = StepTo(Answer, free);
        int[] exact = [.. Enumerable.Range(0, _m).Where(i => fit.Noise[i] == 0)];
        if (exact.All(i => context.ConstraintSet.Holds(i, atAnswer.Means[i])))
        {
            return false;
        }

        foreach (int i in exact)
        {
            double offset = atAnswer.Means[i] - fit.Models[i].Value - fit.Models[i].Change(step);
            (_offsets[i], _surprises[i]) = (offset, Math.Abs(offset - _offsets[i]));
        }

        Solve(free, fit);
        return !Answer.AsSpan().SequenceEqual(atAnswer.Position);
    }

    public void Serialize(StateStream stream)
    {
        Draws.SerializeAll(_points, context, stream);
        foreach (double[] values in (double[][])[_radii, _centre, _offsets, _surprises, Answer])
        {
            stream.Serialize(values.AsSpan());
        }

        stream.Serialize(ref _budget);
        stream.Serialize(ref _finalDraws);
    }

    private static int FewestPoints(int terms) => terms + terms / 3 + 3;

    // Each point is evaluated at least twice, and there must be points for several fits.
    private bool HasProducts(int d) => d <= MostWithProducts && _budget >= 2 * 4 * Regression.Terms(d, true);

    private double Width(int j) => _radii[j] * (_space.Upper[j] - _space.Lower[j]);

    // The region's ends along a coordinate, for so many radii.
    private (double Lower, double Upper) Ends(int j, double radii)
    {
        double width = _space.IsDiscrete[j] ? Math.Ceiling(radii * Width(j) - 0.5) : radii * Width(j);
        return (Math.Max(_space.Lower[j], _centre[j] - width), Math.Min(_space.Upper[j], _centre[j] + width));
    }

    private bool IsInRegion(Draws point) =>
        Enumerable
            .Range(0, _radii.Length)
            .All(j => Ends(j, Reach) is var (lower, upper) && point.Position[j] >= lower && point.Position[j] <= upper);

    private double[] Sample(int[] free)
    {
        double[] point = [.. _centre];
        foreach (int j in free)
        {
            (double lower, double upper) = Ends(j, 1);
            point[j] = Sampling.Between(lower, upper, _space.IsDiscrete[j], context.Random.NextDouble());
        }

        return point;
    }

    private double[] StepTo(double[] position, int[] free) =>
        Array.ConvertAll(free, j => (position[j] - _centre[j]) / Width(j));

    private Regression? Fit(int[] free)
    {
        Draws[] points = [.. _points.Where(IsInRegion)];
        bool hasProducts = HasProducts(free.Length);
        return free.Length > 0
            && points.Length >= Regression.Terms(free.Length, hasProducts) + 2
            && new Regression(points, Array.ConvertAll(points, point => StepTo(point.Position, free)), hasProducts)
                is { IsUsable: true } fit
            ? fit
            : null;
    }

    private void Solve(int[] free, Regression fit)
    {
        TrustRegionSubproblem subproblem = new(fit.Models[_m], fit.Models[.._m], context.ConstraintSet, free.Length);
        double share = Math.Sqrt(1.0 / Math.Max(1, _finalDraws) + (2.0 + free.Length) / fit.Evaluations);
        for (int i = 0; i < _m; i++)
        {
            fit.Models[i].Value += _offsets[i];
            subproblem.Margins[i] = context.ConstraintSet.IsEquality(i)
                ? double.PositiveInfinity
                : Caution * share * fit.Noise[i] + 0.1 * _surprises[i] + 1e-9 * fit.Models[i].NormWithin(1);
        }

        foreach ((int k, int j) in free.Index())
        {
            (double lower, double upper) = Ends(j, _space.IsDiscrete[j] ? 1 : LongestStep);
            subproblem.Lower[k] = (lower - _centre[j]) / Width(j);
            subproblem.Upper[k] = (upper - _centre[j]) / Width(j);
        }

        // Discrete coordinates are rounded one by one, and the rest make up for each.
        var step = new double[free.Length];
        subproblem.Solve(step, 1, []);
        foreach ((int k, int j) in free.Index().Where(pair => _space.IsDiscrete[pair.Item]))
        {
            subproblem.Lower[k] = subproblem.Upper[k] = step[k] = Math.Round(step[k] * Width(j)) / Width(j);
            subproblem.Solve(step, 1, []);
        }

        foreach ((int k, int j) in free.Index().Where(pair => double.IsFinite(step[pair.Index])))
        {
            double value = _centre[j] + step[k] * Width(j);
            Answer[j] = Math.Clamp(_space.IsDiscrete[j] ? Math.Round(value) : value, _space.Lower[j], _space.Upper[j]);
        }
    }
}
