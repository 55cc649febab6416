namespace IABC.Distributed.Colonies;

/// <summary>A place for one evaluated point, written over again and again.</summary>
internal sealed class EvaluatedPoint(int dimension, int constraints)
{
    private Score _score = Score.Failed;
    private double[] _outputs = [];

    public EvaluatedPoint(SearchContext context)
        : this(context.Space.Dimension, context.ConstraintSet.Count) { }

    public double[] Position { get; } = new double[dimension];

    public double[] Constraints { get; } = new double[constraints];

    public Score Score => _score;

    /// <inheritdoc cref="Bee.Outputs"/>
    public double[] Outputs => _outputs;

    /// <summary>A constraint's value or, after the last of those, the objective.</summary>
    public double Output(int i) => i < constraints ? Constraints[i] : _score.Objective;

    public void Set(ReadOnlySpan<double> position, Score score, ReadOnlySpan<double> values)
    {
        position.CopyTo(Position);
        values.CopyTo(Constraints);
        _score = score;
    }

    public void Set(EvaluatedPoint other)
    {
        Set(other.Position, other.Score, other.Constraints);
        _outputs = other._outputs;
    }

    public void Set(Batch batch, int i)
    {
        Set(batch.Point(i), batch.Score(i), batch.Constraints(i));
        _outputs = batch.Outputs(i);
    }

    public void Serialize(StateStream stream)
    {
        stream.Serialize(Position.AsSpan());
        stream.Serialize(Constraints.AsSpan());
        stream.Serialize(ref _score);
        stream.SerializeOutputs(ref _outputs);
    }
}
