using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies.Analysis;

/// <summary>
/// A Gaussian process for each of some outputs over scattered points. Each takes the most likely of a few priors and
/// scales, so a linear or quadratic output is met exactly, one that grows fast is modelled by its logarithm, and a
/// noisy one is smoothed. Not thread-safe.
/// </summary>
internal sealed class Emulator
{
    // More outputs than so many keep their own scales. Another scale must gain the second in deviance.
    private const int MostWarped = 200;
    private const double WarpPenalty = 6;

    private static readonly Prior[] Priors =
    [
        new(0, 0, 0, 1, 1e-11),
        new(1, 0, 0, 1, 1e-11),
        new(0.3, 1, 0, 1, 1e-11),
        new(0.01, 0.01, 0.01, 8, 1e-11),
        new(0.3, 0.3, 0.1, 4, 1e-10),
        new(0.1, 0.1, 30, 8, 1e-9),
        new(0.1, 0.1, 3, 1, 1e-8),
        new(0, 0, 0, 1, 1e-4),
        new(0.3, 0.3, 0.1, 4, 1e-4),
        new(0.1, 0.1, 0.1, 2, 3e-3),
        new(0.03, 0.03, 0.03, 2, 0.1),
    ];

    private readonly Feature[] _features;
    private readonly Place[] _places;
    private readonly Fit[] _fits;
    private readonly int[] _used;
    private readonly double _spacing;
    private readonly double[][] _covariances;

    /// <param name="variables">The problem's.</param>
    /// <param name="points">At least one.</param>
    /// <param name="outputs">Those at each point.</param>
    /// <param name="relevance">How much each variable counts in distances. By default all alike.</param>
    public Emulator(
        IReadOnlyList<Variable> variables,
        double[][] points,
        double[][] outputs,
        double[]? relevance = null
    )
    {
        int n = points.Length;
        _features = Feature.Over(variables, points, relevance);
        _places = Array.ConvertAll(points, PlaceOf);
        _covariances = [.. Priors.Select(_ => new double[n])];
        Terms[] terms = [.. _places.SelectMany(a => _places.Select(b => a.With(b)))];
        _spacing = terms
            .Chunk(n)
            .Select((row, i) => row.Where((_, k) => k != i).Min(t => (double?)t.SquaredDistance) ?? 1)
            .Average();
        Factored[] priors = [.. Priors.Select((_, p) => Factored.Of(p, terms, n)).OfType<Factored>()];
        _fits =
        [
            .. outputs[0]
                .Select(
                    (_, k) => BestFit(priors, Array.ConvertAll(outputs, row => row[k]), outputs[0].Length <= MostWarped)
                ),
        ];
        Misfits = Array.ConvertAll(_fits, fit => fit.Misfit);
        _used = [.. _fits.Select(fit => fit.Prior).Distinct()];
    }

    /// <summary>For each output, the root mean square of its errors at points that are left out in turn.</summary>
    public double[] Misfits { get; }

    /// <summary>About the multiplications of one prediction.</summary>
    public long Cost => (long)_places.Length * (2 * _features.Length + _fits.Length + 10 * _used.Length);

    /// <summary>Of the raw values of some samples.</summary>
    public static Emulator Of(Response response, IReadOnlyList<Sample> samples) =>
        new(response.Variables, [.. samples.Select(s => s.X)], [.. samples.Select(s => s.Raw)]);

    /// <summary>So many samples, each the farthest from those before it. The first stays first.</summary>
    public static Sample[] Thin(IReadOnlyList<Variable> variables, IReadOnlyList<Sample> samples, int most)
    {
        Feature[] features = Feature.Over(variables, [.. samples.Select(sample => sample.X)], null);
        double[][] places = [.. samples.Select(sample => Array.ConvertAll(features, f => f.At(sample.X)))];
        double[] gaps = [.. places.Select(_ => double.PositiveInfinity)];
        List<Sample> kept = [];
        for (int next = 0; kept.Count < most && gaps[next] > 1e-10; next = Array.IndexOf(gaps, gaps.Max()))
        {
            kept.Add(samples[next]);
            for (int i = 0; i < gaps.Length; i++)
            {
                double[] apart = [.. places[i]];
                AddScaled(apart, -1, places[next]);
                gaps[i] = Math.Min(gaps[i], Dot(apart, apart));
            }
        }

        return [.. kept];
    }

    public double[] Predict(double[] x) => Predict(x, out _);

    /// <param name="x">Any point.</param>
    /// <param name="remoteness">Its squared distance from the data, against the usual one among them.</param>
    public double[] Predict(double[] x, out double remoteness)
    {
        Place place = PlaceOf(x);
        remoteness = double.PositiveInfinity;
        for (int i = 0; i < _places.Length; i++)
        {
            Terms terms = place.With(_places[i]);
            remoteness = Math.Min(remoteness, Math.Max(0, terms.SquaredDistance) / _spacing);
            foreach (int p in _used)
            {
                _covariances[p][i] = Priors[p].Of(terms);
            }
        }

        var outputs = new double[_fits.Length];
        for (int k = 0; k < outputs.Length; k++)
        {
            outputs[k] = _fits[k].Scale.ValueOf(Dot(_fits[k].Weights, _covariances[_fits[k].Prior]));
        }

        return outputs;
    }

    private static Fit BestFit(Factored[] priors, double[] values, bool mayWarp)
    {
        (double Deviance, Factored Prior, double Bend) Try(IEnumerable<Factored> some, IEnumerable<double> bends) =>
            bends
                .SelectMany(bend =>
                    Scale.Of(values, bend) is var scale
                    && scale.Levels(values) is var levels
                    && scale.LogStretch(values) is var stretch
                        ? some.Select(prior => (Deviance: prior.Deviance(levels) - 2 * stretch, prior, bend))
                        : []
                )
                .MinBy(each => double.IsNaN(each.Deviance) ? double.PositiveInfinity : each.Deviance);
        (double plain, Factored prior, double bend) = Try(priors, [0]);
        if (mayWarp && double.IsFinite(plain))
        {
            (double deviance, Factored other, double found) = Try(priors, [-8, -6, -4, -2, -1, 1, 2, 4, 6, 8]);
            for (double step = 1; step > 0.001; step /= 2)
            {
                (deviance, other, found) = Try(
                    step > 0.1 ? priors : [other, priors[0]],
                    [found, found - step, found + step]
                );
            }

            (prior, bend) = deviance < plain - WarpPenalty ? (other, found) : (prior, bend);
        }

        return prior.FitOf(values, Scale.Of(values, bend));
    }

    private Place PlaceOf(double[] x)
    {
        double[] u = Array.ConvertAll(_features, feature => feature.At(x));
        return new(u, Array.ConvertAll(u, value => value * value * Math.Sqrt(u.Length)), Dot(u, u));
    }

    private sealed record Fit(int Prior, Scale Scale, double[] Weights, double Misfit);

    // A value's level is log(1 + rate × its distance from the origin) / rate, or with no rate that distance.
    private readonly record struct Scale(double Origin, double Rate)
    {
        // The bend is the logarithm of the ratio of the slopes at the least and the greatest value.
        public static Scale Of(double[] values, double bend)
        {
            double rate = bend == 0 ? 0 : (Elementary.Exp(bend) - 1) / (values.Max() - values.Min());
            return new(values[0], rate / (1 + rate * (values[0] - values.Min())));
        }

        public double StretchAt(double value) => 1 / (1 + Rate * (value - Origin));

        public double LogStretch(double[] values)
        {
            Scale scale = this;
            return Rate == 0 ? 0 : values.Aggregate(0.0, (sum, value) => sum + Elementary.Log(scale.StretchAt(value)));
        }

        public double[] Levels(double[] values)
        {
            (double origin, double rate) = this;
            return Array.ConvertAll(values, y =>
                rate == 0 ? y - origin : Elementary.Log(1 + rate * (y - origin)) / rate
            );
        }

        public double ValueOf(double level) =>
            Origin + (Rate == 0 ? level : (Elementary.Exp(Math.Min(50, Rate * level)) - 1) / Rate);
    }

    // A prior's covariances of the data, as a Cholesky factor.
    private sealed record Factored(int Prior, double[] Lower, int N, double LogDeterminant)
    {
        private double[] Precisions => field ??= InverseDiagonal();

        public static Factored? Of(int p, Terms[] terms, int n)
        {
            double[] matrix = [.. terms.Select((t, i) => Priors[p].Of(t) + (i % (n + 1) == 0 ? Priors[p].Nugget : 0))];
            return Factor(matrix, n)
                ? new(p, matrix, n, Enumerable.Range(0, n).Sum(i => 2 * Elementary.Log(matrix[i * (n + 1)])))
                : null;
        }

        public double Deviance(double[] levels)
        {
            double[] white = [.. levels];
            SolveLower(Lower, N, white);
            return N * Elementary.Log(Dot(white, white)) + LogDeterminant;
        }

        public Fit FitOf(double[] values, Scale scale)
        {
            double[] weights = scale.Levels(values);
            SolveLower(Lower, N, weights);
            SolveUpper(Lower, N, weights);
            double[] errors = [.. weights.Select((weight, i) => weight / Precisions[i] / scale.StretchAt(values[i]))];
            return new(Prior, scale, weights, LeastSquares.Length(errors) / Math.Sqrt(N));
        }

        private double[] InverseDiagonal()
        {
            (double[] inverse, double[] diagonal) = (new double[N * N], new double[N]);
            Invert(Lower, inverse, N);
            for (int i = 0; i < inverse.Length; i++)
            {
                diagonal[i % N] += inverse[i] * inverse[i];
            }

            return diagonal;
        }
    }

    private readonly record struct Terms(double Product, double ProductOfSquares, double SquaredDistance);

    private sealed record Place(double[] U, double[] Squares, double Square)
    {
        public Terms With(Place other)
        {
            double product = Dot(U, other.U);
            return new(product, Dot(Squares, other.Squares), Square + other.Square - 2 * product);
        }
    }

    // The weights of the terms against the linear one. The last but the nugget is a rational quadratic kernel.
    private readonly record struct Prior(double Separable, double Quadratic, double Smooth, double Reach, double Nugget)
    {
        public double Of(Terms t) =>
            1
            + t.Product * (1 + Quadratic * t.Product)
            + Separable * t.ProductOfSquares
            + (Smooth > 0 ? Smooth * Reach / (Reach + t.SquaredDistance) : 0);
    }

    // A variable, its logarithm, or whether it has one choice. The data's mean square over all features is 1.
    private sealed record Feature(int Variable, bool IsLog, double? Choice, double Mean = 0, double Weight = 1)
    {
        public static Feature[] Over(IReadOnlyList<Variable> variables, double[][] points, double[]? relevance)
        {
            IEnumerable<Feature> Of(Variable variable, int j) =>
                variable.Kind == VariableKind.Choice
                    ? points.Select(x => x[j]).Distinct().Select(choice => new Feature(j, false, choice))
                    : [new(j, variable.IsLog, null)];
            Feature[] varying = [.. variables.SelectMany(Of).Where(f => points.Any(x => f.At(x) != f.At(points[0])))];
            double total = LeastSquares.Length([.. varying.Select(f => relevance?[f.Variable] ?? 1)]);
            return Array.ConvertAll(varying, f =>
                f with
                {
                    Mean = points.Average(f.At),
                    Weight = (relevance?[f.Variable] ?? 1) / total / Response.Deviation(points.Select(f.At)),
                }
            );
        }

        public double At(double[] x)
        {
            double value = IsLog ? Elementary.Log(x[Variable]) : x[Variable];
            return Weight
                * (
                    (
                        Choice is null ? value
                        : value == Choice ? 1
                        : 0
                    ) - Mean
                );
        }
    }
}
