using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// A quadratic model of every output around a centre, fitted on the archive. Each output takes, by maximum likelihood,
/// the scale and the prior that suit it: nearly quadratic, strongly curved, or rough. Nothing is kept between fits.
/// </summary>
internal sealed class QuadraticModels : IOutputModels
{
    // How fast the Hessian varies: over a range for the usual and the nearly quadratic, over a radius for the curved.
    private const double UsualVariation = 1;
    private const double SlowVariation = 0.02;
    private const double FastVariation = 2;

    // A rough output's noise, in units of the radius squared.
    private const double Noise = 0.3;

    // The usual prior serves until there are so many points more than a linear model needs, and judges the geometry.
    private const int Evidence = 4;
    private const int PowerIterations = 3;

    // Outputs times points times priors. Thousands of outputs get fewer priors.
    private const int MostFittedValues = 330_000;

    // The spread of values from which a logarithmic scale is tried. A black box is slower to solve with one, and gains
    // only where the spread is wide.
    private const double LeastSpread = 10;
    private const double LeastSpreadOfAFunction = 1e3;

    // In bits: the deviance by which a logarithmic scale must win and, with too few points to tell, how far the largest
    // value must lie above the typical one.
    private const double WarpOdds = 6;
    private const double ManyDoublings = 7;

    private readonly SearchContext _context;
    private readonly Archive _archive;
    private readonly int _d;
    private readonly bool _isRaw;
    private Kriging? _reference;

    public QuadraticModels(SearchContext context, Archive archive, Subspace subspace)
    {
        _context = context;
        _archive = archive;
        _d = subspace.Count;
        _isRaw = context.Outputs > 0;
        int outputs = context.Modelled;
        Neighbourhood = new(context, archive, subspace);
        Outputs = [.. Enumerable.Range(0, outputs).Select(_ => new Quadratic(_d))];
        Warps = new Warp[outputs];
    }

    public Neighbourhood Neighbourhood { get; }

    /// <summary>The raw outputs' or, in a black box, the constraints' and then the objective's.</summary>
    public Quadratic[] Outputs { get; }

    /// <summary>The scale of each.</summary>
    public Warp[] Warps { get; }

    /// <summary>The directions in which no step may go, and so no slope is needed.</summary>
    public List<double[]> Fixed { get; set; } = [];

    public long Work => (long)Outputs.Length * _d * (_d + 30);

    public void Evaluate(ReadOnlySpan<double> step, Span<double> outputs, Span<double> slopes)
    {
        Span<double> gradient = stackalloc double[_d];
        for (int k = 0; k < Outputs.Length; k++)
        {
            outputs[k] = Warps[k].Inverse(Outputs[k].Value + Outputs[k].Change(step, gradient));
            double slope = Warps[k].SlopeAt(outputs[k]);
            for (int j = 0; j < _d; j++)
            {
                slopes[j * Outputs.Length + k] = slope * gradient[j];
            }
        }
    }

    public double[]? Bends(ReadOnlySpan<double> step) => null;

    public void Fit(EvaluatedPoint centre, double radius, bool ignoresFlags)
    {
        Neighbourhood.Gather(centre, radius, ignoresFlags);
        List<Neighbour> points = Neighbourhood.Answered;
        var design = new KrigingDesign(points, _d, Fixed);
        _reference = new(design, UsualVariation, noise: 0);
        int affordable = Math.Max(1, MostFittedValues / (Outputs.Length * (points.Count + 1)));
        bool chooses = design.Redundancy >= Evidence && _context.Has(PlusParts.Priors);
        Kriging[] priors = [.. Priors(design, radius).Take(chooses ? affordable : 1)];
        var values = new double[points.Count + 1];
        for (int k = 0; k < Outputs.Length; k++)
        {
            for (int i = 0; i < points.Count; i++)
            {
                values[i] = _archive.Output(points[i].Number, k);
            }

            values[^1] = _isRaw ? centre.Outputs[k] : centre.Output(k);
            bool isFlag = _isRaw ? OutputTraits.IsStatus(values) : k < Outputs.Length - 1 && _archive.Traits.IsFlag(k);
            Fit(k, values, isFlag ? [] : priors, design.Redundancy);
        }
    }

    /// <summary>Writes a unit direction in which the gradients are among the least certain.</summary>
    /// <returns>Their deviation there, as the length of a difference step that would give the same.</returns>
    public double LeastKnownDirection(RandomSource random, IReadOnlyList<double[]> excluded, Span<double> direction)
    {
        foreach (ref double value in direction)
        {
            value = random.Uniform(-1, 1);
        }

        double variance = 0;
        for (int i = 0; i <= PowerIterations; i++)
        {
            if (i > 0)
            {
                _reference!.MultiplyByCovariance(direction);
            }

            foreach (double[] other in excluded)
            {
                AddScaled(direction, -Dot(direction, other), other);
            }

            variance = Math.Sqrt(Dot(direction, direction));
            Scale(direction, 1 / variance);
        }

        return Math.Sqrt(variance);
    }

    /// <summary>The coordinates, those first along which the gradients are least certain.</summary>
    public IEnumerable<int> LeastKnownAxes() => Enumerable.Range(0, _d).OrderByDescending(VarianceAlong);

    private IEnumerable<Kriging> Priors(KrigingDesign design, double radius)
    {
        yield return _reference!;
        yield return new(design, UsualVariation, Noise * radius * radius);
        yield return new(design, SlowVariation, noise: 0);
        yield return new(design, FastVariation / radius, noise: 0);
    }

    private double VarianceAlong(int j)
    {
        var axis = new double[_d];
        axis[j] = 1;
        _reference!.MultiplyByCovariance(axis);
        return axis[j];
    }

    // The last value is the centre's.
    private void Fit(int output, double[] values, Kriging[] priors, int redundancy)
    {
        Warp warp = default;
        Candidate? best = BestFit(values, warp, priors, redundancy);
        if (
            best is not null
            && _context.Has(PlusParts.Warps)
            && Warp.For(values, _isRaw ? LeastSpread : LeastSpreadOfAFunction) is { } other
            && BestFit(values, other, priors, redundancy) is { } warped
        )
        {
            // The likelihood of the values themselves, by the change of variables (Box and Cox 1964).
            double stretch = values.Average(value => Kriging.Log2(other.SlopeAt(value)));
            bool isBetter = redundancy > 1
                ? warped.Deviance + 2 * redundancy * stretch + WarpOdds < best.Deviance
                : Kriging.Log2(Largest(values)) - stretch > ManyDoublings;
            (best, warp) = isBetter ? (warped, other) : (best, warp);
        }

        Quadratic model = Outputs[output];
        (model.Value, Warps[output]) = (warp.Of(values[^1]), warp);
        if (best is not null)
        {
            best.Gradient.CopyTo(model.Gradient, 0);
            best.Prior.FitHessian(best.Residuals, model.Hessian);
            Scale(model.Gradient, best.Unit);
            Scale(model.Hessian, best.Unit);
        }

        if (best is null || !double.IsFinite(model.NormWithin(1)))
        {
            model.MakeConstant();
        }
    }

    private Candidate? BestFit(double[] values, Warp warp, Kriging[] priors, int redundancy)
    {
        List<Neighbour> points = Neighbourhood.Answered;
        double atCentre = warp.Of(values[^1]);
        var data = new double[points.Count];
        for (int i = 0; i < data.Length; i++)
        {
            data[i] = (warp.Of(values[i]) - atCentre) / (points[i].Distance * points[i].Distance);
        }

        double unit = Largest(data);
        Scale(data, 1 / unit);
        Candidate? best = null;
        foreach (Kriging prior in double.IsNormal(unit) ? priors : [])
        {
            (double[] residuals, double[] gradient) = ([.. data], new double[_d]);
            double deviance = prior.FitGradient(residuals, gradient) + 2 * Math.Max(0, redundancy) * Kriging.Log2(unit);
            if (deviance < (best?.Deviance ?? double.PositiveInfinity))
            {
                best = new(deviance, prior, residuals, gradient, unit);
            }
        }

        return best;
    }

    private sealed record Candidate(double Deviance, Kriging Prior, double[] Residuals, double[] Gradient, double Unit);
}
