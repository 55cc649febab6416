using System.Runtime.CompilerServices;

namespace IABC.Distributed.Colonies;

/// <summary>
/// The points that a strategy proposes together, and then their values. Flat and reused, so a batch allocates nothing.
/// </summary>
internal sealed class Batch(int dimension, int stride, int constraints)
{
    private double[] _points = new double[stride];
    private double[] _constraints = new double[constraints];
    private Score[] _scores = new Score[1];
    private double[][] _outputs = [[]];
    private double[][] _objectives = [[]];

    public int Count { get; private set; }

    /// <summary>
    /// Where a search may run ahead: for each point so far, the further rounds that may be proposed before its outcome
    /// is told. One that is left out has none.
    /// </summary>
    public List<int>? Lags { get; init; }

    /// <summary>Gives a lag to the points from some row on, which have none yet.</summary>
    public void Defer(int from, int rounds)
    {
        while (Lags?.Count < Count)
        {
            Lags.Add(Lags.Count < from ? 0 : rounds);
        }
    }

    /// <summary>Adds a point for the caller to fill in whole. Spans handed out before may no longer be valid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Add()
    {
        if (Count == _scores.Length)
        {
            Reserve(2 * Count);
        }

        return Point(Count++);
    }

    /// <summary>Writes over a point and its values.</summary>
    public void Set(int i, ReadOnlySpan<double> position, Score score, ReadOnlySpan<double> values)
    {
        position.CopyTo(Point(i));
        values.CopyTo(Constraints(i));
        _scores[i] = score;
    }

    /// <summary>Gives a point the values of a row of another batch.</summary>
    public void TakeValues(int i, Batch other, int row)
    {
        Set(i, Point(i), other.Score(row), other.Constraints(row));
        _outputs[i] = other._outputs[row];
        _objectives[i] = other._objectives[row];
    }

    /// <summary>Adds a row of another batch, with its values.</summary>
    public void Append(Batch other, int row)
    {
        other.Point(row).CopyTo(Add());
        TakeValues(Count - 1, other, row);
    }

    /// <summary>Copies of its rows, which must have been evaluated.</summary>
    public IEnumerable<Bee> Bees() => Enumerable.Range(0, Count).Select(Bee);

    public Bee Bee(int i) =>
        new([.. Point(i)], Score(i), [.. Constraints(i)]) { Outputs = _outputs[i], Objectives = _objectives[i] };

    /// <summary>Takes back the point added last.</summary>
    public void RemoveLast() => Count--;

    public void Clear() => Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Point(int i) => _points.AsSpan(i * stride, dimension);

    /// <summary>The raw values of the constraints.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Constraints(int i) => _constraints.AsSpan(i * constraints, constraints);

    /// <summary>At the user's tolerances, with the objective to minimize.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Score Score(int i) => ref _scores[i];

    /// <summary>The simulator's, where the search models those. Nobody changes the array.</summary>
    public ref double[] Outputs(int i) => ref _outputs[i];

    /// <summary>All of them, minimized, where there are several. Nobody changes the array.</summary>
    public ref double[] Objectives(int i) => ref _objectives[i];

    /// <summary>A constraint's value at a point or, after the last of those, the objective.</summary>
    public double Output(int point, int i) =>
        i < constraints ? _constraints[point * constraints + i] : _scores[point].Objective;

    /// <summary>Keeps every point, and the values of those that were evaluated.</summary>
    public void Serialize(StateStream stream, int evaluated)
    {
        Count = stream.SerializeCount(Count);
        if (evaluated < 0 || evaluated > Count)
        {
            throw StateStream.Damaged();
        }

        Reserve(Math.Max(Count, _scores.Length));
        stream.Serialize(_points.AsSpan(0, Count * stride));
        stream.Serialize(_constraints.AsSpan(0, evaluated * constraints));
        stream.Serialize(_scores.AsSpan(0, evaluated));
        SerializeOutputs(stream, evaluated);
        for (int i = 0; i < evaluated; i++)
        {
            stream.SerializeObjectives(ref _objectives[i]);
        }
    }

    public void SerializeOutputs(StateStream stream, int evaluated)
    {
        for (int i = 0; i < evaluated; i++)
        {
            stream.SerializeOutputs(ref _outputs[i]);
        }
    }

    private void Reserve(int capacity)
    {
        Array.Resize(ref _points, capacity * stride);
        Array.Resize(ref _constraints, capacity * constraints);
        Array.Resize(ref _scores, capacity);
        _outputs = [.. _outputs, .. Enumerable.Repeat<double[]>([], capacity - _outputs.Length)];
        _objectives = [.. _objectives, .. Enumerable.Repeat<double[]>([], capacity - _objectives.Length)];
    }
}
