using static IABC.Distributed.Numerics.LeastSquares;

namespace IABC.Distributed.Colonies.Analysis;

/// <summary>
/// The roots of the diagonal of s²(JᵀJ)⁻¹, where J has the slopes of a fit's weighted residuals and s² is their sum of
/// squares for each degree of freedom. They are not to be trusted where the readings' errors depend on each other, the
/// model is wrong, or it is far from linear within them. They take no account of bounds and constraints.
/// </summary>
internal sealed class StandardErrors
{
    private const int Draws = 6;

    // A column depends on others unless it stands out from them by so many times the errors of all.
    private const double Margin = 4;

    // The fit has converged unless a step of Gauss and Newton's would take away this share of its sum of squares.
    private const double MostGain = 0.02;

    private readonly string[] _names;
    private readonly Estimate[] _errors;
    private readonly List<SortedSet<int>> _groups = [];
    private readonly string? _note;

    public StandardErrors(Response response, Slopes slopes)
    {
        Paths paths = slopes.Paths;
        _names = Array.ConvertAll(paths.Free, i => response.Variables[i].Name);
        _errors = Array.ConvertAll(_names, _ => Estimate.Unknown);
        double[] residuals = response.ResidualsAt(paths.Centre.X, paths.Centre.Raw);
        double[][] ColumnsOf(double[][] raw)
        {
            double[][] byPath = slopes.Chain(response.ResidualsAt, raw);
            return [.. byPath.Select((_, j) => slopes.AlongAxis(j, byPath)).OfType<double[]>()];
        }

        double[][] columns = ColumnsOf(slopes.Values);
        if (columns.Length < paths.Count || residuals is [] || !columns.All(column => double.IsFinite(Length(column))))
        {
            _note = "The standard errors cannot be told: the residuals' slopes are not to be had in every direction.";
            return;
        }

        var random = new RandomSource(0, 0);
        double[][][] drawn = [.. Enumerable.Range(0, Draws).Select(_ => ColumnsOf(slopes.Draw(random)))];
        (LeastSquares span, List<int> basis) = Sort(
            columns,
            [.. columns.Select((column, j) => drawn.Max(other => Length([.. column.Zip(other[j], (a, b) => a - b)])))]
        );
        int freedom = residuals.Length - basis.Count;
        double[] step = span.Solve(residuals);
        bool isHeld =
            paths.Free.Any(i => IsOnABound(response.Variables[i], paths.Centre.X[i]))
            || paths
                .Centre.Values.Take(response.Constraints)
                .Where((value, i) => value >= -1e-4 * response.Answer.ScaleOf(i))
                .Any();
        (double length, double left) = (Length(residuals), Length(span.Remainder(residuals)));
        if (freedom < 1 || (!isHeld && left * left < (1 - MostGain) * length * length && Dense.Largest(step) > 1e-4))
        {
            _note =
                "The standard errors cannot be told: "
                + (
                    freedom < 1
                        ? "there are no more readings than parameters."
                        : "the fit has not converged. Give it more --evaluations."
                );
            return;
        }

        double[] Deviations(double[][] all)
        {
            var own = new LeastSquares();
            return basis.TrueForAll(j => own.TryAdd(all[j], 0))
                ?
                [
                    .. own.Variances()
                        .Select((variance, k) => Math.Sqrt(variance / freedom) * length * paths.Scales[basis[k]]),
                ]
                : [.. basis.Select(_ => double.NaN)];
        }

        (double[] errors, double[][] others) = (Deviations(columns), Array.ConvertAll(drawn, Deviations));
        foreach ((int k, int j) in basis.Index().Where(each => !_groups.Exists(group => group.Contains(each.Item))))
        {
            _errors[j] = Estimate.Around(errors[k], others.Max(other => Math.Abs(other[k] - errors[k])));
        }

        _note = isHeld
            ? "A bound or a constraint holds the fit. The standard errors are those that it would have without."
            : null;
    }

    public bool IsSure => Array.TrueForAll(_errors, error => error.Value is not null);

    public void WriteTo(Explanation explanation)
    {
        var errors = new OrderedDictionary<string, Estimate>(explanation.StandardErrors);
        foreach ((string name, Estimate error) in _names.Zip(_errors))
        {
            errors[name] = error;
        }

        explanation.StandardErrors = errors;
        explanation.Confounded = [.. _groups.Select(group => group.Select(j => _names[j]).ToArray())];
        if (_note is not null)
        {
            explanation.Note(_note);
        }
    }

    private static bool IsOnABound(Variable variable, double value) =>
        Math.Min(value - variable.LowerLimit, variable.UpperLimit - value)
        <= 1e-6 * Math.Min(variable.Max - variable.Min, variable.Min > 0 ? value : double.MaxValue);

    // Takes the best known columns first. Each other one forms a group with those that make it up.
    private (LeastSquares Span, List<int> Basis) Sort(double[][] columns, double[] errors)
    {
        (LeastSquares span, List<int> basis) = (new(), []);
        double[] lengths = Array.ConvertAll(columns, column => Length(column));
        errors = [.. errors.Select((error, j) => error + 1e-8 * lengths[j])];
        foreach (int j in Enumerable.Range(0, columns.Length).OrderBy(j => errors[j] / lengths[j]))
        {
            double[] weights = span.Solve(columns[j]);
            double doubt = Margin * Length([errors[j], .. basis.Select((other, k) => weights[k] * errors[other])]);
            if (span.TryAdd(columns[j], doubt / lengths[j]))
            {
                basis.Add(j);
                continue;
            }

            // One takes part if the rest could not stand in for it.
            double[] variances = span.Variances();
            SortedSet<int> group =
            [
                j,
                .. basis.Where((_, k) => Math.Abs(weights[k]) > doubt * Math.Sqrt(variances[k])),
            ];
            _groups.FindAll(group.Overlaps).ForEach(group.UnionWith);
            _groups.RemoveAll(group.Overlaps);
            _groups.Add(group);
        }

        return (span, basis);
    }
}
