namespace IABC.Distributed.Reports;

/// <summary>A fit's readings with its curve, and beside them what is left over.</summary>
internal static class FitPlot
{
    private const double Width = 480;
    private const double Height = 300;

    public static Markup Card(Result result)
    {
        if (result.Details?.Fit is not { } fit || !Array.TrueForAll(fit.Fitted, double.IsFinite))
        {
            return Markup.Empty;
        }

        double[] residuals = [.. fit.Readings.Zip(fit.Fitted, (reading, fitted) => reading - fitted)];
        PlotArea AreaOf(double[] values) =>
            new(
                Width,
                Height,
                Axis.Linear(fit.Places.Min(), fit.Places.Max()).Sparse(),
                Axis.Linear(values.Min(), values.Max()),
                fit.Across
            );
        Markup Dots(PlotArea area, double[] values)
        {
            IEnumerable<Markup> dots = fit.Places.Zip(values, (x, y) => Markup.Of($"M{area.X(x)} {area.Y(y)}h0"));
            return Markup.Of($"""<path class="dots readings {Page.Colour(0)}" d="{dots}"/>""");
        }

        (PlotArea curve, PlotArea rest) = (AreaOf([.. fit.Readings, .. fit.Fitted]), AreaOf([0, .. residuals]));
        Markup line = curve.Line(1, "the fit", fit.Places.Zip(fit.Fitted).OrderBy(point => point.First));
        Markup[] figures =
        [
            Figure(fit.Up, curve.Draw("The readings and the fitted curve", [Dots(curve, fit.Readings), line])),
            Figure("residual", rest.Draw("The residuals", [rest.Rule(atY: 0), Dots(rest, residuals)])),
        ];
        return Page.Card(
            "Fit",
            Markup.Of($"""<div class="figures">{figures}</div>"""),
            [
                "Dots are the readings, and the line is the model at the answer. A residual is a reading less the "
                    + "model; a pattern among them shows what the model lacks.",
            ]
        );
    }

    private static Markup Figure(string caption, Markup plot) =>
        Markup.Of($"""<figure class="large"><figcaption><span>{caption}</span></figcaption>{plot}</figure>""");
}
