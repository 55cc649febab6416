using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>The steps that follow from a surrogate's latest fit.</summary>
internal sealed class StepFinder
{
    // A discrete coordinate may move by a whole step once the radius reaches this share of one.
    private const double DiscreteReach = 0.2;

    // A margin is at least a few rounding errors, and at most this share of the constraint's change over the step.
    private const double RoundingMargin = 1e-14;
    private const double WidestMargin = 0.1;

    // A step with a greater risk gives way to the best of steps along so many boundaries drawn at random, or along as
    // many as so much work allows. Each has so many passes, and a radius of at least this share.
    private const double MostRisk = 0.5;
    private const int MostDraws = 6;
    private const long WorkOfDraws = 500_000;
    private const int Passes = 3;
    private const double LeastReach = 0.4;

    private readonly SearchContext _context;
    private readonly Surrogate _surrogate;
    private readonly Subspace _subspace;
    private readonly QuadraticModels _models;
    private readonly TrustRegionSubproblem _quadratic;
    private readonly CompositeSubproblem _composite;
    private readonly EvaluatedPoint _predicted;
    private Subproblem _subproblem;
    private List<Plane> _planes = [];

    public StepFinder(SearchContext context, Surrogate surrogate, Subspace subspace, QuadraticModels models)
    {
        _context = context;
        _surrogate = surrogate;
        _subspace = subspace;
        _models = models;
        _quadratic = new(models.Outputs[^1], models.Outputs[..^1], context.ConstraintSet, subspace.Count);
        _subproblem = _composite = new(surrogate.Model, context.ConstraintSet, subspace.Count);
        _predicted = new(context);
    }

    /// <summary>Whether the last step cannot meet the constraints' models, and only comes near.</summary>
    public bool IsElastic => _subproblem.IsElastic;

    /// <summary>Whether the last step follows a hidden boundary, and so is as much a question as an attempt.</summary>
    public bool IsAlongBoundary { get; private set; }

    /// <summary>Finds the best step within a radius.</summary>
    /// <param name="step">Where to start, and then the solution.</param>
    /// <param name="radius">The longest move of a coordinate.</param>
    /// <param name="gapShare">
    /// Of a speculative step: how far into the gap of each cutting plane it may go. It takes one boundary as drawn.
    /// </param>
    /// <param name="errorAt">
    /// A constraint's likely error after a step of some length. The step aims so far inside it.
    /// </param>
    public void Solve(double[] step, double radius, double? gapShare, Func<int, double, double> errorAt)
    {
        bool isQuadratic = _context.Statement is null && Array.TrueForAll(_models.Warps, warp => warp == default);
        _subproblem = isQuadratic ? _quadratic : _composite;
        _composite.IgnoresObjective = false;
        _planes = _surrogate.Hidden.Planes(gapShare ?? HiddenConstraints.MidGap);
        SolveOnGrid(step, radius);
        IsAlongBoundary = _surrogate.Hidden.Boundary?.Risk(step) > MostRisk;
        if (IsAlongBoundary)
        {
            int draws = gapShare is null ? (int)Math.Clamp(WorkOfDraws / _surrogate.Model.Work, 1, MostDraws) : 1;
            radius = FollowBoundary(step, radius, draws);
        }

        AimInside(step, radius, (i, length) =>
            Math.Min(errorAt(i, length), WidestMargin * _subproblem.Norms[i] * length)
        );
    }

    /// <summary>
    /// Finds a short step that meets the constraints, and ends inside them by a share of its own length.
    /// </summary>
    public double[] Restore(double radius, double share)
    {
        _subproblem = _composite;
        _composite.IgnoresObjective = true;
        _planes = _surrogate.Hidden.Planes(0);
        var step = new double[_subspace.Count];
        SolveOnGrid(step, radius);
        AimInside(step, radius, (i, length) => share * _subproblem.Norms[i] * length);
        return step;
    }

    /// <inheritdoc cref="Subproblem.Weigh"/>
    public void Weigh(MeritFunction merit) => _subproblem.Weigh(merit);

    // Discrete coordinates are rounded, and the rest make up for it. If that gains nothing, they stay as they are.
    private void SolveOnGrid(double[] step, double radius)
    {
        for (int j = 0; j < step.Length; j++)
        {
            double units = _subspace.Units[j];
            double reach = _subspace.IsDiscrete(j) ? Math.Floor(radius * units + 1 - DiscreteReach) / units : radius;
            _subproblem.Lower[j] = Math.Max(-reach, _surrogate.Lower(j));
            _subproblem.Upper[j] = Math.Min(reach, _surrogate.Upper(j));
            step[j] = Math.Clamp(step[j], _subproblem.Lower[j], _subproblem.Upper[j]);
        }

        Array.Clear(_subproblem.Margins);
        _surrogate.Model.IsRelaxed = _subspace.HasDiscrete;
        _subproblem.Solve(step, radius, _planes);
        _surrogate.Model.IsRelaxed = false;
        if (_subspace.HasDiscrete && SolveRest(step, radius) && !Promises(step))
        {
            Array.Clear(step);
            SolveRest(step, radius);
        }
    }

    // Returns whether any discrete coordinate moves.
    private bool SolveRest(double[] step, double radius)
    {
        bool moves = false;
        foreach (int j in Enumerable.Range(0, step.Length).Where(_subspace.IsDiscrete))
        {
            step[j] = Math.Round(step[j] * _subspace.Units[j]) / _subspace.Units[j];
            _subproblem.Lower[j] = _subproblem.Upper[j] = step[j];
            moves |= step[j] != 0;
        }

        _subproblem.Solve(step, radius, _planes);
        return moves;
    }

    // From an infeasible centre, any move on the grid may be the way out.
    private bool Promises(double[] step)
    {
        _surrogate.Predict(step, _predicted);
        Score centre = _surrogate.Centre.Score;
        return !centre.IsFeasible || (!IsElastic && _predicted.Score.Objective < centre.Objective);
    }

    private void AimInside(double[] step, double radius, Func<int, double, double> marginAt)
    {
        if (IsElastic || Enumerable.Range(0, _subproblem.Margins.Length).All(_surrogate.Model.IsKnown))
        {
            return;
        }

        double length = Largest(step);
        for (int i = 0; i < _subproblem.Margins.Length; i++)
        {
            _subproblem.Margins[i] = marginAt(i, length) + RoundingMargin * _subproblem.Norms[i];
        }

        _subproblem.Solve(step, radius, _planes);
        if (IsElastic)
        {
            // The feasible set is too thin for margins.
            Array.Clear(_subproblem.Margins);
            _subproblem.Solve(step, radius, _planes);
        }
    }

    // Takes the step whose gain times its chance is greatest, and returns its radius.
    private double FollowBoundary(double[] step, double radius, int draws)
    {
        Boundary boundary = _surrogate.Hidden.Boundary!;
        var merit = new MeritFunction(_context.ConstraintSet);
        Weigh(merit);
        List<(double Worth, double[] Step, double Reach, Plane Plane)> tried = [];
        _planes.Add(default);
        for (int draw = 0; draw < draws; draw++)
        {
            double[] weights = boundary.Draw(_context.Random);
            double reach = radius * Elementary.Pow(LeastReach, _context.Random.NextDouble());
            var trial = new double[step.Length];
            for (int pass = 0; pass < Passes; pass++)
            {
                _planes[^1] = boundary.Secant(weights, trial);
                SolveOnGrid(trial, reach);
                _surrogate.Predict(trial, _predicted);
                double gain = -merit.Change(_surrogate.Centre, _predicted);
                tried.Add((gain * (1 - boundary.Risk(trial)), [.. trial], reach, _planes[^1]));
            }
        }

        (_, double[] best, radius, _planes[^1]) = tried.MaxBy(each => each.Worth);
        best.CopyTo(step, 0);
        SolveOnGrid(step, radius);
        return radius;
    }
}
