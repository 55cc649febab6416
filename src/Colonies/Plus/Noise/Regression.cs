using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// A quadratic for each output, fitted by least squares to the means of replicated points, with the test of lack of fit
/// that the replicates allow. The outputs are the constraints and then the objective.
/// </summary>
internal sealed class Regression
{
    private const double Ridge = 1e-9;

    // An output with no noise is allowed a misfit of this share of its spread.
    private const double ExactMisfit = 0.02;

    private readonly int _d;
    private readonly bool _hasProducts;

    /// <param name="points">Their draws.</param>
    /// <param name="steps">Each one's place, within about 1 of the origin.</param>
    /// <param name="hasProducts">Whether products of two coordinates are among the terms, or only squares.</param>
    public Regression(Draws[] points, double[][] steps, bool hasProducts)
    {
        _d = steps[0].Length;
        _hasProducts = hasProducts;
        int terms = Terms(_d, hasProducts);
        int outputs = points[0].Means.Length;
        double[][] rows = Array.ConvertAll(steps, TermsAt);
        var normal = new double[terms * terms];
        for (int a = 0; a < terms; a++)
        {
            Array.ForEach(rows, row => AddScaled(normal.AsSpan(a * terms, terms), row[a], row));
            normal[a * terms + a] += Ridge * rows.Length;
        }

        Models = new Quadratic[outputs];
        Noise = new double[outputs];
        Misfit = new double[outputs];
        IsUsable = Factor(normal, terms);
        Evaluations = points.Sum(point => point.Count);
        for (int i = 0; i < outputs && IsUsable; i++)
        {
            Fit(i, points, rows, normal);
        }
    }

    public bool IsUsable { get; private set; }

    public long Evaluations { get; }

    public Quadratic[] Models { get; }

    /// <summary>The standard deviation of each output's draws at one point.</summary>
    public double[] Noise { get; }

    /// <summary>
    /// The variance that each model leaves beyond the noise, in that of a point's mean; 0 unless that is significant.
    /// </summary>
    public double[] Misfit { get; }

    public static int Terms(int d, bool hasProducts) => 1 + d + (hasProducts ? d * (d + 1) / 2 : d);

    private IEnumerable<(int J, int K)> Pairs() =>
        Enumerable.Range(0, _d).SelectMany(j => Enumerable.Range(j, _hasProducts ? _d - j : 1).Select(k => (j, k)));

    private double[] TermsAt(double[] step) => [1, .. step, .. Pairs().Select(pair => step[pair.J] * step[pair.K])];

    private void Fit(int output, Draws[] points, double[][] rows, double[] factor)
    {
        int terms = rows[0].Length;
        double mean = points.Average(point => point.Means[output]);
        double[] values = Array.ConvertAll(points, point => point.Means[output] - mean);
        var coefficients = new double[terms];
        for (int n = 0; n < rows.Length; n++)
        {
            AddScaled(coefficients, values[n], rows[n]);
        }

        SolveLower(factor, terms, coefficients);
        SolveUpper(factor, terms, coefficients);
        Quadratic model = Models[output] = new(_d) { Value = mean + coefficients[0] };
        coefficients.AsSpan(1, _d).CopyTo(model.Gradient);
        foreach ((int term, (int j, int k)) in Pairs().Index())
        {
            model.Hessian[j * _d + k] += coefficients[1 + _d + term];
            model.Hessian[k * _d + j] += coefficients[1 + _d + term];
        }

        double freedom = rows.Length - terms;
        double pureFreedom = Math.Max(1, Evaluations - rows.Length);
        double residual =
            rows.Zip(values, (row, value) => value - Dot(row, coefficients)).Sum(miss => miss * miss) / freedom;
        double variance = points.Sum(point => point.Squares(output)) / pureFreedom;
        double expected =
            variance > 0
                ? variance * rows.Length / Evaluations
                : ExactMisfit * ExactMisfit * Dot(values, values) / rows.Length;
        Noise[output] = Math.Sqrt(variance);
        bool isSignificant = expected > 0 && residual > expected * (1 + 2 * Math.Sqrt(2 / freedom + 2 / pureFreedom));
        Misfit[output] = isSignificant ? residual / expected - 1 : 0;
        IsUsable &= double.IsFinite(residual + variance);
    }
}
