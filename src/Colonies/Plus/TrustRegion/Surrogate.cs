using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// What the archive says of the problem around one centre. Steps are measured in the coordinates' ranges. It evaluates
/// nothing and keeps nothing between two fits, so an island's searches share one.
/// </summary>
internal sealed class Surrogate
{
    // The share of the way that a step may go towards a bound on which evaluations fail.
    private const double FractionToBoundary = 0.9;

    private readonly Archive _archive;
    private readonly Projection? _projection;
    private readonly SearchContext _context;
    private readonly ConstraintSet _constraintSet;
    private readonly Subspace _subspace;
    private readonly QuadraticModels _models;
    private readonly double[] _values;
    private readonly SearchSpace _space;
    private readonly int _d;

    // Choices, orders, and variables that are switched off.
    private readonly bool[] _isHeld;

    public Surrogate(SearchContext context, Archive archive, Projection? projection)
    {
        _archive = archive;
        _projection = projection;
        _context = context;
        _constraintSet = context.ConstraintSet;
        _d = context.Space.Dimension;
        _space = context.Space;
        _isHeld = new bool[_d];
        _subspace = new(context, withDiscrete: true);
        _models = new(context, archive, _subspace);
        _values = new double[_constraintSet.Count + 1];
        Centre = new(context);
        Model = new(context, _subspace, _models, archive.Traits, Centre);
        Hidden = new(_d);
        Steps = new(context, this, _subspace, _models);
        for (int j = 0; j < _d; j++)
        {
            _subspace.Units[j] = context.Space.IsChoice[j] ? 1 : context.Space.Upper[j] - context.Space.Lower[j];
        }
    }

    public EvaluatedPoint Centre { get; }

    public CompositeModel Model { get; }

    public HiddenConstraints Hidden { get; }

    public StepFinder Steps { get; }

    /// <summary>Whether there are points enough for a linear model.</summary>
    public bool IsDetermined => _models.Neighbourhood.Answered.Count + Fixed.Count >= _d;

    /// <inheritdoc cref="QuadraticModels.Fixed"/>
    public List<double[]> Fixed => _models.Fixed;

    /// <summary>The step from the centre to a position.</summary>
    public double[] StepTo(ReadOnlySpan<double> position)
    {
        var step = new double[_d];
        _subspace.Between(Centre.Position, position, step);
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
        Centre.Set(centre);
        _subspace.KeepChoices(centre.Position);
        _space.FindOff(centre.Position, _isHeld);
        List<double[]> held = [];
        for (int j = 0; j < _d; j++)
        {
            if (_isHeld[j] |= !_space.IsOrdered(j))
            {
                held.Add(new double[_d]);
                held[^1][j] = 1;
            }
        }

        _models.Fixed = _projection?.FixedDirections(centre.Position, held) ?? held;
        _models.Fit(centre, radius, ignoresFlags);
        Model.Recentre();
        if (_context.Has(PlusParts.HiddenConstraints))
        {
            Hidden.Fit(_models.Neighbourhood, radius, BreaksAnInequality);
        }
    }

    /// <inheritdoc cref="QuadraticModels.LeastKnownDirection"/>
    public double LeastKnownDirection(RandomSource random, IReadOnlyList<double[]> excluded, Span<double> direction) =>
        _models.LeastKnownDirection(random, excluded, direction);

    /// <inheritdoc cref="QuadraticModels.LeastKnownAxes"/>
    public IEnumerable<int> LeastKnownAxes() => _models.LeastKnownAxes();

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

    /// <summary>Writes the position that a step leads to. It keeps the known constraints.</summary>
    public void Move(ReadOnlySpan<double> step, Span<double> position)
    {
        _subspace.Move(Centre.Position, step, position);
        for (int j = 0; j < _d; j++)
        {
            position[j] = _subspace.IsDiscrete(j) ? Math.Round(position[j]) : position[j];
        }

        _space.Normalize(position);
        _projection?.Move(position);
    }

    /// <summary>Writes the position that a step leads to, and the values that the models expect there.</summary>
    public void Predict(ReadOnlySpan<double> step, EvaluatedPoint point)
    {
        Move(step, point.Position);
        Model.Evaluate(_projection is null ? step : StepTo(point.Position), _values);
        Score score = double.IsFinite(Largest(_values)) ? new(_values[^1], 0) : Score.Failed;
        point.Set(point.Position, score, _values.AsSpan(..^1));
    }

    /// <summary>The limits of a step.</summary>
    public double Lower(int j) => _isHeld[j] ? 0 : Math.Min(0, StepTo(j, _subspace.Lower(j), upper: false));

    public double Upper(int j) => _isHeld[j] ? 0 : Math.Max(0, StepTo(j, _subspace.Upper(j), upper: true));

    private bool BreaksAnInequality(double[] step)
    {
        Model.Evaluate(step, _values);
        return Enumerable
            .Range(0, _constraintSet.Count)
            .Any(i => !_constraintSet.IsEquality(i) && !_constraintSet.Holds(i, _values[i]));
    }

    private double StepTo(int j, double bound, bool upper) =>
        (_archive.Traits.FailsOnBound(j, upper) ? FractionToBoundary : 1)
        * (bound - Centre.Position[j])
        / _subspace.Units[j];
}
