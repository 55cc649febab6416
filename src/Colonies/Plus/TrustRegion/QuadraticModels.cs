using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// A quadratic model of every output around a centre, fitted on the archive. Each output takes, by maximum likelihood,
/// the prior that suits it: nearly quadratic, strongly curved, or rough. Nothing is kept from one fit to the next.
/// </summary>
internal sealed class QuadraticModels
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

    private readonly Archive _archive;
    private readonly int _d;
    private Kriging? _reference;

    public QuadraticModels(Archive archive, Subspace subspace, int constraints)
    {
        _archive = archive;
        _d = subspace.Count;
        Neighbourhood = new(archive, subspace);
        Objective = new(_d);
        Constraints = [.. Enumerable.Range(0, constraints).Select(_ => new Quadratic(_d))];
    }

    public Neighbourhood Neighbourhood { get; }

    public Quadratic Objective { get; }

    /// <summary>That of a flag is constant.</summary>
    public Quadratic[] Constraints { get; }

    public void Fit(EvaluatedPoint centre, double radius, bool ignoresFlags)
    {
        Neighbourhood.Gather(centre, radius, ignoresFlags);
        List<Neighbour> points = Neighbourhood.Answered;
        var design = new KrigingDesign(points, _d);
        _reference = new(design, UsualVariation, noise: 0);
        Kriging[] priors =
            points.Count < _d + Evidence
                ? [_reference]
                :
                [
                    _reference,
                    new(design, SlowVariation, noise: 0),
                    new(design, FastVariation / radius, noise: 0),
                    new(design, UsualVariation, Noise * radius * radius),
                ];
        Fit(Objective, centre.Score.Objective, number => _archive.ScoreOf(number).Objective, priors);
        for (int i = 0; i < Constraints.Length; i++)
        {
            Fit(
                Constraints[i],
                centre.Constraints[i],
                number => _archive.Constraints(number)[i],
                _archive.Traits.IsFlag(i) ? [] : priors
            );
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

    private double VarianceAlong(int j)
    {
        var axis = new double[_d];
        axis[j] = 1;
        _reference!.MultiplyByCovariance(axis);
        return axis[j];
    }

    private void Fit(Quadratic model, double atCentre, Func<long, double> valueAt, Kriging[] priors)
    {
        model.Value = atCentre;
        model.MakeConstant();
        double[] data =
        [
            .. Neighbourhood.Answered.Select(point =>
                (valueAt(point.Number) - atCentre) / (point.Distance * point.Distance)
            ),
        ];
        double unit = Largest(data);
        if (priors.Length == 0 || !double.IsNormal(unit))
        {
            return;
        }

        Scale(data, 1 / unit);
        var gradient = new double[_d];
        (double Deviance, Kriging? Prior, double[] Residuals) best = (double.PositiveInfinity, null, []);
        foreach (Kriging prior in priors)
        {
            double[] residuals = [.. data];
            double deviance = prior.FitGradient(residuals, gradient);
            if (deviance < best.Deviance)
            {
                best = (deviance, prior, residuals);
                gradient.CopyTo(model.Gradient, 0);
            }
        }

        best.Prior?.FitHessian(best.Residuals, model.Hessian);
        Scale(model.Gradient, unit);
        Scale(model.Hessian, unit);
        if (!double.IsFinite(model.NormWithin(1)))
        {
            model.MakeConstant();
        }
    }
}
