namespace IABC.Distributed.Problems;

/// <summary>
/// Finds an output in a table: one number of a column, or the column's values where another column has given ones. It
/// holds one row at a time, however long the table is.
/// </summary>
internal sealed class ColumnReader(string name, string? file, ResultColumn column, Take take) : OutputReader(name, file)
{
    // A time this far beyond the curve, as a share of its length, is its end with the last digits rounded.
    private const double Rounding = 1e-6;

    /// <summary>For a curve: the column along which it runs, and where it is read.</summary>
    public (ResultColumn Against, double[] At, bool IsArray)? Curve { get; init; }

    /// <summary>If set, the table is the one below the last line that has this text.</summary>
    public string? After { get; init; }

    public override int? Size => Curve is (_, var at, true) ? at.Length : null;

    public override string Rule =>
        $"{File}\n{After}\n{column}\n{take}\n{Curve?.Against}\n{string.Join(' ', Curve?.At.Select(Words.Exact) ?? [])}";

    protected override double[] Read(string folder, Dictionary<string, string> texts, Action<string>? found)
    {
        try
        {
            long title = After is null ? 0 : LastLineWith(Words.OnOneLine(After), Open());
            using LineReader lines = Open();
            while (lines.Number < title && lines.TryRead(out _)) { }

            var rows = new ResultTable(lines, Curve is { } curve ? [column, curve.Against] : [column], Place)
            {
                EndsAtTitle = After is not null,
            };
            (double[] values, string origin) = Curve is null ? TakeFrom(rows) : Interpolate(rows);
            found?.Invoke($"{Words.Printable(Name)} = {Shown(values)}, {origin}");
            return values;
        }
        catch (InputException e)
        {
            throw Missing(e.Message);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw Unusable(Words.Printable(e.Message), isOfMachine: e is IOException);
        }

        LineReader Open() =>
            File is null ? new(texts[""])
            : PathIn(folder) is { } path ? LineReader.Of(path)
            : new("");
    }

    private string Shown(double[] values) =>
        Size is null
            ? Words.Exact(values[0])
            : $"{Words.Count(values.Length, "value")}, {Words.Exact(values[0])} to {Words.Exact(values[^1])}";

    // A space matches any white space.
    private long LastLineWith(string text, LineReader opened)
    {
        using LineReader lines = opened;
        (string word, long last) = (text.Split(' ')[0], 0);
        while (lines.TryRead(out ReadOnlySpan<char> line))
        {
            bool hasIt = line.Contains(word, StringComparison.Ordinal) && Words.OnOneLine($"{line}").Contains(text);
            last = hasIt ? lines.Number : last;
        }

        return last > 0 ? last : throw new InputException($"{Place} does not have {Words.Quote(text)}");
    }

    private (double[], string) TakeFrom(ResultTable rows)
    {
        (Taking taken, long line) = (new(take), 0);
        while (rows.MoveNext())
        {
            line = taken.Add(rows[0]) ? rows.Line : line;
        }

        return ([taken.Value], taken.Origin($"line {line} of {Place}, {column}", Words.Count(taken.Count, "row")));
    }

    // A curve that falls is read as its mirror image. At a jump, the first value counts.
    private (double[], string) Interpolate(ResultTable rows)
    {
        (ResultColumn against, double[] at, _) = Curve!.Value;
        var values = new double[at.Length];
        rows.MoveNext();
        (double X, double Y, long Line) first = (rows[1], rows[0], rows.Line), last = first;
        (int sign, int done, int[] order) = (0, 0, []);
        while (rows.MoveNext())
        {
            (double x, double y) = (rows[1], rows[0]);
            if (!double.IsFinite(x - last.X) || sign * (x - last.X) < 0)
            {
                throw new InputException(
                    $"{against} of {Place} goes from {Words.Exact(last.X)} to {Words.Exact(x)} on line {rows.Line}. "
                        + "It must only rise, or only fall"
                );
            }

            if (sign == 0 && x != last.X)
            {
                sign = Math.Sign(x - last.X);
                order = [.. Enumerable.Range(0, at.Length).OrderBy(k => sign * at[k])];
            }

            for (; done < order.Length && sign * (at[order[done]] - x) <= 0; done++)
            {
                double share = (at[order[done]] - last.X) / (x - last.X);
                values[order[done]] = share <= 0 ? last.Y : share == 1 ? y : last.Y + share * (y - last.Y);
            }

            last = (x, y, rows.Line);
        }

        Array.ForEach(sign == 0 ? [.. Enumerable.Range(0, at.Length)] : order[done..], k => values[k] = last.Y);
        (double low, double high) = (Math.Min(first.X, last.X), Math.Max(first.X, last.X));
        double slack = Rounding * (high - low);
        return Array.FindIndex(at, x => !(x >= low - slack && x <= high + slack)) is var outside and >= 0
            ? throw new InputException(
                $"{Words.Exact(at[outside])} is outside the curve: {against} of {Place} goes from "
                    + $"{Words.Exact(first.X)} to {Words.Exact(last.X)}"
            )
            : (values, $"from lines {first.Line} to {last.Line} of {Place}, {column} against {against}");
    }
}
