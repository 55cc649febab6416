namespace IABC.Distributed.Colonies;

/// <summary>
/// Finds the sizes of the constraints' terms, for a run whose tolerances follow those. Each point is judged by its
/// own sizes. The strategy plans with the tightest tolerances of the last batch: for a local search, those of the
/// place where it stands.
/// </summary>
/// <param name="plan">The run.</param>
/// <param name="space">Decodes the positions.</param>
/// <param name="planned">The strategy's tolerances, which this changes between batches.</param>
internal sealed class PointJudge(RunPlan plan, SearchSpace space, ConstraintSet planned)
{
    private readonly double[] _x = new double[plan.Problem.Variables.Count];
    private readonly double[] _sizes = new double[planned.Count];
    private readonly double[] _least = [.. Enumerable.Repeat(double.PositiveInfinity, planned.Count)];

    /// <summary>The least size of each constraint in the batch so far.</summary>
    public ReadOnlySpan<double> Least => _least;

    /// <summary>The sizes at a point, until the next are asked for.</summary>
    /// <param name="position">The point.</param>
    /// <param name="told">The sizes that came with its outcome, as a program's do.</param>
    public ReadOnlySpan<double> SizesAt(ReadOnlySpan<double> position, ReadOnlySpan<double> told)
    {
        if (plan.Problem.Sizer is { } sizer)
        {
            space.Decode(position, _x);
            sizer(_x, _sizes);
        }
        else
        {
            Array.Fill(_sizes, double.PositiveInfinity);
            told.CopyTo(_sizes);
        }

        return _sizes;
    }

    /// <summary>Counts the point last asked for as a row of the batch.</summary>
    public void Note(int row, int rows)
    {
        if (row == 0)
        {
            Array.Fill(_least, double.PositiveInfinity);
        }

        for (int i = 0; i < _least.Length; i++)
        {
            _least[i] = double.MinNumber(_least[i], _sizes[i]);
        }

        if (row == rows - 1)
        {
            planned.SizeBy(_least);
        }
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(_least.AsSpan());
        if (stream.IsLoading)
        {
            planned.SizeBy(_least);
        }
    }
}
