using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The constraints and then the objective near a centre: the user's own functions, applied to the models of the
/// outputs. It only calls those functions, so it serves any formula and any C# code alike. In a black box each of them
/// is an output itself.
/// </summary>
/// <remarks>
/// The functions are given only values that the variables may take. Where a step leaves the grid of a discrete
/// coordinate, the outputs follow it, and that coordinate's own part in the functions is taken to be linear.
/// </remarks>
internal sealed class CompositeModel
{
    // In radii: the differences for slopes and for curvature. Slopes are taken some differences aside, since a step
    // often ends on a kink, where differences would mix the two sides.
    private const double SlopeStep = 1e-6;
    private const double CurvatureStep = 1e-3;
    private const double Aside = 20;

    // A second difference below this share of the value says nothing.
    private const double Rounding = 1e-14;

    // In ranges.
    private const double LeastStep = 1e-12;

    // Two measures of a curvature that differ by this share have a kink between their points.
    private const double Disagreement = 0.3;

    private readonly Statement? _statement;
    private readonly Composition _composition;
    private readonly Subspace _subspace;
    private readonly IOutputModels _models;
    private readonly OutputTraits? _traits;
    private readonly EvaluatedPoint _centre;
    private readonly int _d;
    private readonly int _m;
    private readonly int _p;
    private readonly double[] _given;
    private readonly double[] _position;
    private readonly double[] _offsets;
    private readonly double[] _gridSlopes;

    // The step last evaluated, the outputs there, and their slopes: a row for each coordinate.
    private readonly double[] _step;
    private readonly double[] _outputs;
    private readonly double[] _slopes;
    private bool _hasGridSlopes;

    public CompositeModel(
        SearchContext context,
        Subspace subspace,
        IOutputModels models,
        OutputTraits? traits,
        EvaluatedPoint centre
    )
    {
        _statement = context.Statement;
        _composition = new(context);
        _subspace = subspace;
        _models = models;
        _traits = traits;
        _centre = centre;
        _d = subspace.Count;
        _m = context.ConstraintSet.Count;
        _p = context.Modelled;
        _given = new double[_p];
        _position = new double[_d];
        _offsets = new double[_m + 1];
        _gridSlopes = new double[_d * (_m + 1)];
        _step = new double[_d];
        _outputs = new double[_p];
        _slopes = new double[_d * _p];
    }

    /// <summary>Whether steps are taken to leave the grid. If not, they must be on it.</summary>
    public bool IsRelaxed { get; set; }

    /// <inheritdoc cref="IOutputModels.Work"/>
    public long Work => _models.Work;

    public bool IsKnown(int constraint) => _statement?.IsKnown[constraint] == true;

    /// <summary>Follows a new fit. At the centre it then gives the very values that were found there.</summary>
    public void Recentre()
    {
        var values = new double[_m + 1];
        Array.Clear(_offsets);
        IsRelaxed = _hasGridSlopes = false;
        Evaluate(new double[_d], values);
        for (int i = 0; i <= _m; i++)
        {
            _offsets[i] = (i < _m && IsKnown(i)) || !double.IsFinite(values[i]) ? 0 : _centre.Output(i) - values[i];
        }
    }

    public void Evaluate(ReadOnlySpan<double> step, Span<double> values)
    {
        if (IsRelaxed && !_hasGridSlopes)
        {
            TakeGridSlopes();
        }

        step.CopyTo(_step);
        _models.Evaluate(step, _outputs, _slopes);
        _outputs.CopyTo(_given, 0);
        Compose(step, values);
    }

    /// <summary>Writes each function's gradient, a row for each, at the step last evaluated.</summary>
    public void Differentiate(double radius, Span<double> gradients)
    {
        double h = Math.Max(SlopeStep * radius, LeastStep);
        double[] near = [.. _step];
        double[] outputs = [.. _outputs];
        for (int j = 0; j < _d; j++)
        {
            double aside = Inward(j, Aside * h * (1 + SplitMix.Mix((ulong)j + 1) / (double)ulong.MaxValue));
            near[j] += aside;
            AddScaled(outputs, aside, Slopes(j));
        }

        (double[] above, double[] below) = (new double[_m + 1], new double[_m + 1]);
        for (int j = 0; j < _d; j++)
        {
            Near(near, outputs, j, h, j, 0, above);
            Near(near, outputs, j, -h, j, 0, below);
            for (int i = 0; i <= _m; i++)
            {
                double slope = (above[i] - below[i]) / (2 * h);
                gradients[i * _d + j] = double.IsFinite(slope) && !IsFlag(i) ? slope : 0;
            }
        }
    }

    /// <summary>
    /// Writes the Hessian of a weighted sum of the functions at the step last evaluated, with the outputs taken to be
    /// linear: for a sum of squares that of Gauss and Newton. It is 0 at a kink.
    /// </summary>
    public void Curve(double radius, double[] weights, Span<double> hessian)
    {
        var values = new double[_m + 1];
        double[] h =
        [
            .. Enumerable.Range(0, _d).Select(j => Inward(j, Math.Max(CurvatureStep * radius, 1e3 * LeastStep))),
        ];
        double At(int j, double alongJ, int k, double alongK)
        {
            Near(_step, _outputs, j, alongJ * h[j], k, alongK * h[k], values);
            return Dot(weights, values);
        }

        double here = At(0, 0, 0, 0);
        double[] single = [.. Enumerable.Range(0, _d).Select(j => At(j, 1, j, 0))];
        (double size, double doubt) = (0, 0);
        for (int j = 0; j < _d; j++)
        {
            double wide = At(j, 1, j, 1) - 2 * single[j] + here;
            double narrow = 4 * (single[j] - 2 * At(j, 0.5, j, 0) + here);
            (size, doubt) = (Math.Max(size, Math.Abs(wide)), Math.Max(doubt, Math.Abs(wide - narrow)));
        }

        bool isSmooth = doubt < Disagreement * size && size > Rounding * Math.Abs(here);
        for (int j = 0; j < _d && isSmooth; j++)
        {
            for (int k = 0; k <= j; k++)
            {
                hessian[j * _d + k] = hessian[k * _d + j] =
                    (At(j, 1, k, 1) - single[j] - single[k] + here) / (h[j] * h[k]);
            }
        }

        if (!isSmooth || !double.IsFinite(Largest(hessian)))
        {
            hessian.Clear();
        }
    }

    /// <summary>
    /// Writes what the outputs' own curvature adds to the diagonal of that Hessian, at the step last evaluated.
    /// </summary>
    /// <returns>False if their models do not tell.</returns>
    public bool TryBend(double radius, double[] weights, Span<double> diagonal)
    {
        if (_models.Bends(_step) is not { } bends)
        {
            return false;
        }

        var values = new double[_m + 1];
        double h = Math.Max(SlopeStep * radius, LeastStep);
        double At(int j, double along)
        {
            _outputs.CopyTo(_given, 0);
            AddScaled(_given, along, bends.AsSpan(j * _p, _p));
            Compose(_step, values);
            return Dot(weights, values);
        }

        for (int j = 0; j < _d; j++)
        {
            diagonal[j] = (At(j, h) - At(j, -h)) / (2 * h) is var bend and > 0 and < double.MaxValue ? bend : 0;
        }

        return true;
    }

    private bool IsFlag(int function) => function < _m && _traits?.IsFlag(function) == true;

    private ReadOnlySpan<double> Slopes(int j) => _slopes.AsSpan(j * _p, _p);

    // A move of a coordinate towards the farther of its bounds.
    private double Inward(int j, double move)
    {
        double here = _centre.Position[j] + _step[j] * _subspace.Units[j];
        return here - _subspace.Lower(j) < _subspace.Upper(j) - here ? move : -move;
    }

    // The functions after a move along two coordinates, with the outputs linear.
    private void Near(double[] step, double[] outputs, int j, double alongJ, int k, double alongK, Span<double> values)
    {
        Span<double> moved = stackalloc double[_d];
        step.CopyTo(moved);
        moved[j] += alongJ;
        moved[k] += alongK;
        outputs.CopyTo(_given, 0);
        AddScaled(_given, alongJ, Slopes(j));
        AddScaled(_given, alongK, alongK == 0 ? [] : Slopes(k));
        Compose(moved, values);
    }

    // Applies the functions to the given outputs.
    private void Compose(ReadOnlySpan<double> step, Span<double> values)
    {
        for (int j = 0; j < _d && _statement is not null; j++)
        {
            double moved = _centre.Position[j] + step[j] * _subspace.Units[j];
            _position[j] = _subspace.IsDiscrete(j) switch
            {
                false => _subspace.Clamp(j, moved),
                true when IsRelaxed => _centre.Position[j],
                true => _subspace.Clamp(j, Math.Round(moved)),
            };
        }

        Apply(values);
        for (int j = 0; j < _d && IsRelaxed; j++)
        {
            AddScaled(values, step[j], _gridSlopes.AsSpan(j * (_m + 1), _m + 1));
        }
    }

    private void Apply(Span<double> values)
    {
        _composition.Apply(_position, _given, values);
        for (int i = 0; i <= _m; i++)
        {
            values[i] = IsFlag(i) ? _centre.Constraints[i] : values[i] + _offsets[i];
        }
    }

    private void TakeGridSlopes()
    {
        _hasGridSlopes = true;
        (double[] above, double[] below) = (new double[_m + 1], new double[_m + 1]);
        _models.Evaluate(new double[_d], _given, _slopes);
        foreach (int j in Enumerable.Range(0, _d).Where(_subspace.IsDiscrete))
        {
            _centre.Position.CopyTo(_position, 0);
            double here = _position[j];
            double upper = _position[j] = _subspace.Clamp(j, here + 1);
            Apply(above);
            double lower = _position[j] = _subspace.Clamp(j, here - 1);
            Apply(below);
            for (int i = 0; i <= _m; i++)
            {
                double slope = (above[i] - below[i]) * (_subspace.Units[j] / (upper - lower));
                _gridSlopes[j * (_m + 1) + i] = double.IsFinite(slope) ? slope : 0;
            }
        }
    }
}
