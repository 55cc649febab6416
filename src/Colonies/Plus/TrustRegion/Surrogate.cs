using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// What the archive says of the problem around one centre, and the steps that follow from that. Steps are measured in
/// the coordinates' ranges. It evaluates nothing and keeps nothing between two fits, so an island's searches share one.
/// </summary>
internal sealed class Surrogate
{
    /// <summary>The usual share of a cutting plane's gap that a step may enter.</summary>
    public const double MidGap = 0.5;

    // The share of the way that a step may go towards a bound on which evaluations fail.
    private const double FractionToBoundary = 0.9;

    // A discrete coordinate may move by a whole step once the radius reaches this share of one.
    private const double DiscreteReach = 0.2;

    // A margin is at least a few rounding errors, and at most this share of the constraint's change over the step.
    private const double RoundingMargin = 1e-14;
    private const double WidestMargin = 0.1;

    // The weight of a constraint in the merit function, as a multiple of its multiplier, and the least multiplier.
    private const double WeightFactor = 1.3;
    private const double LeastMultiplier = 1e-3;

    private readonly Archive _archive;
    private readonly RandomSource _random;
    private readonly ConstraintSet _constraintSet;
    private readonly Subspace _subspace;
    private readonly QuadraticModels _models;
    private readonly HiddenConstraints _hidden;
    private readonly TrustRegionSubproblem _subproblem;
    private readonly EvaluatedPoint _centre;
    private readonly int _d;
    private double _radius;

    public Surrogate(SearchContext context, Archive archive)
    {
        _archive = archive;
        _random = context.Random;
        _constraintSet = context.ConstraintSet;
        _d = context.Space.Dimension;
        _centre = new(context);
        _subspace = new(context, withDiscrete: true);
        _models = new(archive, _subspace, context.ConstraintSet.Count);
        _hidden = new(_d);
        _subproblem = new(_models.Objective, _models.Constraints, _hidden, context.ConstraintSet, _d);
        for (int j = 0; j < _d; j++)
        {
            _subspace.Units[j] = context.Space.IsChoice[j] ? 1 : context.Space.Upper[j] - context.Space.Lower[j];
        }
    }

    /// <summary>Whether there are points enough for a linear model.</summary>
    public bool IsDetermined => _models.Neighbourhood.Answered.Count >= _d;

    /// <summary>Whether the step last solved for cannot meet the constraints' models, and only comes near.</summary>
    public bool IsElastic => _subproblem.IsElastic;

    /// <summary>The step from the centre to a position.</summary>
    public double[] StepTo(ReadOnlySpan<double> position)
    {
        var step = new double[_d];
        _subspace.Between(_centre.Position, position, step);
        return step;
    }

    /// <summary>The largest move of a coordinate between two positions.</summary>
    public double Distance(ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        Span<double> step = stackalloc double[_d];
        _subspace.Between(from, to, step);
        return Largest(step);
    }

    public void Fit(EvaluatedPoint centre, double radius, bool ignoresFlags)
    {
        _centre.Set(centre);
        _radius = radius;
        _subspace.DrawAlternatives(centre.Position, _random);
        _models.Fit(centre, radius, ignoresFlags);
        _hidden.Fit(_models.Neighbourhood, radius, BreaksAnInequality);
    }

    /// <inheritdoc cref="QuadraticModels.LeastKnownDirection"/>
    public double LeastKnownDirection(RandomSource random, IReadOnlyList<double[]> excluded, Span<double> direction) =>
        _models.LeastKnownDirection(random, excluded, direction);

    /// <inheritdoc cref="QuadraticModels.LeastKnownAxes"/>
    public IEnumerable<int> LeastKnownAxes() => _models.LeastKnownAxes();

    /// <summary>
    /// Finds the best step within a radius. Discrete coordinates are rounded, and the rest make up for it.
    /// </summary>
    /// <param name="step">Where to start, and then the solution.</param>
    /// <param name="radius">The longest move of a coordinate.</param>
    /// <param name="gapShare">How far into the gap of each cutting plane it may go.</param>
    /// <param name="errorAt">
    /// A constraint's likely error after a step of some length. The step aims so far inside it.
    /// </param>
    public void Solve(double[] step, double radius, double gapShare, Func<int, double, double> errorAt)
    {
        for (int j = 0; j < _d; j++)
        {
            double units = _subspace.Units[j];
            double reach = _subspace.IsDiscrete(j) ? Math.Floor(radius * units + 1 - DiscreteReach) / units : radius;
            _subproblem.Lower[j] = Math.Max(-reach, Lower(j));
            _subproblem.Upper[j] = Math.Min(reach, Upper(j));
            step[j] = Math.Clamp(step[j], _subproblem.Lower[j], _subproblem.Upper[j]);
        }

        Array.Clear(_subproblem.Margins);
        _subproblem.Solve(step, radius, gapShare);
        if (FixDiscrete(step))
        {
            _subproblem.Solve(step, radius, gapShare);
        }

        if (IsElastic || _subproblem.Margins.Length == 0)
        {
            return;
        }

        double length = Largest(step);
        for (int i = 0; i < _subproblem.Margins.Length; i++)
        {
            double norm = _subproblem.Norms[i];
            _subproblem.Margins[i] = Math.Min(errorAt(i, length), WidestMargin * norm * length) + RoundingMargin * norm;
        }

        _subproblem.Solve(step, radius, gapShare);
        if (IsElastic)
        {
            // The feasible set is too thin for margins.
            Array.Clear(_subproblem.Margins);
            _subproblem.Solve(step, radius, gapShare);
        }
    }

    /// <summary>Suits a merit function's weights to the step last solved for.</summary>
    public void Weigh(MeritFunction merit)
    {
        if (IsElastic)
        {
            merit.SeekFeasibility(_subproblem.Norms);
            return;
        }

        // An inactive constraint is weighed like the objective, or any point that breaks it could become the centre.
        double objectiveNorm = _models.Objective.NormWithin(_radius) is var norm and > 0 ? norm : 1;
        var multipliers = new double[_subproblem.Norms.Length];
        for (int i = 0; i < multipliers.Length; i++)
        {
            double multiplier = _subproblem.Multiplier(i);
            double weight = multiplier > 0 ? WeightFactor * Math.Max(multiplier, LeastMultiplier) : 1;
            multipliers[i] = _subproblem.Norms[i] > 0 ? weight * objectiveNorm / _subproblem.Norms[i] : 0;
        }

        merit.UpdateWeights(multipliers, objectiveUnit: 1);
    }

    /// <summary>How far a step goes into the region where evaluations are expected to be forbidden.</summary>
    public double Risk(ReadOnlySpan<double> step) => Math.Max(0, _hidden.Excess(step, MidGap));

    /// <summary>Brings a step within the bounds, and rounds its discrete coordinates at random.</summary>
    public void Confine(Span<double> step, RandomSource random)
    {
        for (int j = 0; j < _d; j++)
        {
            double units = _subspace.Units[j];
            double move = _subspace.IsDiscrete(j) ? Math.Floor(step[j] * units + random.NextDouble()) / units : step[j];
            step[j] = Math.Clamp(move, Lower(j), Upper(j));
        }
    }

    /// <summary>Writes the position that a step leads to.</summary>
    public void Move(ReadOnlySpan<double> step, Span<double> position)
    {
        _subspace.Move(_centre.Position, step, position);
        for (int j = 0; j < _d; j++)
        {
            position[j] = _subspace.IsDiscrete(j) ? Math.Round(position[j]) : position[j];
        }
    }

    /// <summary>Writes the position that a step leads to, and the outputs that the models expect there.</summary>
    public void Predict(ReadOnlySpan<double> step, EvaluatedPoint point)
    {
        Move(step, point.Position);
        for (int i = 0; i < point.Constraints.Length; i++)
        {
            point.Constraints[i] = _centre.Constraints[i] + _models.Constraints[i].Change(step);
        }

        point.Set(point.Position, new(_centre.Score.Objective + _models.Objective.Change(step), 0), point.Constraints);
    }

    private bool BreaksAnInequality(double[] step)
    {
        for (int i = 0; i < _constraintSet.Count; i++)
        {
            Quadratic model = _models.Constraints[i];
            if (!_constraintSet.IsEquality(i) && !_constraintSet.Holds(i, model.Value + model.Change(step)))
            {
                return true;
            }
        }

        return false;
    }

    private bool FixDiscrete(double[] step)
    {
        bool hasDiscrete = false;
        for (int j = 0; j < _d; j++)
        {
            if (_subspace.IsDiscrete(j))
            {
                step[j] = Math.Round(step[j] * _subspace.Units[j]) / _subspace.Units[j];
                _subproblem.Lower[j] = _subproblem.Upper[j] = step[j];
                hasDiscrete = true;
            }
        }

        return hasDiscrete;
    }

    private double Lower(int j) => Math.Min(0, StepTo(j, _subspace.Lower(j), upper: false));

    private double Upper(int j) => Math.Max(0, StepTo(j, _subspace.Upper(j), upper: true));

    private double StepTo(int j, double bound, bool upper) =>
        (_archive.Traits.FailsOnBound(j, upper) ? FractionToBoundary : 1)
        * (bound - _centre.Position[j])
        / _subspace.Units[j];
}
