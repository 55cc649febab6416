using static IABC.Distributed.Numerics.Dense;

namespace IABC.Distributed.Colonies;

/// <summary>
/// A model of every output as a sum of parabolas, one in each intervening variable, or as the exponential of such a
/// sum. Slopes come from the latest stencil, and curvature from their change since the one before. Each step since then
/// corrects both by a least-change update. An output takes the form that foretold those steps best. Nothing is kept
/// between fits.
/// </summary>
internal sealed class SeparableModels(SearchContext context, Intervening intervening, Subspace subspace) : IOutputModels
{
    // A step's error counts so many times as much as that of the step before.
    private const double Recency = 1.5;

    // A later form must have no more than this share of an earlier one's error.
    private const double Preference = 0.8;

    // The largest change of an output's logarithm.
    private const double MostLog = 30;

    // How far each coordinate's own change of slope is trusted against the mean curvature: its squared move must be
    // large beside this share of the mean. Other coordinates' moves change a slope too.
    private static readonly double[] Shrinkages = [0.3, 1e6, 1e-4];

    private readonly int _d = context.Space.Dimension;
    private readonly int _p = context.Modelled;
    private readonly Model[] _models = new Model[context.Modelled];
    private readonly double[] _origins = new double[context.Space.Dimension];
    private Observation _centre = new([], []);

    public long Work => 40L * _d * (_p + context.ConstraintSet.Count + _d);

    /// <param name="stencil">The latest.</param>
    /// <param name="earlier">The one before, or none.</param>
    /// <param name="steps">The start and the end of each step since the latest, in turn.</param>
    public void Fit(Stencil stencil, Stencil earlier, List<Observation> steps)
    {
        foreach (int j in intervening.Ordered)
        {
            _origins[j] = intervening.ValueAt(j, stencil.Centre.Position[j]).Value;
        }

        Observation[] ends = earlier.Centre.HasValues ? [stencil.Centre, earlier.Centre, .. steps] : [.. steps];
        Array.Clear(_models);
        for (int form = 0; form < intervening.Forms; form++)
        {
            Frame now = FrameOf(form, stencil);
            Frame? before = earlier.Centre.HasValues ? FrameOf(form, earlier) : null;
            double[][] at = Array.ConvertAll(ends, end => Variables(form, end.Position));
            for (int k = 0; k < _p; k++)
            {
                foreach (Model model in Candidates(form, k, now, before, ends))
                {
                    Correct(model, k, now, ends, at);
                    _models[k] = _models[k] is null || model.Error < Preference * _models[k].Error ? model : _models[k];
                }
            }
        }
    }

    /// <summary>Steps start from here, where the models then give the very outputs that were found.</summary>
    public void Recentre(Observation centre)
    {
        _centre = centre;
        double[][] at = [.. Enumerable.Range(0, intervening.Forms).Select(form => Variables(form, centre.Position))];
        Array.ForEach(_models, model => model.AtCentre = model.Sum(at[model.Form]));
    }

    public void Evaluate(ReadOnlySpan<double> step, Span<double> outputs, Span<double> slopes)
    {
        Place[] places = PlacesAt(step);
        for (int k = 0; k < _p; k++)
        {
            Model model = _models[k];
            (double[] t, double[] rises, _) = places[model.Form];
            outputs[k] = OutputAt(k, t);
            double factor = model.IsLog ? outputs[k] : 1;
            for (int j = 0; j < _d && !slopes.IsEmpty; j++)
            {
                slopes[j * _p + k] = factor * (model.Slopes[j] + model.Curvatures[j] * t[j]) * rises[j];
            }
        }
    }

    // An exponential's own curvature lies along its gradient, which an active constraint keeps the step from.
    public double[] Bends(ReadOnlySpan<double> step)
    {
        Place[] places = PlacesAt(step);
        var result = new double[_d * _p];
        for (int k = 0; k < _p; k++)
        {
            Model model = _models[k];
            (double[] t, double[] rises, double[] bends) = places[model.Form];
            double factor = model.IsLog ? OutputAt(k, t) : 1;
            for (int j = 0; j < _d; j++)
            {
                double curvature = model.Curvatures[j];
                result[j * _p + k] =
                    factor * ((model.Slopes[j] + curvature * t[j]) * bends[j] + curvature * rises[j] * rises[j]);
            }
        }

        return result;
    }

    private double OutputAt(int k, double[] t)
    {
        double change = _models[k].Sum(t) - _models[k].AtCentre;
        return _models[k].IsLog
            ? _centre.Outputs[k] * Elementary.Exp(Math.Clamp(change, -MostLog, MostLog))
            : _centre.Outputs[k] + change;
    }

    private Place[] PlacesAt(ReadOnlySpan<double> step)
    {
        var places = new Place[intervening.Forms];
        for (int form = 0; form < places.Length; form++)
        {
            Place place = places[form] = new(new double[_d], new double[_d], new double[_d]);
            foreach (int j in intervening.Ordered)
            {
                double unit = subspace.Units[j];
                double coordinate = subspace.Clamp(j, _centre.Position[j] + step[j] * unit);
                (place.Values[j], double rise, double bend) = intervening.At(form, j, _origins[j], coordinate);
                (place.Rises[j], place.Bends[j]) = (rise * unit, bend * unit * unit);
            }
        }

        return places;
    }

    private double[] Variables(int form, double[] position, double[]? steps = null)
    {
        var t = new double[_d];
        foreach (int j in intervening.Ordered)
        {
            t[j] = intervening.At(form, j, _origins[j], position[j] + (steps?[j] ?? 0)).Value;
        }

        return t;
    }

    private Frame FrameOf(int form, Stencil stencil)
    {
        double[] from = Variables(form, stencil.Centre.Position);
        double[] widths = Variables(form, stencil.Centre.Position, stencil.Steps);
        AddScaled(widths, -1, from);
        AddScaled(from, 0.5, widths);
        return new(stencil, from, widths);
    }

    private IEnumerable<Model> Candidates(int form, int k, Frame now, Frame? before, Observation[] ends)
    {
        double sign = Math.Sign(now.Stencil.Centre.Outputs[k]);
        bool keepsSign = Array.TrueForAll(ends, end => sign * end.Outputs[k] > 0);
        foreach (bool isLog in keepsSign ? [false, true] : (bool[])[false])
        {
            double[] slopes = now.Slopes(k, isLog);
            double[] earlier = before?.Slopes(k, isLog) ?? slopes;
            if (!double.IsFinite(Largest(slopes) + Largest(earlier)))
            {
                if (isLog)
                {
                    continue;
                }

                slopes = earlier = new double[_d];
            }

            // Curvature is expected where there is a slope, and more where that is steep.
            double[] weights = [.. slopes.Select((slope, j) => Math.Abs(slope) + Math.Abs(earlier[j]))];
            double mean = weights.Sum() / Math.Max(1, weights.Count(weight => weight > 0));
            weights = Array.ConvertAll(weights, weight => weight > 0 ? 1 + weight / mean : 0);
            foreach (double shrinkage in before is null ? [0] : Shrinkages)
            {
                var model = new Model(form, isLog, [.. slopes], new double[_d], weights);
                if (before is not null)
                {
                    Bend(model, earlier, now, before, shrinkage);
                }

                yield return model;
            }
        }
    }

    // A difference gives the slope at its middle.
    private void Bend(Model model, double[] earlier, Frame now, Frame before, double shrinkage)
    {
        var moves = new double[_d];
        (double product, double square, double weight) = (0, double.Epsilon, double.Epsilon);
        for (int j = 0; j < _d; j++)
        {
            moves[j] = now.Widths[j] == 0 || before.Widths[j] == 0 ? 0 : now.Middles[j] - before.Middles[j];
            product += (model.Slopes[j] - earlier[j]) * moves[j];
            square += model.Weights[j] * moves[j] * moves[j];
            weight += model.Weights[j];
        }

        double doubt = shrinkage * square / weight + double.Epsilon;
        for (int j = 0; j < _d; j++)
        {
            double mean = model.Weights[j] * product / square;
            double rest = model.Slopes[j] - earlier[j] - mean * moves[j];
            model.Curvatures[j] = mean + rest * moves[j] / (moves[j] * moves[j] + doubt);
            model.Slopes[j] -= model.Curvatures[j] * now.Middles[j];
        }
    }

    // Meets each step's change in turn, and keeps the stencil's own differences as far as the step is longer.
    private void Correct(Model model, int k, Frame now, Observation[] ends, double[][] at)
    {
        Span<double> curves = stackalloc double[_d];
        for (int i = 0; i < ends.Length; i += 2)
        {
            (double[] from, double[] to) = (at[i], at[i + 1]);
            (double start, double end) = (ends[i].Outputs[k], ends[i + 1].Outputs[k]);
            double miss = (model.IsLog ? Elementary.Log(end / start) : end - start) - model.Sum(to) + model.Sum(from);
            (double square, double length) = (0, 0);
            for (int j = 0; j < _d; j++)
            {
                double move = to[j] - from[j];
                curves[j] = move * (0.5 * (from[j] + to[j]) - now.Middles[j]);
                square += model.Weights[j] * (curves[j] * curves[j] + now.Widths[j] * now.Widths[j] * move * move);
                length += Math.Abs(ends[i + 1].Position[j] - ends[i].Position[j]) / subspace.Range(j);
            }

            double error = model.IsLog ? end * (Elementary.Exp(Math.Clamp(-miss, -MostLog, MostLog)) - 1) : miss;
            model.Error = model.Error / Recency + Math.Abs(error) / length;
            for (int j = 0; j < _d && double.IsFinite(miss / square); j++)
            {
                double share = model.Weights[j] * miss / square;
                model.Curvatures[j] += share * curves[j];
                model.Slopes[j] +=
                    share * (now.Widths[j] * now.Widths[j] * (to[j] - from[j]) - curves[j] * now.Middles[j]);
            }
        }
    }

    /// <summary>The intervening variables of one form at a step, with their derivatives by it.</summary>
    private sealed record Place(double[] Values, double[] Rises, double[] Bends);

    /// <summary>A stencil in the intervening variables of one form.</summary>
    private sealed record Frame(Stencil Stencil, double[] Middles, double[] Widths)
    {
        public double[] Slopes(int k, bool isLog)
        {
            var slopes = new double[Widths.Length];
            for (int j = 0; j < slopes.Length; j++)
            {
                double change = Stencil.Row(j)[k];
                change = isLog && change != 0 ? Elementary.Log(1 + change / Stencil.Centre.Outputs[k]) : change;
                slopes[j] = Widths[j] == 0 ? 0 : change / Widths[j];
            }

            return slopes;
        }
    }

    private sealed record Model(int Form, bool IsLog, double[] Slopes, double[] Curvatures, double[] Weights)
    {
        public double Error { get; set; }

        public double AtCentre { get; set; }

        public double Sum(double[] t)
        {
            double sum = 0;
            for (int j = 0; j < t.Length; j++)
            {
                sum += t[j] * (Slopes[j] + 0.5 * Curvatures[j] * t[j]);
            }

            return sum;
        }
    }
}
