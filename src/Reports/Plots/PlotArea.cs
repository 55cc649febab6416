namespace IABC.Distributed.Reports;

/// <summary>The axes and grid of one SVG plot, and the way from values to its coordinates.</summary>
internal sealed class PlotArea(double width, double height, Axis x, Axis y, string xTitle, double right = 14)
{
    /// <summary>About the width of a digit in the labels.</summary>
    private const double Letter = 6.6;
    private const double Top = 8;
    private const double Bottom = 36;
    private const double Overhang = 5;

    private readonly double _left = 12 + Letter * y.Ticks.Select(tick => tick.Label.Length).Append(3).Max();

    // A value beyond the axis, an infinite one too, is drawn far enough out to be clipped.
    public double X(double value) => _left + Math.Clamp(x.Place(value), -2, 3) * (width - _left - right);

    public double Y(double value) => height - Bottom - Math.Clamp(y.Place(value), -2, 3) * (height - Top - Bottom);

    /// <summary>The points as the "points" of a polyline or polygon.</summary>
    public Markup Points(IEnumerable<(double X, double Y)> points) =>
        Markup.Join(points.Select(point => Markup.Of($"{X(point.X)},{Y(point.Y)} ")));

    /// <summary>A line in the colour of a series, with its name as a tooltip.</summary>
    public Markup Line(int series, string name, IEnumerable<(double X, double Y)> points) =>
        Markup.Of(
            $"""<polyline class="line {Page.Colour(series)}" points="{Points(points)}">"""
                + $"<title>{name}</title></polyline>"
        );

    /// <summary>A dashed line across the plot, at a value of one axis. Nothing if that is off the axis.</summary>
    public Markup Rule(double? atX = null, double? atY = null)
    {
        if (atX is { } across && x.Place(across) is > -0.01 and < 1.01)
        {
            return Markup.Of($"""<path class="rule" d="M{X(across)} {Top}V{height - Bottom}"/>""");
        }

        return atY is { } up && y.Place(up) is > -0.01 and < 1.01
            ? Markup.Of($"""<path class="rule" d="M{_left} {Y(up)}H{width - right}"/>""")
            : Markup.Empty;
    }

    /// <summary>
    /// The plot. Its <paramref name="marks"/> are clipped to the axes; <paramref name="margin"/> is not.
    /// </summary>
    public Markup Draw(string description, IEnumerable<Markup> marks, IEnumerable<Markup>? margin = null)
    {
        double left = _left - Overhang;
        double top = Top - Overhang;
        double across = width - right + Overhang - left;
        double down = height - Bottom + Overhang - top;
        Markup grid = Markup.Join([
            .. x.Ticks.Select(tick => Markup.Of($"M{X(tick.Value)} {Top}V{height - Bottom}")),
            .. y.Ticks.Select(tick => Markup.Of($"M{_left} {Y(tick.Value)}H{width - right}")),
        ]);
        IEnumerable<Markup> xLabels = x.Ticks.Select(tick => Label(X(tick.Value), height - Bottom + 17, tick.Label));
        IEnumerable<Markup> yLabels = y.Ticks.Select(tick => Label(_left - 8, Y(tick.Value) + 3.5, tick.Label));
        Markup title = Label((_left + width - right) / 2, height - 4, xTitle);
        Markup clipped = Markup.Of(
            $"""<svg x="{left}" y="{top}" width="{across}" height="{down}" """
                + $"""viewBox="{left} {top} {across} {down}">{marks}</svg>"""
        );
        return Markup.Of(
            $"""
            <svg viewBox="0 0 {width} {height}" role="img" aria-label="{description}"><path class="grid" d="{grid}"/>
            <g text-anchor="middle">{xLabels}{title}</g>
            <g text-anchor="end">{yLabels}{margin ?? []}</g>
            {clipped}</svg>
            """
        );
    }

    private static Markup Label(double x, double y, string text) =>
        Markup.Of($"""<text x="{x}" y="{y}">{text}</text>""");
}
