using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// A Gaussian process for every output around a centre, over variables of any kind. Each output takes, by maximum
/// likelihood, the view, the prior and the scale that suit it. Nothing is kept between fits.
/// </summary>
internal sealed class KernelModels
{
    // Outputs times points squared, times the processes that are tried. Thousands of outputs get fewer.
    private const long MostWork = 100_000_000;

    // The spread of values from which a logarithmic scale is tried, and the bits by which it must win.
    private const double LeastSpread = 1.5;
    private const double WarpOdds = 6;

    private readonly KernelView[] _views;
    private readonly Model[] _models;
    private GaussianProcess[] _used = [];
    private KernelView[] _usedViews = [];

    public KernelModels(SearchContext context, double[] weights)
    {
        var intervening = new Intervening(context.Space);
        int views = context.Space.Permutations.Count > 0 ? 3 : intervening.Forms;
        KernelView ViewOf(int view) => new(new(context.Space, intervening, view, weights));
        _views = [.. Enumerable.Range(0, views).Select(ViewOf)];
        _models = new Model[context.Modelled];
    }

    /// <summary>About the multiplications of one <see cref="Predict"/>.</summary>
    public long Work { get; private set; }

    public void Fit(Observation centre, List<Observation> data)
    {
        int n = data.Count;
        Array.ForEach(_views, view => view.Fit(centre.Position, data));

        // Those that serve most outputs fairly come first.
        GaussianProcess[] processes =
        [
            .. GaussianProcess
                .Priors.OrderBy(prior => prior.Rough == 0)
                .SelectMany(prior => _views.Select(view => new GaussianProcess(view, prior)))
                .Take((int)Math.Clamp(MostWork / (_models.Length * (n * n + 1L)), 1, int.MaxValue)),
        ];
        for (int i = 0; i < n; i++)
        {
            Array.ForEach(_views, view => view.MoveTo(data[i].Position));
            Array.ForEach(processes, process => process.SetRow(i));
        }

        processes = Array.FindAll(processes, process => process.TryFactor());
        for (int k = 0; k < _models.Length; k++)
        {
            _models[k] = Fit([.. data.Select(point => point.Outputs[k]), centre.Outputs[k]], processes);
        }

        _used = Array.FindAll(processes, process => Array.Exists(_models, model => model.Process == process));
        _usedViews = [.. _used.Select(process => process.View).Distinct()];
        Work = (_models.Length + 10L * _used.Length) * n + 50 * centre.Position.Length;
    }

    /// <summary>Writes the outputs that are expected at a position.</summary>
    public void Predict(ReadOnlySpan<double> position, Span<double> outputs)
    {
        foreach (KernelView view in _usedViews)
        {
            view.MoveTo(position);
        }

        foreach (GaussianProcess process in _used)
        {
            process.Follow(process.Covariances.Length);
        }

        for (int k = 0; k < outputs.Length; k++)
        {
            Model model = _models[k];
            double change = model.Process is null ? 0 : Dot(model.Weights, model.Process.Covariances);
            outputs[k] = model.Warp.Inverse(model.Centre + model.Unit * change);
        }
    }

    /// <summary>Writes the outputs last predicted, less and plus so many deviations on their own scales.</summary>
    public void Bracket(ReadOnlySpan<double> outputs, double deviations, Span<double> below, Span<double> above)
    {
        double[] variances = Array.ConvertAll(_used, process => process.Variance());
        for (int k = 0; k < outputs.Length; k++)
        {
            Model model = _models[k];
            double variance = model.Process is null ? 0 : variances[Array.IndexOf(_used, model.Process)];
            double doubt = deviations * model.Unit * Math.Sqrt(model.Variance * variance);
            double mean = model.Warp.Of(outputs[k]);
            (below[k], above[k]) = (model.Warp.Inverse(mean - doubt), model.Warp.Inverse(mean + doubt));
        }
    }

    // The last value is the centre's.
    private static Model Fit(double[] values, GaussianProcess[] processes)
    {
        Model best = Fit(values, default, processes);
        if (Warp.For(values, LeastSpread) is { } warp && Fit(values, warp, processes) is { Process: not null } warped)
        {
            // The likelihood of the values themselves, by the change of variables (Box and Cox 1964).
            double stretch = values[..^1].Sum(value => Kriging.Log2(warp.SlopeAt(value)));
            best = warped.Deviance + 2 * stretch + WarpOdds < best.Deviance ? warped : best;
        }

        best.Process?.Weigh(best.Weights);
        return best;
    }

    private static Model Fit(double[] values, Warp warp, GaussianProcess[] processes)
    {
        double centre = warp.Of(values[^1]);
        double[] changes = Array.ConvertAll(values[..^1], value => warp.Of(value) - centre);
        double unit = Largest(changes);
        Scale(changes, 1 / unit);
        Model best = new(null, warp, centre, 0, [], 0, double.PositiveInfinity);
        foreach (GaussianProcess process in double.IsNormal(unit) ? processes : [])
        {
            double[] whitened = [.. changes];
            (double deviance, double variance) = process.Whiten(whitened);
            deviance += 2 * changes.Length * Kriging.Log2(unit);
            best = deviance < best.Deviance ? new(process, warp, centre, unit, whitened, variance, deviance) : best;
        }

        return best;
    }

    /// <summary>One output's model. With no process it is constant.</summary>
    private sealed record Model(
        GaussianProcess? Process,
        Warp Warp,
        double Centre,
        double Unit,
        double[] Weights,
        double Variance,
        double Deviance
    );
}
