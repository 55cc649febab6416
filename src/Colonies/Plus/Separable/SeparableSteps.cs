using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The steps that follow from <see cref="SeparableModels"/>. Discrete coordinates are first relaxed, and then annealed
/// on the models. Choices, orders and variables that are switched off stay as they are. It keeps nothing between fits.
/// </summary>
internal sealed class SeparableSteps
{
    // A positive variable's unit is no more than so many times its value, so that its steps are factors.
    private const double ValuesInAUnit = 2;

    // The moves on the grid for each discrete coordinate, as far as so much work allows, and the weight of violations.
    private const int MovesForACoordinate = 40;
    private const long MostWork = 2_000_000_000;
    private const double GridCaution = 2;

    // A margin is at least a few rounding errors.
    private const double RoundingMargin = 1e-12;

    private readonly SearchContext _context;
    private readonly SearchSpace _space;
    private readonly Projection? _projection;
    private readonly Intervening _intervening;
    private readonly Subspace _subspace;
    private readonly SeparableModels _models;
    private readonly CompositeModel _model;
    private readonly CompositeSubproblem _subproblem;
    private readonly ModelAnnealing _annealing;
    private readonly EvaluatedPoint _centre;
    private readonly double[] _values;
    private readonly int _d;

    public SeparableSteps(SearchContext context, Projection? projection)
    {
        (_context, _space, _projection, _d) = (context, context.Space, projection, context.Space.Dimension);
        _intervening = new(_space);
        _subspace = new(context, withDiscrete: true);
        _models = new(context, _intervening, _subspace);
        _centre = new(context);
        _model = new(context, _subspace, _models, traits: null, _centre);
        _subproblem = new(_model, context.ConstraintSet, _d) { IsRough = true };
        _annealing = new(_space, context.Random);
        _values = new double[context.ConstraintSet.Count + 1];
    }

    /// <summary>The coordinates that may move.</summary>
    public int[] Free { get; private set; } = [];

    /// <summary>What a step of 1 is in each coordinate.</summary>
    public double[] Units => _subspace.Units;

    /// <inheritdoc cref="Subproblem.IsElastic"/>
    public bool IsElastic => _subproblem.IsElastic;

    /// <inheritdoc cref="SeparableModels.Fit"/>
    public void Fit(Stencil stencil, Stencil earlier, List<Observation> steps) => _models.Fit(stencil, earlier, steps);

    /// <summary>Measures steps from a point, each coordinate's by a share of its usual unit.</summary>
    public void MeasureFrom(EvaluatedPoint centre, double[] shares)
    {
        _centre.Set(centre);
        _subspace.KeepChoices(centre.Position);
        Free = [.. Sampling.CoordinatesOn(_space, centre.Position).Where(_space.IsOrdered)];
        Array.Fill(Units, 1);
        foreach (int j in _intervening.Ordered)
        {
            (double value, double rise) = _intervening.ValueAt(j, centre.Position[j]);
            double most = _intervening.IsPositive(j) ? ValuesInAUnit * value / rise : double.PositiveInfinity;
            double range = _space.CanGrow ? Math.Max(_subspace.Range(j), Math.Abs(value)) : _subspace.Range(j);
            Units[j] = shares[j] * Math.Min(range, most);
        }
    }

    /// <summary>Follows a fit and <see cref="MeasureFrom"/>.</summary>
    public void Recentre()
    {
        _models.Recentre(Observation.Of(_context, _centre));
        _model.Recentre();
    }

    /// <summary>Writes the outputs' change that the models expect of a move along one coordinate.</summary>
    public void Expect(int j, double move, Span<double> changes)
    {
        var step = new double[_d];
        step[j] = move / Units[j];
        _models.Evaluate(step, changes, []);
        AddScaled(changes, -1, Observation.Of(_context, _centre).Outputs);
    }

    /// <summary>The largest move of a coordinate from the centre.</summary>
    public double LengthTo(ReadOnlySpan<double> position) => Largest(StepTo(position));

    /// <summary>Writes the models' best point within a radius, and suits a merit function to it.</summary>
    public void Solve(double radius, MeritFunction merit, EvaluatedPoint point)
    {
        var step = new double[_d];
        Relax(step, radius, ignoresObjective: false);
        _subproblem.Weigh(merit);
        Settle(step, radius, merit, point);
    }

    /// <summary>Writes a point nearby that is inside the constraints by a share of the way to it.</summary>
    public void Restore(double radius, double share, EvaluatedPoint point)
    {
        var step = new double[_d];
        Relax(step, radius, ignoresObjective: true);
        if (!IsElastic)
        {
            double length = Largest(step);
            for (int i = 0; i < _subproblem.Margins.Length; i++)
            {
                double excess = Math.Max(0, _context.ConstraintSet.Excess(i, _centre.Constraints[i]));
                _subproblem.Margins[i] = share * excess + (share * length + RoundingMargin) * _subproblem.Norms[i];
            }

            double[] inside = [.. step];
            _subproblem.Solve(inside, radius, []);
            step = IsElastic ? step : inside;
        }

        var merit = new MeritFunction(_context.ConstraintSet);
        merit.SeekFeasibility(_subproblem.Norms);
        Settle(step, radius, merit, point);
    }

    private double[] StepTo(ReadOnlySpan<double> position)
    {
        var step = new double[_d];
        foreach (int j in Free)
        {
            step[j] = (position[j] - _centre.Position[j]) / Units[j];
        }

        return step;
    }

    // A discrete coordinate may always move by one.
    private void Relax(double[] step, double radius, bool ignoresObjective)
    {
        Array.Clear(_subproblem.Lower);
        Array.Clear(_subproblem.Upper);
        Array.Clear(_subproblem.Margins);
        foreach (int j in Free)
        {
            double up = radius * Units[j];
            (double value, double rise) = _intervening.ValueAt(j, _centre.Position[j]);
            double down = _intervening.IsPositive(j) && !_space.IsLog(j) ? up / (1 + up * rise / value) : up;
            (up, down) = _space.IsDiscrete[j] ? (Math.Ceiling(up), Math.Ceiling(down)) : (up, down);
            _subproblem.Lower[j] = Math.Max(-down, _subspace.Lower(j) - _centre.Position[j]) / Units[j];
            _subproblem.Upper[j] = Math.Min(up, _subspace.Upper(j) - _centre.Position[j]) / Units[j];
        }

        _subproblem.IgnoresObjective = ignoresObjective;
        _model.IsRelaxed = _subspace.HasDiscrete;
        _subproblem.Solve(step, radius, []);
    }

    // Takes the discrete coordinates to the grid, and lets the rest make up for that.
    private void Settle(double[] step, double radius, MeritFunction merit, EvaluatedPoint point)
    {
        _model.IsRelaxed = false;
        Predict(step, point);
        int[] discrete = Array.FindAll(Free, j => _space.IsDiscrete[j]);
        if (discrete.Length == 0)
        {
            return;
        }

        double Merit(double[] position)
        {
            double[] trial = StepTo(position);
            bool IsBeyond(int j) => Math.Max(_subproblem.Lower[j] - trial[j], trial[j] - _subproblem.Upper[j]) > 1e-9;
            if (Array.Exists(discrete, IsBeyond))
            {
                return double.PositiveInfinity;
            }

            Evaluate(position, point);
            return merit.Change(_centre, point) + (GridCaution - 1) * merit.Penalty(point.Constraints);
        }

        int moves = (int)Math.Clamp(MostWork / _models.Work, discrete.Length, MovesForACoordinate * discrete.Length);
        StepTo(_annealing.Run([.. point.Position], discrete, reach: 0, moves, Merit)).CopyTo(step, 0);
        if (discrete.Length < Free.Length)
        {
            Array.ForEach(discrete, j => _subproblem.Lower[j] = _subproblem.Upper[j] = step[j]);
            _subproblem.Solve(step, radius, []);
        }

        Predict(step, point);
    }

    private void Predict(double[] step, EvaluatedPoint point)
    {
        var position = new double[_d];
        _subspace.Move(_centre.Position, step, position);
        Array.ForEach(Free, j => position[j] = _space.IsDiscrete[j] ? Math.Round(position[j]) : position[j]);
        _space.Normalize(position);
        _projection?.Move(position);
        Evaluate(position, point);
    }

    private void Evaluate(double[] position, EvaluatedPoint point)
    {
        _model.Evaluate(StepTo(position), _values);
        Score score = double.IsFinite(Largest(_values)) ? new(_values[^1], 0) : Score.Failed;
        point.Set(position, score, _values.AsSpan(..^1));
    }
}
