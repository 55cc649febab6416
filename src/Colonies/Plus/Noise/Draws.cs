namespace IABC.Distributed.Colonies;

/// <summary>
/// The evaluations of one point under noise: each output's mean and spread, by Welford's method, which keeps an output
/// that does not vary to the last bit. The outputs are the constraints and then the objective.
/// </summary>
internal sealed class Draws(ReadOnlySpan<double> position, int constraints)
{
    private readonly double[] _squares = new double[constraints + 1];
    private long _count;
    private long _failed;

    public double[] Position { get; } = [.. position];

    public double[] Means { get; } = new double[constraints + 1];

    /// <summary>Of those that gave values.</summary>
    public long Count => _count;

    /// <summary>Whether at least half of them gave values.</summary>
    public bool HasValues => _count > 0 && _count >= _failed;

    /// <summary>
    /// The draws that gave an estimate, so that more can join them. The constraints' spreads are lost.
    /// </summary>
    public static Draws Of(MeanEstimate estimate)
    {
        (Bee mean, double error, long count) = estimate;
        var draws = new Draws(mean.Position, mean.Constraints.Length) { _count = count };
        mean.Constraints.CopyTo(draws.Means, 0);
        draws.Means[^1] = mean.Score.Objective;
        draws._squares[^1] = error * error * count * (count - 1);
        return draws;
    }

    public static void SerializeAll(List<Draws> all, SearchContext context, StateStream stream)
    {
        int count = stream.SerializeCount(all.Count);
        if (stream.IsLoading)
        {
            all.Clear();
            all.AddRange(
                Enumerable
                    .Range(0, count)
                    .Select(_ => new Draws(new double[context.Space.Dimension], context.ConstraintSet.Count))
            );
        }

        foreach (Draws draws in all)
        {
            stream.Serialize(draws.Position.AsSpan());
            stream.Serialize(draws.Means.AsSpan());
            stream.Serialize(draws._squares.AsSpan());
            stream.Serialize(ref draws._count);
            stream.Serialize(ref draws._failed);
        }
    }

    public void Add(Batch batch, int row)
    {
        if (batch.Score(row).IsFailed)
        {
            _failed++;
            return;
        }

        _count++;
        for (int i = 0; i < Means.Length; i++)
        {
            double change = batch.Output(row, i) - Means[i];
            Means[i] += change / _count;
            _squares[i] += change * (batch.Output(row, i) - Means[i]);
        }
    }

    /// <summary>The sum of an output's squared deviations from its mean.</summary>
    public double Squares(int output) => _squares[output];

    /// <summary>The standard error of an output's mean; 0 until there are two draws.</summary>
    public double Error(int output) => _count > 1 ? Math.Sqrt(_squares[output] / (_count - 1) / _count) : 0;

    /// <summary>
    /// The score of the means, each made worse by so many standard errors, or better if that is negative.
    /// </summary>
    public Score ScoreAt(ConstraintSet constraintSet, double caution = 0)
    {
        double[] values = [.. Means.Select((mean, i) =>
            i < constraints && constraintSet.IsEquality(i)
                ? Math.Max(0, Math.Abs(mean) + caution * Error(i))
                : mean + caution * Error(i)
        )];
        return HasValues ? constraintSet.ScoreOf(values[^1], values.AsSpan(..^1)) : Score.Failed;
    }
}
