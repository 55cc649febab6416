using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// What allowed and forbidden points say of a smooth boundary between them: a normal distribution over the weights of a
/// separable quadratic that is positive where points are forbidden. It is fitted by expectation propagation (Minka
/// 2001), with a small chance that any one point is forbidden for another reason.
/// </summary>
internal sealed class Boundary
{
    private const int Sweeps = 6;
    private const double Damping = 0.7;
    private const double Mislabelled = 0.003;

    // Against slopes of 1 and in ranges: the size of the curvature, and of the terms that the quadratic leaves out. In
    // radii: the boundary's own blur.
    private const double Bend = 0.5;
    private const double Remainder = 0.3;
    private const double Blur = 0.003;

    // A step along the boundary aims so many deviations inside it.
    private const double Caution = 0.3;

    private readonly int _d;
    private readonly int _n;
    private readonly double _radius;
    private readonly double[] _mean;
    private readonly double[] _covariance;

    // The covariance times the features last projected.
    private readonly double[] _image;

    public Boundary(Neighbour[] points, double radius)
    {
        _d = points[0].Step.Length;
        _n = 2 * _d + 2;
        _radius = radius;
        _mean = new double[_n];
        _covariance = Identity(_n);
        _image = new double[_n];
        var sites = new (double Precision, double Shift)[points.Length];
        for (int turn = 0; turn < Sweeps * points.Length; turn++)
        {
            Refine(points[turn % points.Length], ref sites[turn % points.Length]);
        }
    }

    /// <summary>The chance that a step leads to a forbidden point.</summary>
    public double Risk(double[] step)
    {
        (double mean, double variance) = Project(step);
        return Normal(mean / Math.Sqrt(variance + Noise(step))).Chance;
    }

    /// <summary>The weights of a boundary that the points allow, at random.</summary>
    public double[] Draw(RandomSource random)
    {
        double[] weights = [.. _mean];
        double[] factor = [.. _covariance];
        double[] noise = Array.ConvertAll(weights, _ =>
            random.Uniform(-1, 1) + random.Uniform(-1, 1) + random.Uniform(-1, 1)
        );
        for (int k = Factor(factor, _n) ? 0 : _n; k < _n; k++)
        {
            weights[k] += Dot(noise.AsSpan(0, k + 1), factor.AsSpan(k * _n));
        }

        return weights;
    }

    /// <summary>
    /// The plane that slopes as a drawn boundary does between the centre and a step. Beside that step it lies where the
    /// boundary is most likely to be.
    /// </summary>
    public Plane Secant(double[] weights, double[] step)
    {
        double shared = Math.Sqrt(_d) * weights[^2];
        double[] normal = [.. step.Select((move, j) => weights[j] + move * Bend * (weights[_d + j] + shared))];
        double length = Math.Sqrt(Dot(normal, normal));
        Scale(normal, 1 / length);
        (double mean, double variance) = Project(step);
        return new(normal, Dot(normal, step) - (mean + Caution * Math.Sqrt(variance + Noise(step))) / length);
    }

    // The normal distribution function, within 1e-5 (Abramowitz and Stegun 26.2.16), and its density.
    private static (double Chance, double Density) Normal(double z)
    {
        double density = Elementary.Exp(-0.5 * z * z) / Math.Sqrt(2 * Math.PI);
        double t = 1 / (1 + 0.33267 * Math.Abs(z));
        double tail = density * t * (0.4361836 + t * (-0.1201676 + t * 0.937298));
        return (z < 0 ? tail : 1 - tail, density);
    }

    // A site is a point's part in the distribution of its own value: a precision, and that times a mean.
    private void Refine(Neighbour point, ref (double Precision, double Shift) site)
    {
        (double mean, double variance) = Project(point.Step);
        double cavityVariance = 1 / (1 / variance - site.Precision);
        double cavityMean = cavityVariance * (mean / variance - site.Shift);
        double spread = Math.Sqrt(cavityVariance + Noise(point.Step));
        double sign = point.IsForbidden ? 1 : -1;
        (double chance, double density) = Normal(sign * cavityMean / spread);
        double pull = sign * density / (spread * (chance + Mislabelled));
        double narrowing = Math.Max(0, pull * (pull + cavityMean / (spread * spread)));
        double precision = narrowing / (1 - cavityVariance * narrowing);
        double shift = pull + precision * (cavityMean + cavityVariance * pull);
        if (cavityVariance > 0 && precision >= 0 && double.IsFinite(shift))
        {
            (double more, double push) = (Damping * (precision - site.Precision), Damping * (shift - site.Shift));
            site = (site.Precision + more, site.Shift + push);
            AddScaled(_mean, (push - more * mean) / (1 + more * variance), _image);
            for (int k = 0; k < _n; k++)
            {
                AddScaled(_covariance.AsSpan(k * _n), -more * _image[k] / (1 + more * variance), _image);
            }
        }
    }

    private double Noise(double[] step)
    {
        double deviation = Remainder * Dot(step, step) + Blur * _radius;
        return deviation * deviation;
    }

    // The quadratic's distribution at a step. Its terms are each slope, each curvature, a shared one and a constant.
    private (double Mean, double Variance) Project(double[] step)
    {
        Span<double> terms = stackalloc double[_n];
        for (int j = 0; j < _d; j++)
        {
            (terms[j], terms[_d + j]) = (step[j], Bend * step[j] * step[j]);
        }

        (terms[^2], terms[^1]) = (Bend * Math.Sqrt(_d) * Dot(step, step), _radius * _d);
        for (int k = 0; k < _n; k++)
        {
            _image[k] = Dot(terms, _covariance.AsSpan(k * _n));
        }

        return (Dot(terms, _mean), Math.Max(0, Dot(terms, _image)));
    }
}
