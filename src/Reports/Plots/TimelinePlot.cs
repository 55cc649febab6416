namespace IABC.Distributed.Reports;

/// <summary>What each slot held, along time: a row for a slot, and a bar for an evaluation or a run.</summary>
internal static class TimelinePlot
{
    private const double Width = 1200;
    private const double RowHeight = 14;
    private const double MostHeight = 480;
    private const double Margins = 44;
    private const int MostRows = 160;
    private const int LongestName = 24;

    // Between two bars, so that each can be told from the next.
    private const double Gap = 0.7;

    private static readonly (double Seconds, string Name)[] Units = [(3600, "hours"), (60, "minutes")];

    public static Markup Card(IReadOnlyList<SlotSpan> spans)
    {
        if (spans.Count == 0)
        {
            return Markup.Empty;
        }

        (string Node, int Slot)[] slots =
        [
            .. spans
                .Select(span => (span.Node, span.Slot))
                .Distinct()
                .OrderBy(slot => slot.Node, StringComparer.Ordinal)
                .ThenBy(slot => slot.Slot),
        ];
        var rows = slots.Take(MostRows).Index().ToDictionary(row => row.Item, row => row.Index);
        IGrouping<(int Series, string Name), SlotSpan>[] kinds =
        [
            .. spans
                .Where(span => rows.ContainsKey((span.Node, span.Slot)))
                .OrderBy(span => span.Kind)
                .GroupBy(span => LookOf(span.Kind)),
        ];

        // Where older spans have been dropped, the slots would seem idle before the first that ended.
        bool isCut = spans.Count >= SlotSpan.MostKept;
        double start = isCut ? spans[0].End : spans.Min(span => span.Start);
        double end = spans.Max(span => span.End);
        (double unit, string unitName) = Units.FirstOrDefault(each => end > 5 * each.Seconds, (1, "seconds"));
        double rowHeight = Math.Min(RowHeight, MostHeight / rows.Count);
        Axis time = Axis.Linear(start / unit, end / unit);
        var area = new PlotArea(Width, Margins + rowHeight * rows.Count, time, Nodes(rows, rowHeight), unitName);

        Markup Bar(SlotSpan span)
        {
            double left = area.X(Math.Max(span.Start, start) / unit);
            double length = Math.Max(Gap, area.X(span.End / unit) - left - Gap);
            return Markup.Of($"M{left} {area.Y(rows[(span.Node, span.Slot)])}h{length}");
        }

        IEnumerable<Markup> bars = kinds.Select(kind =>
            Markup.Of(
                $"""<path class="bars {Page.Colour(kind.Key.Series)}" stroke-width="{0.8 * rowHeight}" """
                    + $"""d="{kind.Select(Bar)}"><title>{kind.Key.Name}</title></path>"""
            )
        );
        IEnumerable<Markup> keys = kinds.Select(kind =>
            Markup.Of($"""<span class="keyed {Page.Colour(kind.Key.Series)}">{kind.Key.Name}</span>""")
        );
        Markup plot = area.Draw("What each slot held, along time", bars);
        string note =
            "A row is a slot, a bar an evaluation or a whole run, and a gap is waiting."
            + (isCut ? $" Only the last {Words.Grouped(SlotSpan.MostKept)} are kept." : "")
            + (slots.Length > MostRows ? $" These are the first {MostRows} of {Words.Grouped(slots.Length)}." : "");
        return Page.Card(
            "Timeline",
            Markup.Of($"""<div class="legend">{keys}</div><figure class="wide">{plot}</figure>"""),
            [note]
        );
    }

    private static (int Series, string Name) LookOf(SpanKind kind) =>
        kind switch
        {
            SpanKind.Failed => (4, "failed"),
            SpanKind.UnderWay => (1, "under way"),
            _ => (0, "finished"),
        };

    // Names each node at its first row, as far as there is room.
    private static Axis Nodes(Dictionary<(string Node, int Slot), int> rows, double rowHeight)
    {
        List<(double Value, string Label)> ticks = [];
        foreach (((string node, _), int row) in rows.OrderBy(row => row.Value).DistinctBy(row => row.Key.Node))
        {
            if (ticks is [] || (row - ticks[^1].Value) * rowHeight >= RowHeight)
            {
                ticks.Add((row, node.Length > LongestName ? $"…{node[^LongestName..]}" : node));
            }
        }

        return new(row => 1 - (row + 0.5) / rows.Count, ticks);
    }
}
