namespace IABC.Distributed.Numerics;

/// <summary>Which entries of a matrix may be other than 0, as compressed sparse rows. Immutable.</summary>
/// <param name="Starts">Each row's first entry, and then the number of entries.</param>
/// <param name="Columns">Of each entry, rising within a row.</param>
internal sealed record SparseRows(int[] Starts, int[] Columns)
{
    public Range this[int row] => Starts[row]..Starts[row + 1];

    /// <summary>A row, given the values of all entries, times a vector.</summary>
    public double Dot(int row, ReadOnlySpan<double> values, ReadOnlySpan<double> vector)
    {
        double sum = 0;
        for (int e = Starts[row], end = Starts[row + 1]; e < end; e++)
        {
            sum += values[e] * vector[Columns[e]];
        }

        return sum;
    }

    /// <summary>target += factor · row.</summary>
    public void AddScaled(Span<double> target, double factor, int row, ReadOnlySpan<double> values)
    {
        for (int e = Starts[row], end = Starts[row + 1]; e < end; e++)
        {
            target[Columns[e]] += factor * values[e];
        }
    }
}
